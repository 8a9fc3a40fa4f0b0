package elem

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/series"
)

func (c *calc[V]) zeta3(prec int64) V {
	if c.route == First {
		return c.value(series.Zeta3(), prec+guard)
	}
	return c.value(series.Zeta3Second(), prec+guard)
}

func (c *calc[V]) catalan(prec int64) V {
	if c.route == First {
		return c.value(series.Catalan(), prec+guard)
	}
	return c.value(series.CatalanSecond(), prec+guard)
}

// euler uses the formula of [series.BrentMcMillan], with another n on each route.
func (c *calc[V]) euler(prec int64) V {
	mark := c.mark()
	prec += 2 * guard
	half := prec/2 + 2*guard
	n := eulerParameters(prec)[c.route]

	var none V
	t := c.tuple(series.BrentMcMillan(n), none, prec)
	result := c.sub(c.div(t.DQ, t.Q, prec), c.div(t.DT, t.T, prec), prec)
	inverseSquare := c.square(c.div(t.Q, t.T, half), half)
	c.release(mark, result, inverseSquare)
	correction := c.mul(c.value(series.BrentMcMillanCorrection(n), half), inverseSquare, half)
	result = c.keep(mark, c.sub(result, correction, prec))

	log, cheap := c.logRational(big.NewRat(n, 1), prec)
	if !cheap {
		size := math.Log2(float64(n))
		logLog := math.Log2(size * math.Ln2)
		log = c.logOf(c.int(n), ceil(logLog)+1, estimate{sign: 1, lo: logLog - 0x1p-20, hi: logLog + 0x1p-20}, prec)
	}
	// 24 exp(-8n) is under 2^(5 - 11.54n).
	return c.keep(mark, c.widen(c.sub(result, log, prec), 5-int64(11.54*float64(n))))
}

// eulerParameters returns values of n that are large enough, cheapest first.
// Each has a small odd part.
func eulerParameters(prec int64) []int64 {
	least := ceil(float64(prec+5) / 11.54)
	unit := int64(1) << max(bits.Len64(uint64(least))-5, 0)
	costs := map[int64]float64{}
	var choices []int64
	for n := (least + unit - 1) / unit * unit; len(choices) < 8; n += unit {
		_, log := cheapestLog(big.NewRat(n, 1), First, prec)
		costs[n] = combination{{1, series.BrentMcMillan(n)}}.cost(prec) + min(log, logCost)
		choices = append(choices, n)
	}
	slices.SortStableFunc(choices, func(m, n int64) int { return cmp.Compare(costs[m], costs[n]) })
	return choices
}
