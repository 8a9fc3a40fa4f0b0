package series

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/split"
)

// Exp sums to exp(x). For a negative x the terms exceed the sum by a factor
// of up to exp(-2x), which the precision must allow for.
func Exp(x *big.Rat) *split.Series {
	return &split.Series{
		Num: split.Product{Const: x.Num()},
		Den: split.Product{Const: x.Denom(), Factors: linear(1, 1)},
	}
}

// Sin sums to sin(x).
func Sin(x *big.Rat) *split.Series { return odd(x, inSquare(x, -1, nil, linear(2, 2, 3))) }

// AtanTaylor sums to atan(x) for |x| < 1.
func AtanTaylor(x *big.Rat) *split.Series {
	return odd(x, inSquare(x, -1, linear(2, 1), linear(2, 3)))
}

// AtanhTaylor sums to atanh(x) for |x| < 1.
func AtanhTaylor(x *big.Rat) *split.Series {
	return odd(x, inSquare(x, 1, linear(2, 1), linear(2, 3)))
}

// Atan sums to scale * atan(x) for |x| <= 2. Its terms fall by the factor
// 4x^6/(27(1+x^2)^2), so it is faster than [AtanTaylor].
func Atan(x *big.Rat, scale int64) *split.Series { return sextic(x, -1, scale) }

// Atanh sums to scale * atanh(x) for |x| <= 4/5. Its terms fall by the factor
// 4x^6/(27(1-x^2)^2), so it is faster than [AtanhTaylor].
func Atanh(x *big.Rat, scale int64) *split.Series { return sextic(x, 1, scale) }

// At returns s with its term ratio multiplied by an argument y. So
// At(Exp(1), y) sums to exp(y), and At(Sin(1), y) to sin(x)/x where y = x^2.
func At(s *split.Series, y split.Argument) *split.Series {
	with := *s
	with.Argument = &y
	return &with
}

// inSquare has the term ratio sign * x^2 * num/den.
func inSquare(x *big.Rat, sign int64, num, den []split.Factor) *split.Series {
	return &split.Series{
		Num: split.Product{Const: times(big.NewInt(sign), x.Num(), x.Num()), Factors: num},
		Den: split.Product{Const: times(x.Denom(), x.Denom()), Factors: den},
	}
}

// odd multiplies a series without a weight by x.
func odd(x *big.Rat, s *split.Series) *split.Series {
	s.Weight, s.Divisor = []*big.Int{x.Num()}, x.Denom()
	return s
}

// sextic is Zuniga's family of series for logarithms. With z = sign * x^2,
// atanh(x) or atan(x) is x/(3(1-z)^2) times the sum of [fromOne] with
//
//	weight(n) = (18 - 30z + 8z^2) n - (3 - 5z),
//	num(n)    = n (2n-1) * 8z^3/(3(1-z)^2),
//	den(n)    = (6n-1) (6n-5).
func sextic(x *big.Rat, sign, scale int64) *split.Series {
	z := ratTimes(big.NewRat(sign, 1), x, x)
	common := new(big.Rat).Inv(polynomial(z, 3, -6, 3))
	ratio := ratTimes(big.NewRat(8, 1), z, z, z, common)

	// The constant of den also divides the first term, so the weight undoes it.
	outside := ratTimes(big.NewRat(scale, 1), x, common, new(big.Rat).SetInt(ratio.Denom()))
	constant := ratTimes(outside, polynomial(z, -3, 5))
	slope := ratTimes(outside, polynomial(z, 18, -30, 8))
	s := fromOne(1,
		split.Product{Const: ratio.Num(), Factors: append(linear(1, 0), linear(2, -1)...)},
		split.Product{Const: ratio.Denom(), Factors: linear(6, -1, -5)},
		[]*big.Int{times(constant.Num(), slope.Denom()), times(slope.Num(), constant.Denom())})
	s.Divisor = times(s.Divisor, constant.Denom(), slope.Denom())
	return s
}
