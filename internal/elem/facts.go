package elem

import (
	"math"
	"math/big"
)

// inferredSign returns the sign of n where its form shows it, and 0 elsewhere.
// It outlasts an underflow.
func inferredSign(n *node) int {
	switch n.op {
	case opExp:
		return 1
	case opNeg:
		return -n.a.sign
	case opMul, opDiv:
		return n.a.sign * n.b.sign
	case opAdd:
		return (n.a.sign + n.b.sign) / 2
	case opSub:
		return (n.a.sign - n.b.sign) / 2
	case opPower:
		if n.n%2 == 0 {
			return n.a.sign * n.a.sign
		}
		return n.a.sign
	case opNear:
		if n.a.hi < -1 {
			return n.a.sign
		}
		return n.b.sign
	default:
		return 0
	}
}

// classify works out what arithmetic preserves: that n is rational, with a
// bound on its denominator, or that it is irrational.
func classify(n *node) {
	a, b := n.a, n.b
	switch n.op {
	case opRational:
		n.kind, n.denominator = Rational, log2Int(n.rat.Denom())
	case opPi, opZeta3:
		n.kind = Irrational
	case opNeg:
		n.kind, n.denominator = a.kind, a.denominator
	case opPower:
		if a.kind == Rational {
			n.kind, n.denominator = Rational, float64(n.n)*a.denominator
		}
	case opAdd, opSub, opMul, opDiv:
		switch {
		case a.kind == Rational && b.kind == Rational:
			n.kind, n.denominator = Rational, a.denominator+b.denominator
			if n.op == opDiv {
				n.denominator += b.hi
			}
		case a.kind == Irrational && b.nonzeroRational(), b.kind == Irrational && a.nonzeroRational():
			n.kind = Irrational
		}
	default:
	}
}

func (n *node) nonzeroRational() bool { return n.kind == Rational && n.sign != 0 }

// offset says that a value is a rational plus an amount under 2^hi that has the
// given sign, and is zero only if that is 0.
type offset struct {
	rational *node
	sign     int
	hi       float64
}

// offsetOf returns n as a rational and a small amount, or nil.
func (g *graph) offsetOf(n *node) *offset {
	switch {
	case n.folded():
		return &offset{rational: n, hi: math.Inf(-1)}
	case n.offset != nil:
		return n.offset
	case n.sign != 0 && n.hi < -analysisPrec:
		return &offset{rational: g.int(0), sign: n.sign, hi: n.hi}
	case n.op == opNeg:
		return g.scaledOffset(n.a, big.NewRat(-1, 1))
	case n.op == opAdd:
		return g.sumOfOffsets(g.offsetOf(n.a), g.offsetOf(n.b))
	case n.op == opSub:
		return g.sumOfOffsets(g.offsetOf(n.a), g.scaledOffset(n.b, big.NewRat(-1, 1)))
	case n.op == opMul && n.a.folded():
		return g.scaledOffset(n.b, n.a.rat)
	case n.op == opMul && n.b.folded():
		return g.scaledOffset(n.a, n.b.rat)
	case n.op == opDiv && n.b.folded():
		return g.scaledOffset(n.a, new(big.Rat).Inv(n.b.rat))
	case n.op == opDiv && n.a.folded():
		return g.offsetOfQuotient(n.a, g.offsetOf(n.b))
	default:
		return nil
	}
}

// offsetOfQuotient uses a/(r + d) - a/r = -a*d / (r*(r + d)), for |d| < |r|/4.
func (g *graph) offsetOfQuotient(a *node, divisor *offset) *offset {
	if divisor == nil || !divisor.rational.apart() || divisor.hi > divisor.rational.lo-3 {
		return nil
	}
	r := divisor.rational
	return &offset{rational: g.div(a, r), sign: -a.sign * divisor.sign, hi: a.hi + divisor.hi - 2*r.lo + 1}
}

func (g *graph) scaledOffset(n *node, r *big.Rat) *offset {
	o, factor := g.offsetOf(n), g.rational(r)
	if o == nil {
		return nil
	}
	return &offset{rational: g.mul(o.rational, factor), sign: o.sign * r.Sign(), hi: o.hi + factor.hi}
}

func (g *graph) sumOfOffsets(a, b *offset) *offset {
	if a == nil || b == nil || a.sign*b.sign < 0 {
		return nil
	}
	sum := &offset{rational: g.add(a.rational, b.rational), sign: a.sign, hi: max(a.hi, b.hi) + 1}
	if a.sign == 0 {
		sum.sign = b.sign
	}
	return sum
}

// standIn returns a value with the same sign as n and the same first resolution
// bits after the point in any base: n itself, unless another is easier.
//
// A rational with denominator d is on a digit boundary or at least
// 2^-resolution/d from one. So for a smaller offset only the sign matters, and
// exp(-1/10^999999999) needs no billion guard digits.
func (g *graph) standIn(n *node, resolution int64) *node {
	o := g.offsetOf(n)
	if o == nil || o.sign == 0 || !o.rational.folded() {
		return n
	}
	depth := resolution + int64(o.rational.rat.Denom().BitLen()) + 2
	if o.hi > -float64(depth+leastPrec) {
		return n
	}
	tiny := g.make(opPower, g.rational(big.NewRat(1, 2)), nil, depth)
	return g.add(o.rational, g.mul(g.int(int64(o.sign)), tiny))
}
