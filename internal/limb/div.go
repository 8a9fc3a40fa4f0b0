package limb

import "math/bits"

// Divisor is a word prepared so that dividing by it takes only products
// (Möller and Granlund's method).
type Divisor struct {
	normal     uint64 // the word, shifted until its top bit is set
	reciprocal uint64 // floor((2^128-1) / normal) - 2^64
	shift      uint
}

// NewDivisor prepares d, which must not be zero.
func NewDivisor(d uint64) Divisor {
	shift := uint(bits.LeadingZeros64(d))
	normal := d << shift
	reciprocal, _ := bits.Div64(^normal, ^uint64(0), normal)
	return Divisor{normal: normal, reciprocal: reciprocal, shift: shift}
}

// step divides hi*2^64 + lo by d.normal, for hi < d.normal.
func (d Divisor) step(hi, lo uint64) (q, r uint64) {
	q, fraction := mulAdd(hi, d.reciprocal, lo)
	q += hi + 1
	r = lo - q*d.normal
	if r > fraction {
		q--
		r += d.normal
	}
	if r >= d.normal {
		q++
		r -= d.normal
	}
	return q, r
}

// Div2 divides hi*2^64 + lo by d, for hi < d.
func (d Divisor) Div2(hi, lo uint64) (quotient, remainder uint64) {
	q, r := d.step(hi<<d.shift|lo>>(64-d.shift), lo<<d.shift)
	return q, r >> d.shift
}

// Div sets z = (high*2^(64*len(x)) + x) / d, for high < d, and returns the
// remainder.
func (d Divisor) Div(z, x []uint64, high uint64) (remainder uint64) {
	mustFit(len(z) == len(x))
	r := high << d.shift
	for i := len(x) - 1; i >= 0; i-- {
		z[i], r = d.step(r|x[i]>>(64-d.shift), x[i]<<d.shift)
	}
	return r >> d.shift
}

// Inverse returns the inverse of an odd word modulo 2^64.
func Inverse(odd uint64) uint64 {
	inverse := 3*odd ^ 2 // right to 5 bits; each Newton step doubles that
	for range 4 {
		inverse *= 2 - odd*inverse
	}
	return inverse
}
