package elem

import (
	"math/big"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
)

// guard is how many bits a function adds to its precision, to absorb the
// rounding errors of its own steps. No result's correctness depends on it.
const guard = 32

const exact = arith.Exact

// calc does the arithmetic of one evaluation. It lists every value that it
// makes, so that a function can free all its temporaries with one call:
//
//	mark := c.mark()
//	...
//	return c.keep(mark, result)
type calc[V comparable] struct {
	ops     Ops[V]
	route   Route
	formula Formula
	// faulty is set where tests may inject faults: never in the analysis, which
	// both routes trust.
	faulty bool
	live   []V

	// Functions share the most precise pi that any of them has needed.
	piValue V
	piPrec  int64
}

func (c *calc[V]) mark() int { return len(c.live) }

// release frees the values made since mark, except the survivors.
func (c *calc[V]) release(mark int, survivors ...V) {
	kept := c.live[:mark]
	for _, v := range c.live[mark:] {
		if slices.Contains(survivors, v) {
			kept = append(kept, v)
		} else {
			c.ops.Free(v)
		}
	}
	c.live = kept
}

func (c *calc[V]) keep(mark int, v V) V {
	c.release(mark, v)
	return v
}

// detach is keep for a result that the caller will free itself.
func (c *calc[V]) detach(mark int, v V) V {
	v = c.ops.Scale(v, 0)
	c.release(mark)
	return v
}

func (c *calc[V]) own(v V) V {
	c.live = append(c.live, v)
	return v
}

func (c *calc[V]) int(n int64) V                 { return c.own(c.ops.Const(n)) }
func (c *calc[V]) big(n *big.Int) V              { return c.own(c.ops.ConstBig(n)) }
func (c *calc[V]) neg(x V) V                     { return c.own(c.ops.Neg(x)) }
func (c *calc[V]) scale(x V, k int64) V          { return c.own(c.ops.Scale(x, k)) }
func (c *calc[V]) round(x V, prec int64) V       { return c.own(c.ops.Round(x, prec)) }
func (c *calc[V]) add(a, b V, prec int64) V      { return c.own(c.ops.Add(a, b, prec)) }
func (c *calc[V]) sub(a, b V, prec int64) V      { return c.own(c.ops.Sub(a, b, prec)) }
func (c *calc[V]) mul(a, b V, prec int64) V      { return c.own(c.ops.Mul(a, b, prec)) }
func (c *calc[V]) square(x V, prec int64) V      { return c.mul(x, x, prec) }
func (c *calc[V]) div(b, a V, prec int64) V      { return c.own(c.ops.Div(b, a, prec)) }
func (c *calc[V]) inverse(x V, prec int64) V     { return c.own(c.ops.Reciprocal(x, prec)) }
func (c *calc[V]) sqrt(x V, prec int64) V        { return c.own(c.ops.Sqrt(x, prec)) }
func (c *calc[V]) invSqrt(x V, prec int64) V     { return c.own(c.ops.InvSqrt(x, prec)) }
func (c *calc[V]) power(x V, n, prec int64) V    { return c.own(c.ops.Power(x, n, prec)) }
func (c *calc[V]) window(x V, high, low int64) V { return c.own(c.ops.Window(x, high, low)) }

// widen adds 2^k times the product of the factors to the radius of x.
func (c *calc[V]) widen(x V, k int64, factors ...V) V {
	return c.own(c.ops.Widen(x, k, factors...))
}

// withTail adds to the radius of x a bound on the sum of |r|^k over k >= n.
func (c *calc[V]) withTail(x, r V, n int64) V {
	return c.widen(x, 0, c.own(c.ops.Tail(r, n)))
}

// within returns the ball 0 +- 2^k.
func (c *calc[V]) within(k int64) V { return c.widen(c.int(0), k) }

// times returns x * r, without writing r out in binary.
func (c *calc[V]) times(x V, r *big.Rat, prec int64) V {
	mark := c.mark()
	twos := r.Denom().TrailingZeroBits()
	if !isOne(r.Num()) {
		x = c.mul(x, c.big(r.Num()), prec)
	}
	if odd := new(big.Int).Rsh(r.Denom(), twos); !isOne(odd) {
		x = c.quotient(x, c.big(odd), prec)
	}
	return c.keep(mark, c.scale(x, -int64(twos)))
}

func (c *calc[V]) rational(r *big.Rat, prec int64) V {
	mark := c.mark()
	return c.keep(mark, c.times(c.int(1), r, prec))
}

// quotient is div, by another way on the second route.
func (c *calc[V]) quotient(b, a V, prec int64) V {
	if c.route == First {
		return c.div(b, a, prec)
	}
	mark := c.mark()
	return c.keep(mark, c.mul(b, c.inverse(a, prec), prec))
}

func isOne(n *big.Int) bool { return n.IsInt64() && n.Int64() == 1 }
