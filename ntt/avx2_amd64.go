//go:build !purego

package ntt

import "math"

// avx2 holds signed integers in doubles. Its generator, asmgen/ntt, states
// their ranges.
var avx2 = loops{
	constant: constantAVX2,
	split:    splitAVX2,
	fill:     fillAVX2,
	radix3:   radix3AVX2,
	radix5:   radix5AVX2,
	forward2: forward2AVX2,
	inverse2: inverse2AVX2,
	forward4: forward4AVX2,
	inverse4: inverse4AVX2,
	multiply: multiplyAVX2,
	scale:    scaleAVX2,
	pack:     packAVX2,
	garner:   [...]garnerLoop{garner0AVX2, garner1AVX2, garner2AVX2, garner3AVX2},
}

func packAVX2(z, digits []uint64, l *layout, c *carry) {
	x := l.join(c)
	if l.primes == 3 {
		pack3AVX2(z, digits, l, &x)
	} else {
		pack4AVX2(z, digits, l, &x)
	}
	*c = l.cut(x)
}

func constantAVX2(w, p uint64) constant {
	value := float64(w)
	if w > p/2 {
		value -= float64(p)
	}
	return constant{math.Float64bits(value), math.Float64bits(value / float64(p))}
}

//go:noescape
func splitAVX2(dst, x []uint64, line, rowLines int, g grid, l *layout, half *constant, f *field)

//go:noescape
func fillAVX2(dst []uint64, g grid, f *field)

//go:noescape
func radix3AVX2(data []uint64, g grid, c *circle, f *field)

//go:noescape
func radix5AVX2(data []uint64, g grid, c *circle, f *field)

//go:noescape
func forward2AVX2(x, y []uint64, g grid, w *constant, f *field)

//go:noescape
func inverse2AVX2(x, y []uint64, g grid, w *constant, f *field)

//go:noescape
func forward4AVX2(data []uint64, g grid, t twiddles, nodes int, f *field)

//go:noescape
func inverse4AVX2(data []uint64, g grid, t twiddles, nodes int, f *field)

//go:noescape
func multiplyAVX2(dst, x, y []uint64, t twiddles, f *field)

//go:noescape
func scaleAVX2(dst, base twiddles, nodes int, factors *[3]residue, f *field)

//go:noescape
func garner0AVX2(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner1AVX2(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner2AVX2(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner3AVX2(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func pack3AVX2(z, digits []uint64, l *layout, c *wide)

//go:noescape
func pack4AVX2(z, digits []uint64, l *layout, c *wide)
