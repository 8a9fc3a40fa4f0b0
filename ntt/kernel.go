package ntt

import "sync"

// A line is eight residues: one cache line and one AVX-512 register. The
// transform treats it as a unit, so every twiddle applies to whole lines and
// nothing is ever shuffled or bit-reversed. It stops at polynomials modulo
// x^8 - r, which are multiplied directly.
const lineWords = 8

// loops is one kernel's inner loops. How a word stands for a residue, and how
// far it may be from reduced, is the kernel's own affair. generic.go is the
// reference for what each loop computes. The assembly checks nothing: slices
// hold whole lines and are never empty.
type loops struct {
	// montgomeryBits says that multiply divides by 2^montgomeryBits.
	montgomeryBits int

	// constant prepares a reduced number as a factor.
	constant func(w, p uint64) constant

	// split fills a grid with the coefficients of x from a line on, and from
	// rowLines further for each next row. It may read splitReach limbs from the
	// start of each line. fill fills a grid with zeros.
	split func(dst, x []uint64, line, rowLines int, g grid, l *layout, half *constant, f *field)
	fill  func(dst []uint64, g grid, f *field)

	// radix3 and radix5 transform 3 or 5 adjacent grids, in either direction.
	radix3, radix5 func(data []uint64, g grid, c *circle, f *field)

	// forward2 sets x, y = x + w*y, x - w*y, and inverse2 x + y, w*(x - y).
	forward2, inverse2 radix2Loop

	// forward4 and inverse4 do two levels of butterflies on adjacent nodes, each
	// of four adjacent grids.
	forward4, inverse4 radix4Loop

	// multiply sets each line of dst to the product of those of x and y, which
	// dst may be. Four lines share one node of the forward twiddles.
	multiply func(dst, x, y []uint64, t twiddles, f *field)

	// scale sets the three twiddles of each node of dst to those of base times
	// three factors. It rounds nodes up to a multiple of lineWords.
	scale func(dst, base twiddles, nodes int, factors *[3]residue, f *field)

	// garner[k] finds the kth mixed-radix digit of each coefficient from its
	// residue and the digits before. digits has maxPrimes lines for each line
	// of residues.
	garner [maxPrimes]garnerLoop

	// pack adds up coefficients, given by their mixed-radix digits, into limbs.
	// It may write packReach limbs too many.
	pack func(z, digits []uint64, l *layout, c *carry)

	once   sync.Once
	fields [maxPrimes]field
}

type (
	radix2Loop func(x, y []uint64, g grid, w *constant, f *field)
	radix4Loop func(data []uint64, g grid, t twiddles, nodes int, f *field)
	garnerLoop func(digits, residues []uint64, step *garnerStep, f *field)
)

// constant is a factor with its quotient by p, in a kernel's form.
type constant struct{ value, quotient uint64 }

// twiddles is a table with three constants for each radix-4 node. It has six
// rows, stride words apart: value and quotient of each constant in turn.
type twiddles struct {
	words  []uint64
	stride int
}

func newTwiddles(nodes int) twiddles {
	stride := nodes + lineWords // scale may overshoot
	return twiddles{make([]uint64, 6*stride), stride}
}

func (t twiddles) from(node int) twiddles { return twiddles{t.words[node:], t.stride} }

func (t twiddles) at(node, k int) constant {
	return constant{t.words[2*k*t.stride+node], t.words[(2*k+1)*t.stride+node]}
}

func (t twiddles) set(node, k int, c constant) {
	t.words[2*k*t.stride+node] = c.value
	t.words[(2*k+1)*t.stride+node] = c.quotient
}

// grid is the first run words of each of some rows, which are stride words
// apart. For every grid that the assembly passes over, it prefetches one of the
// same form, starting at the address ahead.
type grid struct {
	rows, stride, run int
	ahead             uintptr
}

// dense returns the grid that is all of data, with nothing else to prefetch.
func dense(data []uint64) grid { return grid{1, len(data), len(data), address(data)} }

func (g grid) words() int { return g.rows * g.stride }

// circle holds (z^j + z^-j)/2 and (z^j - z^-j)/2 for a root z of order 3 or 5.
type circle struct{ cos, sin [5]constant }

// field is what a kernel needs to know about one prime. The assembly finds its
// members through go_asm.h.
type field struct {
	// For AVX-512.
	reduction [lineWords]uint64 // (3-k) * p
	multiples [9]uint64         // (k-4) * p
	mask      uint64            // 2^52 - 1

	// For AVX2.
	float, floatInverse float64

	modulus, modulusInverse uint64
	minusI                  constant // the reciprocal of the fourth root of unity

	*prime
	loops *loops
	base  tree // one level of twiddles, from which scale makes all others
	trees sync.Map
}

func (l *loops) field(index int) *field {
	l.once.Do(func() {
		for i := range l.fields {
			l.fields[i].init(l, &primes()[i])
		}
	})
	return &l.fields[index]
}

func (f *field) init(l *loops, q *prime) {
	f.prime, f.loops = q, l
	f.modulus, f.modulusInverse = q.p, q.inverse
	f.mask = 1<<52 - 1
	f.float, f.floatInverse = float64(q.p), 1/float64(q.p)
	for k := range f.reduction {
		f.reduction[k] = uint64(3-k) * q.p
	}
	for k := range f.multiples {
		f.multiples[k] = uint64(k-4) * q.p
	}
	f.minusI = f.constant(q.binary[2].inverse)
	f.initBase()
}

func (f *field) constant(w residue) constant { return f.loops.constant(f.plain(w), f.p) }
