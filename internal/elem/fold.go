package elem

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/expr"
)

const (
	// foldBits is the longest rational that is written out. It holds any number
	// that can be typed in full.
	foldBits = 1 << 19
	// foldBudget bounds the quadratic work of reducing fractions, in products of
	// words, so that no expression makes the analysis slow.
	foldBudget = 1 << 27
)

// affords reports whether a rational of that many bits should be written out,
// and charges for it. One that is not stays a formula, known to be rational.
func (g *graph) affords(bits float64) bool {
	const freeBits = 1024
	if bits <= freeBits {
		return true
	}
	work := (bits / 64) * (bits/64 + 64)
	if bits > foldBits || g.foldWork+work > foldBudget {
		return false
	}
	g.foldWork += work
	return true
}

func length(r *big.Rat) float64 { return float64(r.Num().BitLen() + r.Denom().BitLen()) }

func (g *graph) number(d expr.Decimal) *node {
	digits, _ := new(big.Int).SetString("0"+d.Digits, 10)
	mantissa := g.rational(new(big.Rat).SetInt(digits))
	if d.Exponent < 0 {
		return g.div(mantissa, g.power(g.int(10), -d.Exponent))
	}
	return g.mul(mantissa, g.power(g.int(10), d.Exponent))
}

// arithmetic makes a node, or applies fold if both operands are written out.
func (g *graph) arithmetic(op op, a, b *node, fold func(z, a, b *big.Rat) *big.Rat) *node {
	if a.folded() && b.folded() && g.affords(length(a.rat)+length(b.rat)) {
		return g.rational(fold(new(big.Rat), a.rat, b.rat))
	}
	return g.make(op, a, b, 0)
}

func (g *graph) neg(a *node) *node {
	switch {
	case a.folded() && g.affords(length(a.rat)):
		return g.rational(new(big.Rat).Neg(a.rat))
	case a.op == opNeg:
		return a.a
	default:
		return g.make(opNeg, a, nil, 0)
	}
}

func (g *graph) add(a, b *node) *node {
	switch {
	case a.isZero():
		return b
	case b.isZero():
		return a
	default:
		return g.arithmetic(opAdd, a, b, (*big.Rat).Add)
	}
}

func (g *graph) sub(a, b *node) *node {
	switch {
	case a == b:
		return g.int(0)
	case a.isZero():
		return g.neg(b)
	case b.isZero():
		return a
	default:
		return g.arithmetic(opSub, a, b, (*big.Rat).Sub)
	}
}

func (g *graph) mul(a, b *node) *node {
	switch {
	case a.isZero() || b.equals(1):
		return a
	case b.isZero() || a.equals(1):
		return b
	default:
		return g.arithmetic(opMul, a, b, (*big.Rat).Mul)
	}
}

// div needs a divisor that is apart from zero.
func (g *graph) div(a, b *node) *node {
	switch {
	case a == b:
		return g.int(1)
	case a.isZero() || b.equals(1):
		return a
	default:
		return g.arithmetic(opDiv, a, b, (*big.Rat).Quo)
	}
}

func (g *graph) half(a *node) *node { return g.div(a, g.int(2)) }

// power returns a^n for n >= 0.
func (g *graph) power(a *node, n int64) *node {
	switch {
	case n == 0:
		return g.int(1)
	case n == 1:
		return a
	case a.folded() && g.affords(float64(n)*(length(a.rat)-1)):
		exponent := big.NewInt(n)
		num, den := new(big.Int).Exp(a.rat.Num(), exponent, nil), new(big.Int).Exp(a.rat.Denom(), exponent, nil)
		return g.rational(new(big.Rat).SetFrac(num, den))
	default:
		return g.make(opPower, a, nil, n)
	}
}

// exactRoot returns the k-th root of a positive rational, or nil if that is
// irrational.
func exactRoot(r *big.Rat, k int64) *big.Rat {
	num, den := integerRoot(r.Num(), k), integerRoot(r.Denom(), k)
	if num == nil || den == nil {
		return nil
	}
	return new(big.Rat).SetFrac(num, den)
}

func integerRoot(n *big.Int, k int64) *big.Int {
	if !isOne(n) && k >= int64(n.BitLen()) {
		return nil
	}
	root := floorRoot(n, k)
	if new(big.Int).Exp(root, big.NewInt(k), nil).Cmp(n) != 0 {
		return nil
	}
	return root
}

// floorRoot finds the upper half of the root's bits by recursion. From just
// above that, Newton's method descends to the root.
func floorRoot(n *big.Int, k int64) *big.Int {
	if int64(n.BitLen()) <= k {
		return big.NewInt(1)
	}
	shift := max(int64(n.BitLen())/k/2, 1)
	root := floorRoot(new(big.Int).Rsh(n, uint(shift*k)), k)
	root.Lsh(root.Add(root, big.NewInt(1)), uint(shift))
	for lower := big.NewInt(k - 1); ; {
		next := new(big.Int).Exp(root, lower, nil)
		next.Quo(n, next)
		next.Add(next, new(big.Int).Mul(root, lower))
		if next.Quo(next, big.NewInt(k)).Cmp(root) >= 0 {
			return root
		}
		root = next
	}
}
