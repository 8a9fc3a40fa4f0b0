package elem

import (
	"errors"
	"math"
	"math/big"
)

func (g *graph) sqrt(a *node) (*node, error) {
	if a.vanished() {
		return g.realPower(a, g.rational(big.NewRat(1, 2)))
	}
	if err := g.notNegative(a, "the argument must be 0 or more"); err != nil {
		return nil, err
	}
	return g.rationalPower(a, 1, 2)
}

// vanished reports whether n is an exponential of which only the logarithm can
// still be worked with.
func (n *node) vanished() bool { return n.op == opExp && n.underflowed() }

func (g *graph) pow(base, exponent *node) (*node, error) {
	switch {
	case base.equals(1) || exponent.isZero():
		return g.int(1), nil
	case base.isZero():
		return base, g.positive(exponent, "division by zero: the exponent of 0 must not be negative")
	case base.vanished():
		return g.realPower(base, exponent)
	case exponent.folded() && exponent.rat.IsInt():
		return g.integerPower(base, exponent)
	case base.sign < 0 && exponent.kind == Rational && exponent.denominator == 0:
		return nil, errors.New("the base is negative, and the exponent is too long to tell whether it is odd")
	}
	if err := g.notNegative(base, "the base must be 0 or more unless the exponent is an integer"); err != nil {
		return nil, err
	}
	if r := exponent.rat; exponent.folded() && r.Denom().BitLen() < 32 && r.Num().BitLen() < 32 && fitsPower(base, r.Num()) {
		return g.rationalPower(base, r.Num().Int64(), r.Denom().Int64())
	}
	return g.realPower(base, exponent)
}

// fitsPower reports whether squaring gives base^n with no exponent overflowing.
func fitsPower(base *node, n *big.Int) bool {
	return log2Int(n)+math.Log2(math.Abs(base.hi)+1) < math.Log2(-underflow)-1
}

func (g *graph) integerPower(base, exponent *node) (*node, error) {
	n := exponent.rat.Num()
	if fitsPower(base, n) || n.Sign() > 0 && n.BitLen() < 32 && !base.apart() {
		return g.signedPower(base, n.Int64())
	}
	sign, known := g.signOf(base)
	switch {
	case !known:
		return nil, errors.New("the base cannot be told from zero " + atPatience)
	case sign > 0:
		return g.realPower(base, exponent)
	}
	power, err := g.realPower(g.neg(base), exponent)
	if err == nil && n.Bit(0) == 1 {
		power = g.neg(power)
	}
	return power, err
}

func (g *graph) signedPower(base *node, n int64) (*node, error) {
	if n >= 0 {
		return g.power(base, n), nil
	}
	return g.checkedDiv(g.int(1), g.power(base, -n))
}

// rationalPower returns base^(p/q) for p/q in lowest terms, q > 1 and a base
// that is zero or apart from it.
func (g *graph) rationalPower(base *node, p, q int64) (*node, error) {
	if base.isZero() {
		return base, nil
	}
	tested := base.folded() && g.affords(length(base.rat))
	if tested {
		if root := exactRoot(base.rat, q); root != nil {
			return g.signedPower(g.rational(root), p)
		}
	}
	// base^(p/q) is a whole power of the base times one of its root.
	rest := (q - p%q) % q
	whole := (p + rest) / q
	root := g.make(opSqrt, base, nil, 0)
	if q == 2 {
		whole--
	} else {
		root = g.power(g.make(opInvRoot, base, nil, q), rest)
	}
	power, err := g.signedPower(base, whole)
	if err != nil {
		return nil, err
	}
	power = g.mul(power, root)
	if tested {
		power.kind = Irrational
	}
	return power, nil
}

func (g *graph) realPower(base, exponent *node) (*node, error) {
	log, err := g.log(base)
	if err != nil {
		return nil, err
	}
	return g.exp(g.mul(exponent, log))
}
