package elem

import (
	"math"
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/series"
	"github.com/ludolph-cluster/ludolph/split"
)

// logRational sums a few series, if that is cheaper than logOf.
func (c *calc[V]) logRational(x *big.Rat, prec int64) (result V, cheap bool) {
	limit := float64(logCost)
	if c.route == Second {
		limit = expCost + 1
	}
	sum, cost := cheapestLog(x, c.route, prec)
	if cost > limit {
		return result, false
	}
	return c.combine(sum, prec+guard), true
}

// cheapestLog tries log(x) by itself, after taking out a power of two, and by a
// Machin-like formula. The two routes draw on different families of series.
func cheapestLog(x *big.Rat, route Route, prec int64) (best combination, cost float64) {
	cost = math.Inf(1)
	if !worthSplitting(x, prec) {
		return nil, cost
	}
	log2, atanh := series.Log2(), func(z *big.Rat) *split.Series { return series.Atanh(z, 1) }
	if route == Second {
		log2, atanh = series.Log2Second(), series.AtanhTaylor
	}
	consider := func(sum combination) {
		if c := sum.cost(prec); c < cost {
			best, cost = sum, c
		}
	}

	nearest := int64(x.Num().BitLen() - x.Denom().BitLen())
	for _, twos := range []int64{0, nearest - 1, nearest, nearest + 1} {
		// log(y) = 2 atanh((y - 1)/(y + 1)).
		y, one := halved(x, twos), big.NewRat(1, 1)
		z := new(big.Rat).Sub(y, one)
		z.Quo(z, y.Add(y, one))
		if new(big.Rat).Abs(z).Cmp(big.NewRat(4, 5)) > 0 {
			continue
		}
		var sum combination
		if twos != 0 {
			sum = append(sum, multiple{twos, log2})
		}
		if z.Sign() != 0 {
			sum = append(sum, multiple{2, atanh(z)})
		}
		consider(sum)
	}

	if powers, smooth := smallPrimePowers(x); smooth {
		var sum combination
		for _, term := range machinLogs {
			var factor int64
			for i, power := range powers {
				factor += power * term.weights[i]
			}
			sum = append(sum, multiple{factor, atanh(big.NewRat(1, term.denominator))})
		}
		consider(sum)
	}
	return best, cost
}

var smallPrimes = [4]int64{2, 3, 5, 7}

// machinLogs gives the logarithm of each of smallPrimes as a sum of
// weight * atanh(1/denominator).
var machinLogs = []struct {
	denominator int64
	weights     [4]int64
}{
	{251, [4]int64{144, 228, 334, 404}},
	{449, [4]int64{54, 86, 126, 152}},
	{4801, [4]int64{-38, -60, -88, -106}},
	{8749, [4]int64{62, 98, 144, 174}},
}

// smallPrimePowers writes x as a product of powers of smallPrimes, if it is one
// and its numerator and denominator are words.
func smallPrimePowers(x *big.Rat) (powers [4]int64, smooth bool) {
	if !x.Num().IsInt64() || !x.Denom().IsInt64() {
		return powers, false
	}
	p, q := x.Num().Int64(), x.Denom().Int64()
	for i, prime := range smallPrimes {
		for ; p%prime == 0; p /= prime {
			powers[i]++
		}
		for ; q%prime == 0; q /= prime {
			powers[i]--
		}
	}
	return powers, p == 1 && q == 1
}
