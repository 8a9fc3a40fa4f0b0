//go:build !purego

package ntt

// avx512 multiplies 52-bit integers with IFMA. Its generator, asmgen/ntt,
// states the ranges of its words.
var avx512 = loops{
	montgomeryBits: 52,
	constant:       constantAVX512,
	split:          splitAVX512,
	fill:           fillAVX512,
	radix3:         radix3AVX512,
	radix5:         radix5AVX512,
	forward2:       forward2AVX512,
	inverse2:       inverse2AVX512,
	forward4:       forward4AVX512,
	inverse4:       inverse4AVX512,
	multiply:       multiplyAVX512,
	scale:          scaleAVX512,
	pack:           packAVX512,
	garner:         [...]garnerLoop{garner0AVX512, garner1AVX512, garner2AVX512, garner3AVX512},
}

func packAVX512(z, digits []uint64, l *layout, c *carry) {
	if l.primes == 3 {
		pack3AVX512(z, digits, l, c)
	} else {
		pack4AVX512(z, digits, l, c)
	}
}

func constantAVX512(w, p uint64) constant {
	c := constantGeneric(w, p)
	c.quotient >>= 64 - 52
	return c
}

//go:noescape
func splitAVX512(dst, x []uint64, line, rowLines int, g grid, l *layout, half *constant, f *field)

//go:noescape
func fillAVX512(dst []uint64, g grid, f *field)

//go:noescape
func radix3AVX512(data []uint64, g grid, c *circle, f *field)

//go:noescape
func radix5AVX512(data []uint64, g grid, c *circle, f *field)

//go:noescape
func forward2AVX512(x, y []uint64, g grid, w *constant, f *field)

//go:noescape
func inverse2AVX512(x, y []uint64, g grid, w *constant, f *field)

//go:noescape
func forward4AVX512(data []uint64, g grid, t twiddles, nodes int, f *field)

//go:noescape
func inverse4AVX512(data []uint64, g grid, t twiddles, nodes int, f *field)

//go:noescape
func multiplyAVX512(dst, x, y []uint64, t twiddles, f *field)

//go:noescape
func scaleAVX512(dst, base twiddles, nodes int, factors *[3]residue, f *field)

//go:noescape
func garner0AVX512(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner1AVX512(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner2AVX512(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func garner3AVX512(digits, residues []uint64, step *garnerStep, f *field)

//go:noescape
func pack3AVX512(z, digits []uint64, l *layout, c *carry)

//go:noescape
func pack4AVX512(z, digits []uint64, l *layout, c *carry)
