package elem

import "math/big"

// squareRoot has two ways, and gives the first route the faster. Through the
// inverse root is faster when x is a word, as the last product is then short.
func (c *calc[V]) squareRoot(x V, word bool, prec int64) V {
	if word != (c.route == First) {
		return c.sqrt(x, prec)
	}
	mark := c.mark()
	return c.keep(mark, c.mul(x, c.invSqrt(x, prec), prec))
}

// invRootOf returns x^(-1/k). The second route inverts the root of 1/x.
func (c *calc[V]) invRootOf(x V, of estimate, k, prec int64) V {
	if c.route == First {
		return c.invRoot(x, logTop(of), k, prec)
	}
	mark := c.mark()
	prec += guard
	return c.keep(mark, c.inverse(c.invRoot(c.inverse(x, prec), logTop(of), k, prec), prec))
}

// invRoot takes one Newton step from half the precision, for |log x| < 2^top.
//
// For any y > 0 and r = 1 - x*y^k, x^(-1/k) = y*(1 + r/k + ...), and the
// coefficients that follow are all under 1.
func (c *calc[V]) invRoot(x V, top, k, prec int64) V {
	// A step loses twice the bits of k, which fits in 32.
	const loss = 3 * guard
	mark := c.mark()
	if prec <= 4*loss {
		log := c.times(c.log(x, top, prec+guard), big.NewRat(-1, k), prec+guard+max(top, 0))
		return c.keep(mark, c.exp(log, top, prec))
	}
	half := prec/2 + loss
	y := c.keep(mark, c.own(c.ops.Mid(c.invRoot(x, top, k, half), half)))
	prec += guard
	r := c.sub(c.int(1), c.mul(x, c.power(y, k, prec+guard), prec), prec)
	step := c.withTail(c.times(r, big.NewRat(1, k), half), r, 2)
	return c.keep(mark, c.add(y, c.mul(y, step, half), prec))
}
