package elem

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/series"
)

// mostHalvings is the log2 of the largest angle that is cheaper to halve than
// to reduce with pi.
const mostHalvings = 32

// cos doubles back with one squaring a step, which forgets the sine.
func (c *calc[V]) cos(x V, top, prec int64) V {
	mark := c.mark()
	x, top = c.reduceAngle(x, top, prec)
	b := c.planBurst(top, cheapDepth, 2, prec)
	cos, _ := c.smallCosSin(c.scale(x, -b.halvings), b)
	return c.doubleCos(mark, cos, b.halvings, b.prec)
}

func (c *calc[V]) cosSin(x V, top, prec int64) (cos, sin V) {
	mark := c.mark()
	x, top = c.reduceAngle(x, top, prec)
	b := c.planBurst(top, dearDepth, 2, prec)
	cos, sin = c.smallCosSin(c.scale(x, -b.halvings), b)
	return c.doubleCosSin(mark, cos, sin, b.halvings, b.prec)
}

// reduceAngle takes whole turns off a large angle, and returns its new top.
func (c *calc[V]) reduceAngle(x V, top, prec int64) (V, int64) {
	if top <= mostHalvings {
		return x, top
	}
	mark := c.mark()
	prec += top + ballGrowth + guard
	turn := c.scale(c.pi(prec), 1)
	turns := c.window(c.div(x, turn, top+guard), exact, 0)
	return c.keep(mark, c.sub(x, c.mul(turns, turn, prec), prec)), 3
}

// smallCosSin turns by each piece of a halved angle in succession.
func (c *calc[V]) smallCosSin(x V, b burst) (cos, sin V) {
	mark := c.mark()
	one := c.int(1)
	sin = c.oddTaylor(sinSeries, c.lastBits(x, b), b.lastCut(), b.prec)
	cos = c.otherLeg(one, sin, b.lastCut(), b.prec)
	if len(b.cuts) > 1 {
		// Each turn also stretches by the denominator of its series.
		length := one
		for i := len(b.cuts) - 1; i > 0; i-- {
			piece := c.sinPiece(x, b.cuts[i-1], b.cuts[i], b.prec)
			cos, sin = c.turn(cos, sin, c.otherLeg(piece.den, piece.num, b.cuts[i-1], b.prec), piece.num, b.prec)
			length = c.mul(length, piece.den, b.prec)
			c.release(mark, cos, sin, length)
		}
		shrink := c.inverse(length, b.prec)
		cos, sin = c.mul(cos, shrink, b.prec), c.mul(sin, shrink, b.prec)
	}
	c.release(mark, cos, sin)
	return cos, sin
}

// otherLeg returns sqrt(hypotenuse^2 - leg^2), for a leg that is about 2^-gain
// of the hypotenuse.
func (c *calc[V]) otherLeg(hypotenuse, leg V, gain, prec int64) V {
	mark := c.mark()
	square := c.sub(c.square(hypotenuse, prec), c.square(leg, max(prec-2*gain, leastPrec)), prec)
	return c.keep(mark, c.sqrt(c.keep(mark, square), prec))
}

// turn returns the complex product (x + iy)(u + iv).
func (c *calc[V]) turn(x, y, u, v V, prec int64) (re, im V) {
	mark := c.mark()
	share := func(factor V) V { return c.own(c.ops.Share(c.round(factor, prec), 2*prec+8*guard)) }
	x, y, u, v = share(x), share(y), share(u), share(v)
	re = c.own(c.ops.MulAdd(x, u, c.neg(y), v, prec))
	im = c.own(c.ops.MulAdd(x, v, y, u, prec))
	c.release(mark, re, im)
	return re, im
}

// doubleCos doubles an angle count times, and frees all else since mark.
func (c *calc[V]) doubleCos(mark int, cos V, count, prec int64) V {
	c.release(mark, cos)
	for range count {
		cos = c.keep(mark, c.sub(c.scale(c.square(cos, prec), 1), c.int(1), prec))
	}
	return cos
}

// doubleCosSin doubles an angle count times, and frees all else since mark.
func (c *calc[V]) doubleCosSin(mark int, cos, sin V, count, prec int64) (V, V) {
	c.release(mark, cos, sin)
	for range count {
		cos, sin = c.cosOfDouble(sin, prec), c.scale(c.mul(sin, cos, prec), 1)
		c.release(mark, cos, sin)
	}
	return cos, sin
}

func (c *calc[V]) cosOfDouble(sin V, prec int64) V {
	mark := c.mark()
	return c.keep(mark, c.sub(c.int(1), c.scale(c.square(sin, prec), 1), prec))
}

// sinOfHalved returns the sine of x/2^halvings from one series, with at least
// that many halvings, and the precision for doubling back.
func (c *calc[V]) sinOfHalved(x *big.Rat, least, prec int64) (sin V, halvings, work int64) {
	_, halvings = halveToOne(x)
	halvings = max(halvings, least)
	if c.route == Second {
		halvings++
	}
	work = prec + 2*halvings + guard
	return c.value(series.Sin(halved(x, halvings)), work), halvings, work
}

func (c *calc[V]) sinRational(x *big.Rat, prec int64) V {
	mark := c.mark()
	sin, halvings, work := c.sinOfHalved(x, 0, prec)
	if halvings > 0 {
		_, sin = c.doubleCosSin(mark, c.otherLeg(c.int(1), sin, 0, work), sin, halvings, work)
	}
	return c.keep(mark, sin)
}

func (c *calc[V]) cosRational(x *big.Rat, prec int64) V {
	mark := c.mark()
	sin, halvings, work := c.sinOfHalved(x, 1, prec)
	return c.doubleCos(mark, c.cosOfDouble(sin, work), halvings-1, work)
}
