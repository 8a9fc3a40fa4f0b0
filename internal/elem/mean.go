package elem

import "math"

// meanTerms is how many terms of a series cost less than the last steps of the
// mean that they replace.
const meanTerms = 32

// meanOf returns the arithmetic-geometric mean of two positive numbers, of which
// neither is over 2^spread times the other. The second route triples both.
func (c *calc[V]) meanOf(a, b V, spread float64, prec int64) V {
	mark := c.mark()
	prec += guard
	factor := int64(1)
	if c.route == Second {
		factor = 3
		a, b = c.mul(a, c.int(factor), prec), c.mul(b, c.int(factor), prec)
	}
	mean := c.mean(mark, a, b, spread, prec)
	return c.keep(mark, c.div(mean.num, c.mul(mean.den, c.int(factor), prec), prec))
}

// mean is meanOf with the division left undone. It frees all else since mark.
func (c *calc[V]) mean(mark int, a, b V, spread float64, prec int64) fraction[V] {
	c.release(mark, a, b)
	steps, gain := meanSteps(spread, prec)
	for range steps {
		sum, product := c.add(a, b, prec), c.mul(a, b, prec)
		c.release(mark, sum, product)
		a, b = c.scale(sum, -1), c.sqrt(product, prec)
		c.release(mark, a, b)
	}
	sum := c.add(a, b, prec)
	gap := c.div(c.sub(a, b, prec), sum, max(prec-2*gain, 0)+guard)
	square := c.square(gap, max(prec-2*gain, 0)+guard)
	c.release(mark, sum, square)
	mean := fraction[V]{num: c.scale(sum, -1), den: c.taylor(meanSeries, square, 2*gain, prec)}
	c.release(mark, mean.num, mean.den)
	return mean
}

// meanSteps follows the iteration in floating point, until the gap
// |a - b| / (a + b) is under 2^-gain and that is small enough for the series.
func meanSteps(spread float64, prec int64) (steps int, gain int64) {
	const slack = 0x1p-10
	spread = max(spread, 0)*(1+slack) + slack
	for ; spread > 1; steps++ {
		spread = spread/2 - 1 + math.Log2(1+math.Exp2(-spread))
	}
	bits := -math.Log2(math.Tanh(spread*math.Ln2/2)) - slack
	for ; bits < 4 || 2*bits*meanTerms < float64(prec); steps++ {
		bits = 2*bits + 2*math.Log2(1+math.Sqrt(1-math.Exp2(-2*bits)))
	}
	return steps, int64(bits)
}
