package mp

import (
	"math"

	"github.com/ludolph-cluster/ludolph/internal/arith"
)

// seedBits is the precision that a root gets from floating point.
const seedBits = 48

// InvSqrt returns 1/sqrt(a).
func (c *Context) InvSqrt(a *Real, prec int64) *Real {
	prec = rootPrecision(a, prec)
	switch {
	case a.Sign() <= 0:
		return undefined()
	case prec <= seedBits:
		return c.seedInvSqrt(a)
	}
	return iterate(arith.InvSqrtStep(c, a, prec))
}

// Sqrt returns the square root of a.
func (c *Context) Sqrt(a *Real, prec int64) *Real {
	prec = rootPrecision(a, prec)
	switch {
	case a.Sign() == 0 && a.IsExact():
		return &Real{}
	case a.Sign() <= 0:
		return undefined()
	case prec <= seedBits:
		return c.Mul(a, c.seedInvSqrt(a), 64)
	}
	return iterate(arith.SqrtStep(c, a, prec))
}

func rootPrecision(a *Real, prec int64) int64 {
	prec = reachable(prec, a)
	if prec > 64*maxWords {
		refuse("a root needs a finite precision")
	}
	return prec
}

// seedInvSqrt returns 1/sqrt(a) to seedBits, for a positive midpoint.
func (c *Context) seedInvSqrt(a *Real) *Real {
	defer a.pin().unpin()
	word, exp := a.leading()
	if exp&1 != 0 {
		word, exp = word>>1, exp+1
	}
	// The root lies between 2^31 and 2^32. Three correctly rounded operations
	// leave an error under 2^-51, and are the same on every machine.
	z := c.FromWords(false, []uint64{uint64(0x1p94 / math.Sqrt(float64(word)))}, -94-exp/2)
	// Any v in a has sqrt(a/v) within |v - a|/(2|v|) of 1, or nearer.
	relative := arith.Pow2(-51).Add(a.radius.Mul(a.inverseBound()).Scale(-1))
	z.radius = z.extent().Mid.Mul(relative)
	return z
}
