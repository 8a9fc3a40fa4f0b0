package elem

import (
	"math"
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/series"
)

// atanOf returns atan(x) for |x| < 2^top. The second route halves the angle first.
func (c *calc[V]) atanOf(x V, top, prec int64) V {
	if c.route == First {
		return c.atan(x, top, prec)
	}
	mark := c.mark()
	return c.keep(mark, c.scale(c.atan(c.tanOfHalf(x, prec+guard), min(top-1, 0), prec+1), 1))
}

// atan corrects a short guess y by the small angle whose tangent is
// (x cos y - sin y) / (cos y + x sin y).
func (c *calc[V]) atan(x V, top, prec int64) V {
	seed := seedBits(prec)
	if seed == 0 || -top >= seed {
		return c.atanByHalving(x, top, prec)
	}
	mark := c.mark()
	prec += guard
	guess := c.keep(mark, c.window(c.atan(x, top, seed), exact, -seed))
	cos, sin := c.cosSin(guess, min(top, 0)+1, prec)
	along, across := c.turn(c.int(1), x, cos, c.neg(sin), prec)
	tangent := c.div(across, along, prec-seed+guard)
	c.release(mark, guess, tangent)
	return c.keep(mark, c.add(guess, c.oddTaylor(atanSeries, tangent, seed-2, prec), prec))
}

func (c *calc[V]) atanByHalving(x V, top, prec int64) V {
	mark := c.mark()
	// One halving brings any tangent under 1, and each further one halves it.
	top = max(min(top, 1), -prec)
	halvings := max(top+rootDepth(prec), 0)
	prec += 2*halvings + guard
	for range halvings {
		x = c.keep(mark, c.tanOfHalf(x, prec))
	}
	return c.keep(mark, c.scale(c.oddTaylor(atanSeries, x, halvings-top, prec), halvings))
}

// rootDepth is how small, in bits after the point, an argument is made when
// each halving costs a square root.
func rootDepth(prec int64) int64 {
	return min(max(ceil(math.Cbrt(float64(prec))/2), 4), 16)
}

func (c *calc[V]) tanOfHalf(x V, prec int64) V {
	mark := c.mark()
	one := c.int(1)
	secant := c.sqrt(c.add(one, c.square(x, prec), prec), prec)
	return c.keep(mark, c.div(x, c.add(one, secant, prec), prec))
}

// atanRational sums a series at x or 1/x, if that is cheaper than atan.
func (c *calc[V]) atanRational(x *big.Rat, prec int64) (result V, cheap bool) {
	steep := x.Num().CmpAbs(x.Denom()) > 0
	if steep {
		x = new(big.Rat).Inv(x)
	}
	if !worthSplitting(x, prec) {
		return result, false
	}
	sum := combination{{1, series.Atan(x, 1)}}
	if c.route == Second {
		sum[0].series = series.AtanTaylor(x)
	}
	if sum.cost(prec) > circleCost {
		return result, false
	}
	mark := c.mark()
	prec += guard
	result = c.combine(sum, prec)
	if steep {
		right := c.times(c.pi(prec), big.NewRat(int64(x.Sign()), 2), prec)
		result = c.sub(right, result, prec)
	}
	return c.keep(mark, result), true
}
