package elem

import "math"

// agmPrec is the precision from which the AGM gives the fastest logarithm.
const agmPrec = 5000

// logOf returns log(x), which is under 2^top, to prec bits after the point. The
// estimate of the result may be empty. The second route never takes the AGM.
func (c *calc[V]) logOf(x V, top int64, result estimate, prec int64) V {
	// Close to 1, the AGM would need many more squarings, and exp needs fewer.
	const closeToOne = -64
	if c.route == First && prec >= agmPrec && result.sign != 0 && result.lo > max(closeToOne, result.hi-1) {
		return c.logByMean(x, result, prec)
	}
	if result.ball != nil {
		top = min(top, result.top())
	}
	return c.log(x, top, prec)
}

// logTop returns a k with |log x| < 2^k.
func logTop(x estimate) int64 {
	return ceil(math.Log2(max(math.Abs(x.lo), math.Abs(x.hi)) + 0x1p-20))
}

// log corrects a short guess y by the logarithm of x exp(-y), which is close to
// 1. The result is under 2^top.
func (c *calc[V]) log(x V, top, prec int64) V {
	seed := seedBits(prec)
	if seed == 0 || -top >= seed {
		return c.logByRoots(x, top, prec)
	}
	mark := c.mark()
	prec += guard
	guess := c.keep(mark, c.window(c.log(x, top, seed), exact, -seed))
	ratio := c.mul(x, c.exp(c.neg(guess), top+1, prec), prec)
	rest := c.logNearOne(ratio, seed-2, prec)
	return c.keep(mark, c.add(guess, rest, prec+max(top, 0)))
}

func (c *calc[V]) logByRoots(x V, top, prec int64) V {
	mark := c.mark()
	top = max(top, -prec)
	roots := max(top+2*rootDepth(prec), 0)
	if c.route == Second {
		roots++
	}
	prec += roots + guard
	for range roots {
		x = c.keep(mark, c.sqrt(x, prec))
	}
	return c.keep(mark, c.scale(c.logNearOne(x, roots-top-1, prec), roots))
}

// logNearOne returns log(x) for |x - 1| < 2^-gain.
func (c *calc[V]) logNearOne(x V, gain, prec int64) V {
	mark := c.mark()
	excess := c.sub(x, c.int(1), prec)
	prec = max(prec-gain, leastPrec)
	return c.keep(mark, c.mul(excess, c.taylor(logSeries, excess, gain, prec), prec))
}

// logByMean uses Jacobi's identity log(1/q) = pi / agm(theta2(q)^2, theta3(q)^2)
// at q = u^4, where u is x^(2^k) or its inverse. That is so small that
//
//	theta2 = 2u (1 + q^2 + ...),  theta3 = 1 + 2 (q + q^4 + ...)
//
// omit only powers from q^6 on, and no constant is needed but pi.
func (c *calc[V]) logByMean(x V, result estimate, prec int64) V {
	const firstOmitted = 6
	prec += max(result.top(), 0) + 3*guard
	pi := c.pi(prec)
	mark := c.mark()
	squarings := max(ceil(math.Log2(float64(prec)*math.Ln2/(4*firstOmitted))-result.lo), 0)
	bitsOfU := func(log2OfLog float64) float64 { return math.Exp2(log2OfLog+float64(squarings)) / math.Ln2 }
	precOf := func(powerOfQ float64) int64 { return max(prec-ceil(4*powerOfQ*bitsOfU(result.lo)), leastPrec) }

	u := c.squareTimes(mark, x, squarings, prec)
	if result.sign > 0 {
		u = c.inverse(u, prec)
	}
	q := c.square(c.square(u, precOf(1)), precOf(1))
	q2 := c.square(q, precOf(2))
	one := c.int(1)
	halfTheta2 := c.add(u, c.mul(u, c.withTail(q2, q, firstOmitted), precOf(2)), prec)
	theta3 := c.add(one, c.scale(c.withTail(c.add(q, c.square(q2, precOf(4)), precOf(1)), q, firstOmitted), 1), prec)

	// The first step of the mean needs no square root.
	theta2 := c.scale(halfTheta2, 1)
	a := c.scale(c.add(c.square(theta2, prec), c.square(theta3, prec), prec), -1)
	b := c.mul(theta2, theta3, prec)
	mean := c.mean(mark, a, b, bitsOfU(result.hi)-2, prec)
	log := c.scale(c.div(c.mul(pi, mean.den, prec), mean.num, prec), -2-squarings)
	if result.sign < 0 {
		log = c.neg(log)
	}
	return c.keep(mark, log)
}
