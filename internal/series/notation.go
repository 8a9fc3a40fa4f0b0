package series

import (
	"math/big"
	"slices"

	"github.com/ludolph-cluster/ludolph/split"
)

// linear returns the factor slope*k + offset for each offset.
func linear(slope int64, offsets ...int64) []split.Factor {
	factors := make([]split.Factor, len(offsets))
	for i, offset := range offsets {
		factors[i] = split.Factor{Slope: slope, Offset: offset}
	}
	return factors
}

func product(constant int64, factors ...[]split.Factor) split.Product {
	return split.Product{Const: big.NewInt(constant), Factors: slices.Concat(factors...)}
}

func integers(values ...int64) []*big.Int {
	list := make([]*big.Int, len(values))
	for i, value := range values {
		list[i] = big.NewInt(value)
	}
	return list
}

// fromOne converts the form in which most fast series are published: the sum
// over n >= 1 of
//
//	weight(n) * num(1) * ... * num(n-1) / (den(1) * ... * den(n) * divisor).
func fromOne(divisor int64, num, den split.Product, weight []*big.Int) *split.Series {
	first := times(big.NewInt(divisor), den.Const)
	for _, f := range den.Factors {
		first.Mul(first, big.NewInt(f.Slope+f.Offset))
	}
	// Repeated synthetic division turns weight(n) into weight(k+1).
	for done := range weight {
		for i := len(weight) - 2; i >= done; i-- {
			weight[i].Add(weight[i], weight[i+1])
		}
	}
	return &split.Series{Num: advanced(num, 1), Den: advanced(den, 2), Weight: weight, Divisor: first}
}

// advanced returns p(k + steps).
func advanced(p split.Product, steps int64) split.Product {
	for i, f := range p.Factors {
		p.Factors[i].Offset += steps * f.Slope
	}
	return p
}

func times(factors ...*big.Int) *big.Int {
	result := big.NewInt(1)
	for _, f := range factors {
		result.Mul(result, f)
	}
	return result
}

func ratTimes(factors ...*big.Rat) *big.Rat {
	result := big.NewRat(1, 1)
	for _, f := range factors {
		result.Mul(result, f)
	}
	return result
}

// polynomial takes its coefficients with the constant first.
func polynomial(z *big.Rat, coefficients ...int64) *big.Rat {
	value := new(big.Rat)
	for _, c := range slices.Backward(coefficients) {
		value.Add(value.Mul(value, z), big.NewRat(c, 1))
	}
	return value
}
