package elem

import (
	"errors"
	"math"

	"github.com/ludolph-cluster/ludolph/internal/expr"
)

// function lowers a transcendental function of one argument.
func (g *graph) function(op expr.Op, x *node) (*node, error) {
	lowerings := map[expr.Op]func(*node) (*node, error){
		expr.Exp: g.exp, expr.Log: g.log, expr.Cos: g.cos, expr.Cosh: g.cosh, expr.Acos: g.acos, expr.Acosh: g.acosh,
		expr.Sin: g.odd(g.sin), expr.Tan: g.odd(g.tan), expr.Sinh: g.odd(g.sinh), expr.Tanh: g.odd(g.tanh),
		expr.Asin: g.odd(g.asin), expr.Atan: g.odd(g.atan), expr.Asinh: g.odd(g.asinh), expr.Atanh: g.odd(g.atanh),
	}
	n, err := lowerings[op](x)
	if err != nil {
		return nil, err
	}
	// By Lindemann's theorem, each of these is irrational at every rational but
	// 0 or 1, where it has been folded if x is written out.
	mayBeOne := !x.folded() && x.lo <= 0 && x.hi >= 0
	if !n.folded() && x.nonzeroRational() && (!mayBeOne || op == expr.Exp) {
		n.kind = Irrational
	}
	return n, nil
}

// odd wraps the lowering of a function that is within |x|^3 of a small x.
func (g *graph) odd(lower func(*node) (*node, error)) func(*node) (*node, error) {
	return func(x *node) (*node, error) {
		if x.isZero() {
			return x, nil
		}
		n, err := lower(x)
		if err != nil {
			return nil, err
		}
		return g.near(x, n, 3), nil
	}
}

// near returns n, which is within |x|^order of x if that is small.
func (g *graph) near(x, n *node, order int64) *node {
	if x.hi > -guard {
		return n
	}
	return g.make(opNear, x, n, order)
}

// nearOne notes that n - 1 has that sign and is under 2^hi, if that is small.
func (g *graph) nearOne(n *node, sign int, hi float64) *node {
	if sign != 0 && hi < -guard {
		n.offset = &offset{rational: g.int(1), sign: sign, hi: hi}
	}
	return n
}

func (g *graph) exp(x *node) (*node, error) {
	if x.isZero() {
		return g.int(1), nil
	}
	hopeless := func(e estimate) bool { return e.sign > 0 && e.lo > math.Log2(overflow) }
	settled := g.refine(x, func(e estimate) bool { return e.narrow() || e.vanishesExp() || hopeless(e) })
	switch {
	case hopeless(x.estimate):
		return nil, tooLarge(x.hi - math.Log2(math.Ln2))
	case !settled && x.hi > narrowBits:
		return nil, errUnbounded
	default:
		return g.nearOne(g.make(opExp, x, nil, 0), x.sign, x.hi+1), nil
	}
}

func (g *graph) log(x *node) (*node, error) {
	switch {
	case x.equals(1):
		return g.int(0), nil
	case x.vanished():
		return x.a, nil
	}
	if err := g.positive(x, "the argument must be positive"); err != nil {
		return nil, err
	}
	return g.near(g.sub(x, g.int(1)), g.make(opLog, x, nil, 0), 2), nil
}

func (g *graph) cos(x *node) (*node, error) {
	if x.isZero() {
		return g.int(1), nil
	}
	return g.nearOne(g.make(opCos, x, nil, 0), -x.sign*x.sign, 2*x.hi), nil
}

// sin goes by the cosine, which is cheaper, unless x has a series of its own.
func (g *graph) sin(x *node) (*node, error) {
	sin := g.make(opSin, x, nil, 0)
	if x.folded() {
		return sin, nil
	}
	return g.fromOtherLeg(sin, g.make(opCos, x, nil, 0)), nil
}

func (g *graph) tan(x *node) (*node, error) {
	sin, cos := g.make(opSin, x, nil, 0), g.make(opCos, x, nil, 0)
	if _, known := g.signOf(cos); !known {
		return nil, errors.New("the argument cannot be told from a pole " + atPatience)
	}
	if x.folded() {
		return g.div(sin, g.fromOtherLeg(cos, sin)), nil
	}
	return g.div(g.fromOtherLeg(sin, cos), cos), nil
}

// fromOtherLeg returns the sine or cosine leg as a square root in terms of the
// other one, unless it is too small for that.
func (g *graph) fromOtherLeg(leg, other *node) *node {
	square := g.sub(g.int(1), g.mul(other, other))
	if !leg.apart() || leg.lo < -guard || !square.apart() {
		return leg
	}
	return g.mul(g.int(int64(leg.sign)), g.make(opSqrt, square, nil, 0))
}

