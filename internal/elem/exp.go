package elem

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/series"
	"github.com/ludolph-cluster/ludolph/split"
)

// expOf returns exp(x) for |x| < 2^top. The second route inverts exp(-x).
func (c *calc[V]) expOf(x V, top, prec int64) V {
	if c.route == First {
		return c.exp(x, top, prec)
	}
	mark := c.mark()
	return c.keep(mark, c.inverse(c.exp(c.neg(x), top, prec), prec))
}

func (c *calc[V]) exp(x V, top, prec int64) V {
	mark := c.mark()
	b := c.planBurst(top, cheapDepth, 1, prec)
	x = c.scale(x, -b.halvings)
	product := c.taylor(expSeries, c.lastBits(x, b), b.lastCut(), b.prec)
	if len(b.cuts) > 1 {
		// The denominators are short at first, so they are divided out together.
		divisor := c.int(1)
		for i := len(b.cuts) - 1; i > 0; i-- {
			piece := c.expPiece(x, b.cuts[i-1], b.cuts[i], b.prec)
			product = c.mul(product, piece.num, b.prec)
			divisor = c.mul(divisor, piece.den, b.prec)
			c.release(mark, x, product, divisor)
		}
		product = c.div(product, divisor, b.prec)
	}
	return c.squareTimes(mark, product, b.halvings, b.prec)
}

// squareTimes returns x^(2^count), and frees all else since mark.
func (c *calc[V]) squareTimes(mark int, x V, count, prec int64) V {
	c.release(mark, x)
	for range count {
		x = c.keep(mark, c.square(x, prec))
	}
	return x
}

// expRational returns exp(x) from one series at x/2^halvings, which is at most
// 1. The second route sums at the opposite argument and divides the other way.
func (c *calc[V]) expRational(x *big.Rat, prec int64) V {
	mark := c.mark()
	y, halvings := halveToOne(x)
	prec += halvings + guard
	var sum fraction[V]
	if c.route == First {
		sum = c.sum(series.Exp(y), prec)
	} else {
		sum = c.sum(series.Exp(y.Neg(y)), prec).inverted()
	}
	return c.squareTimes(mark, c.div(sum.num, sum.den, prec), halvings, prec)
}

// halveToOne returns a new y = x/2^halvings with |y| <= 1.
func halveToOne(x *big.Rat) (y *big.Rat, halvings int64) {
	if x.Num().CmpAbs(x.Denom()) > 0 {
		halvings = int64(new(big.Int).Quo(x.Num(), x.Denom()).BitLen())
	}
	return halved(x, halvings), halvings
}

// halved returns a new x/2^times, where times may be negative.
func halved(x *big.Rat, times int64) *big.Rat {
	num, den := new(big.Int).Lsh(x.Num(), uint(max(-times, 0))), new(big.Int).Lsh(x.Denom(), uint(max(times, 0)))
	return new(big.Rat).SetFrac(num, den)
}

// seriesPays reports whether the series at x, once that is halved, costs less
// than the limit.
func seriesPays(at func(*big.Rat) *split.Series, x *big.Rat, limit float64, prec int64) bool {
	if !worthSplitting(x, prec) {
		return false
	}
	y, _ := halveToOne(x)
	return combination{{1, at(y)}}.cost(prec) < limit
}
