package elem

import (
	"math"
	"math/big"
)

// powerSeries is the sum of c(k) x^k, where c(0) = 1 and the function gives
// c(k)/c(k-1) as p/q, which is at most 1 in absolute value.
type powerSeries func(k int64) (p, q int64)

// expSeries is exp(x).
func expSeries(k int64) (p, q int64) { return 1, k }

// sinSeries is sin(y)/y at x = y^2.
func sinSeries(k int64) (p, q int64) { return -1, 2 * k * (2*k + 1) }

// logSeries is log(1+x)/x.
func logSeries(k int64) (p, q int64) { return -k, k + 1 }

// atanSeries is atan(y)/y at x = y^2.
func atanSeries(k int64) (p, q int64) { return 1 - 2*k, 2*k + 1 }

// meanSeries is 1/agm(1+y, 1-y) at x = y^2.
func meanSeries(k int64) (p, q int64) { return (2*k - 1) * (2*k - 1), 4 * k * k }

// taylor sums a power series at an x of full length, with |x| < 2^-gain.
//
// The n terms are taken in blocks of m, about the square root of n. Within a
// block there are only multiples of x, ..., x^m by small integers, so the whole
// takes 2m long products, and later blocks need ever less precision.
func (c *calc[V]) taylor(series powerSeries, x V, gain, prec int64) V {
	mark := c.mark()
	gain = min(gain, prec)
	terms := (prec + gain - 1) / gain
	m := ceil(math.Sqrt(float64(terms)))
	blocks := (terms + m - 1) / m
	precOfTerm := func(k int64) int64 { return max(prec-k*gain, 0) + guard }

	powers := []V{c.int(1), x}
	for j := int64(2); j < m || j == m && blocks > 1; j++ {
		powers = append(powers, c.mul(powers[j/2], powers[j-j/2], precOfTerm(j)))
	}

	// The blocks from first on, divided by their leading term, are sum/divisor.
	var sum V
	divisor := big.NewInt(1)
	inner := c.mark()
	for first := (blocks - 1) * m; first >= 0; first -= m {
		weights := blockWeights(series, first, m)
		block := c.int(0)
		for j := m - 1; j >= 0; j-- {
			p := precOfTerm(first + j)
			block = c.add(block, c.mul(powers[j], c.big(weights[j]), p), p)
			c.release(inner, sum, block)
		}
		if first+m < terms {
			p := precOfTerm(first + m)
			rest := c.mul(c.mul(sum, powers[m], p), c.big(weights[m]), p)
			block = c.add(c.mul(block, c.big(divisor), precOfTerm(first)), rest, precOfTerm(first))
		}
		sum = c.keep(inner, block)
		divisor = new(big.Int).Mul(divisor, weights[0])
	}
	c.release(mark, sum)
	return c.keep(mark, c.withTail(c.div(sum, c.big(divisor), prec+guard), x, blocks*m))
}

// blockWeights returns m+1 integers in proportion to c(first), ..., c(first+m).
func blockWeights(series powerSeries, first, m int64) []*big.Int {
	weights := make([]*big.Int, m+1)
	weights[0] = big.NewInt(1)
	for j := int64(1); j <= m; j++ {
		p, q := series(first + j)
		weights[j] = new(big.Int).Mul(weights[j-1], big.NewInt(p))
		for _, earlier := range weights[:j] {
			earlier.Mul(earlier, big.NewInt(q))
		}
	}
	return weights
}

// oddTaylor returns x times a power series at x^2, for |x| < 2^-gain, to prec
// bits after the point.
func (c *calc[V]) oddTaylor(series powerSeries, x V, gain, prec int64) V {
	mark := c.mark()
	prec = max(prec-gain, leastPrec)
	square := c.square(x, max(prec-2*gain, 0)+guard)
	return c.keep(mark, c.mul(x, c.taylor(series, square, 2*gain, prec), prec+guard))
}
