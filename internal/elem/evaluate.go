package elem

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/series"
)

// Evaluate returns a ball around the analysed value, aiming at a radius under
// 2^-bits. If the ball is too wide for the caller, more bits narrow it.
//
// The calls that it makes depend only on its arguments, never on what ops
// returns, so they can be recorded and run later.
func Evaluate[V comparable](ops Ops[V], analysis *Analysis, bits int64, route Route) V {
	c := &calc[V]{ops: ops, route: route, formula: analysis.formula, faulty: route == First}
	var none V
	return c.run(schedule(analysis.root, bits), none)
}

// run carries out the steps for a value of x, and frees all but the last result.
func (c *calc[V]) run(steps []step, x V) V {
	readers := map[*node]int{}
	precs := map[*node]int64{}
	for _, s := range steps {
		precs[s.node] = s.prec
		for _, operand := range s.operands {
			readers[operand.node]++
		}
	}
	values := map[*node]V{}
	// A rational is written out in binary only if its reader turns out to want that.
	value := func(n *node) V {
		if n.folded() {
			return c.rational(n.rat, precs[n])
		}
		return values[n]
	}
	for _, s := range steps {
		mark := c.mark()
		switch {
		case s.node.folded():
			continue
		case s.negligible:
			values[s.node] = c.detach(mark, c.within(s.node.top()))
		case s.node.op == opX:
			values[s.node] = c.detach(mark, c.round(x, s.prec))
		default:
			values[s.node] = c.detach(mark, c.apply(s, value))
		}
		for _, operand := range s.operands {
			if readers[operand.node]--; readers[operand.node] == 0 && !operand.node.folded() {
				c.ops.Free(values[operand.node])
			}
		}
	}
	c.forgetPi()
	result := value(steps[len(steps)-1].node)
	c.live = nil
	return result
}

// apply computes one node from the values of its operands.
func (c *calc[V]) apply(s step, value func(*node) V) V {
	n, prec := s.node, s.prec
	switch n.op {
	case opNeg:
		return c.neg(value(n.a))
	case opAdd:
		return c.add(value(n.a), value(n.b), prec)
	case opSub:
		return c.sub(value(n.a), value(n.b), prec)
	case opMul:
		return c.product(n.a, n.b, value, prec)
	case opDiv:
		if n.b.folded() {
			return c.times(value(n.a), new(big.Rat).Inv(n.b.rat), prec)
		}
		return c.quotient(value(n.a), value(n.b), prec)
	case opPower:
		return c.power(value(n.a), n.n, prec+guard)
	case opNear:
		x := value(s.operands[0].node)
		if s.operands[0].node == n.b {
			return x
		}
		return c.widen(x, 0, []V{x, x, x}[:n.n]...)
	case opPi:
		return c.pi(prec)
	case opCatalan:
		return c.catalan(prec)
	case opZeta3:
		return c.zeta3(prec)
	case opEuler:
		return c.euler(prec)
	case opAGM:
		return c.meanOf(value(n.a), value(n.b), max(n.a.hi-n.b.lo, n.b.hi-n.a.lo), prec)
	default:
		return c.function(n, value, prec)
	}
}

func (c *calc[V]) product(a, b *node, value func(*node) V, prec int64) V {
	switch {
	case a.folded() && !b.folded():
		return c.times(value(b), a.rat, prec)
	case b.folded():
		return c.times(value(a), b.rat, prec)
	default:
		return c.mul(value(a), value(b), prec)
	}
}

// function computes a function of one argument, by a series of its own where
// the argument is a rational that makes one cheap.
func (c *calc[V]) function(n *node, value func(*node) V, prec int64) V {
	if n.a.folded() {
		if result, cheap := c.atRational(n, prec); cheap {
			return result
		}
	}
	x := value(n.a)
	switch n.op {
	case opSqrt:
		return c.squareRoot(x, n.a.folded() && n.a.rat.IsInt() && n.a.hi < 64, prec)
	case opInvRoot:
		return c.invRootOf(x, n.a.estimate, n.n, prec)
	case opExp:
		return c.expOf(x, n.a.top(), prec)
	case opLog:
		return c.logOf(x, logTop(n.a.estimate), n.estimate, prec)
	case opSin:
		_, sin := c.cosSin(x, n.a.top(), prec)
		return sin
	case opCos:
		return c.cos(x, n.a.top(), prec)
	default:
		return c.atanOf(x, n.a.top(), prec)
	}
}

func (c *calc[V]) atRational(n *node, prec int64) (result V, cheap bool) {
	x := n.a.rat
	switch {
	case n.op == opExp && seriesPays(series.Exp, x, expCost, prec):
		return c.expRational(x, prec), true
	case n.op == opSin && n.a.top() <= mostHalvings && seriesPays(series.Sin, x, circleCost, prec):
		return c.sinRational(x, prec), true
	case n.op == opCos && n.a.top() <= mostHalvings && seriesPays(series.Sin, x, circleCost, prec):
		return c.cosRational(x, prec), true
	case n.op == opAtan:
		return c.atanRational(x, prec)
	case n.op == opLog:
		return c.logRational(x, prec)
	default:
		return result, false
	}
}
