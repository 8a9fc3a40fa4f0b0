package elem

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/mp"
)

// Function is an expression in x, evaluated at once with a context, inside its Do.
//
// Its methods return an [*expr.InputError] unless the function is defined and
// continuous all over the ball x.
type Function struct {
	Context *mp.Context
	Expr    *expr.Expr
}

func (f Function) lower(x *mp.Real) (*graph, *node, error) {
	g := newGraph(f.Context)
	g.xBall = x
	g.variable = g.make(opX, nil, nil, 0)
	root, err := g.lower(f.Expr, f.Expr.Root)
	return g, root, err
}

// At returns a ball around the values on x, aiming at an error under 2^-bits
// beyond what the radius of x causes.
func (f Function) At(x *mp.Real, bits int64, route Route) (*mp.Real, error) {
	g, root, err := f.lower(x)
	if err != nil {
		return nil, err
	}
	return (&calc[*mp.Real]{ops: g.ops, route: route}).run(schedule(root, bits), x), nil
}

// Estimate returns a short ball around the values on x, however large or small
// they are. It excludes zero unless more than a thousand digits cancel.
func (f Function) Estimate(x *mp.Real) (*mp.Real, error) {
	const accuracy, most = 64, 4096
	g, root, err := f.lower(x)
	if err != nil {
		return nil, err
	}
	g.refineUpTo(root, func(e estimate) bool { return e.radius < e.hi-accuracy || root.isZero() }, most)
	return root.ball, nil
}

// VanishesAt reports whether exact arithmetic shows the function to be zero at x.
func (f Function) VanishesAt(x *big.Rat) bool {
	g := newGraph(f.Context)
	g.variable = g.rational(x)
	root, err := g.lower(f.Expr, f.Expr.Root)
	return err == nil && root.isZero()
}