// abs returns x or -x, whichever is not known to be negative, and that sign.
func (g *graph) abs(x *node) (abs, sign *node) {
	g.refine(x, estimate.steady)
	if x.sign < 0 {
		return g.neg(x), g.int(-1)
	}
	return x, g.int(1)
}

// expPair returns exp(x) and exp(-x), of which the larger is computed.
func (g *graph) expPair(x *node) (up, down *node, err error) {
	abs, sign := g.abs(x)
	if up, err = g.exp(abs); err != nil {
		return nil, nil, err
	}
	down, err = g.checkedDiv(g.int(1), up)
	if sign.equals(-1) {
		return down, up, err
	}
	return up, down, err
}

func (g *graph) sinh(x *node) (*node, error) {
	up, down, err := g.expPair(x)
	if err != nil {
		return nil, err
	}
	return g.half(g.sub(up, down)), nil
}

func (g *graph) cosh(x *node) (*node, error) {
	up, down, err := g.expPair(x)
	if err != nil {
		return nil, err
	}
	return g.nearOne(g.half(g.add(up, down)), x.sign*x.sign, 2*x.hi), nil
}

func (g *graph) tanh(x *node) (*node, error) {
	abs, sign := g.abs(x)
	small, err := g.exp(g.mul(g.int(-2), abs))
	if err != nil {
		return nil, err
	}
	tanh, err := g.checkedDiv(g.sub(g.int(1), small), g.add(g.int(1), small))
	if err != nil {
		return nil, err
	}
	return g.mul(sign, g.nearOne(tanh, -1, small.hi+1)), nil
}

func (g *graph) atan(x *node) (*node, error) {
	switch {
	case x.isZero():
		return x, nil
	case x.equals(1) || x.equals(-1):
		return g.mul(g.div(x, g.int(4)), g.pi()), nil
	default:
		return g.make(opAtan, x, nil, 0), nil
	}
}

// distancesFromEnds returns 1 + x and 1 - x, after checking them both.
func (g *graph) distancesFromEnds(x *node, check func(*node, string) error, rule string) (left, right *node, err error) {
	left, right = g.add(g.int(1), x), g.sub(g.int(1), x)
	if err := check(left, rule); err != nil {
		return nil, nil, err
	}
	return left, right, check(right, rule)
}

const withinOne = "the argument must be from -1 to 1"

// asin is twice the arctangent of x / (1 + sqrt(1 - x^2)).
func (g *graph) asin(x *node) (*node, error) {
	left, right, err := g.distancesFromEnds(x, g.notNegative, withinOne)
	if err != nil {
		return nil, err
	}
	cos, err := g.sqrt(g.mul(left, right))
	if err != nil {
		return nil, err
	}
	return g.twiceAtan(g.div(x, g.add(g.int(1), cos)))
}

// acos is twice the arctangent of sqrt((1 - x) / (1 + x)).
func (g *graph) acos(x *node) (*node, error) {
	left, right, err := g.distancesFromEnds(x, g.notNegative, withinOne)
	if err != nil {
		return nil, err
	}
	if left.isZero() {
		return g.pi(), nil
	}
	tangent, err := g.sqrt(g.div(right, left))
	if err != nil {
		return nil, err
	}
	return g.twiceAtan(tangent)
}

func (g *graph) twiceAtan(x *node) (*node, error) {
	atan, err := g.odd(g.atan)(x)
	if err != nil {
		return nil, err
	}
	return g.mul(g.int(2), atan), nil
}

func (g *graph) asinh(x *node) (*node, error) {
	abs, sign := g.abs(x)
	log, err := g.logOfSum(abs, g.add(g.mul(x, x), g.int(1)))
	if err != nil {
		return nil, err
	}
	return g.mul(sign, log), nil
}

func (g *graph) acosh(x *node) (*node, error) {
	excess := g.sub(x, g.int(1))
	if err := g.notNegative(excess, "the argument must be 1 or more"); err != nil {
		return nil, err
	}
	return g.logOfSum(x, g.mul(excess, g.add(x, g.int(1))))
}

// logOfSum returns log(x + sqrt(square)).
func (g *graph) logOfSum(x, square *node) (*node, error) {
	root, err := g.sqrt(square)
	if err != nil {
		return nil, err
	}
	return g.log(g.add(x, root))
}

func (g *graph) atanh(x *node) (*node, error) {
	left, right, err := g.distancesFromEnds(x, g.positive, "the argument must be strictly between -1 and 1")
	if err != nil {
		return nil, err
	}
	log, err := g.log(g.div(left, right))
	if err != nil {
		return nil, err
	}
	return g.half(log), nil
}
