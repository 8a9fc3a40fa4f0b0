package verify

import (
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/kernel"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Bellard's formula is
//
//	pi = sum over n >= 0 of (-1)^n 2^(-6-10n) * sum over columns of weight/m,
//
// where each column has its own odd modulus m = slope*n + offset. So modulo 1,
// pi * 2^position is a weighted sum of quotients 2^e/m, e = position-6-10n.
//
// Every kernel computes exactly floor(2^(e+termBits)/m) modulo 2^termBits for
// each of them. That loses less than one unit, and the weights add up to 362,
// so a term is off by less than 2^termErrorBits units. The terms with
// e+termBits < 0 are left out, and add up to less than that again.
const (
	termBits      = 156 // three digits of 52 bits, or four of 39
	termErrorBits = 9
	columnCount   = 7
)

var columns = [columnCount]struct{ slope, offset, weight int64 }{
	{4, 1, -32}, {4, 3, -1}, {10, 1, 256}, {10, 3, -64}, {10, 5, -4}, {10, 7, -4}, {10, 9, 1},
}

// blockTerms is the most terms in a call of sumBlock. It keeps an assembly
// call under a millisecond, and its lanes from overflowing.
const blockTerms = 8192

func exponentOf(position, n int64) int64 { return position - 6 - 10*n }

func modulusOf(column int, n int64) uint64 {
	return uint64(columns[column].slope*n + columns[column].offset)
}

// columnSums holds the quotients so far, in units of 2^-termBits, by the
// parity of n and by column.
type columnSums [2][columnCount]Fraction

func (s *columnSums) add(n int64, column int, quotient Fraction) {
	s[n&1][column] = s[n&1][column].add(quotient)
}

func (s *columnSums) total() (sum Fraction) {
	for c, column := range columns {
		sum = sum.add(s[0][c].sub(s[1][c]).times(column.weight))
	}
	// This also drops what the quotients hold above termBits: whole numbers.
	return sum.times(1 << (fractionBits - termBits))
}

// sumBlock sums up to blockTerms terms: as many as it can in vectors, and the
// rest one by one.
func sumBlock(kind kernel.Kind, r Range) Fraction {
	var sums columnSums
	if r.From == 0 && r.To > 0 {
		sums.addTerm(r.Position, 0) // its moduli of 1 are not for the vectors
		r.From++
	}
	for n := r.From + sums.addVectors(kind, r); n < r.To; n++ {
		sums.addTerm(r.Position, n)
	}
	return sums.total()
}

func (s *columnSums) addTerm(position, n int64) {
	if e := exponentOf(position, n); e >= 0 {
		s.addLargeTerm(n, uint64(e))
	} else {
		s.addSmallTerm(n, e)
	}
}

// addLargeTerm is the plain Go twin of the vector kernels.
//
// Squaring x = 2^(64+d) and doubling it or not, with a Montgomery reduction,
// gives 2^(64+2d) or 2^(64+2d+1). So the bits of d lead to the remainder
// r = 2^(e+termBits) mod m. The quotient is (2^(e+termBits) - r)/m, an exact
// division, which modulo 2^termBits is -r/m. The seven columns go side by side
// to hide the latency of the products.
func (s *columnSums) addLargeTerm(n int64, e uint64) {
	d := e + termBits - 64
	steps := bits.Len64(d) - 6
	var x, m, inverse [columnCount]uint64
	for c := range columnCount {
		m[c] = modulusOf(c, n)
		inverse[c] = limb.Inverse(m[c])
		x[c] = bits.Rem64(1<<(d>>steps), 0, m[c])
	}
	for step := steps - 1; step >= 0; step-- {
		doubling := d >> step & 1
		for c := range columnCount {
			// x < 2m holds throughout, because 8m < 2^64.
			hi, lo := bits.Mul64(x[c], x[c]<<doubling)
			cancelled, _ := bits.Mul64(lo*inverse[c], m[c])
			x[c] = hi + m[c] - cancelled
		}
	}
	for c := range columnCount {
		var quotient Fraction
		r := min(x[c], x[c]-m[c])
		for i := range quotient {
			quotient[i] = -r * inverse[c]
			hi, lo := bits.Mul64(quotient[i], m[c])
			_, carry := bits.Add64(lo, r, 0)
			r = hi + carry
		}
		s.add(n, c, quotient)
	}
}

// addSmallTerm divides directly, for -termBits <= e < 0.
func (s *columnSums) addSmallTerm(n, e int64) {
	for c := range columnCount {
		quotient := ulp(fractionBits - termBits - int(e))
		limb.NewDivisor(modulusOf(c, n)).Div(quotient[:], quotient[:], 0)
		s.add(n, c, quotient)
	}
}
