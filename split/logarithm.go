package split

import (
	"math"
	"math/big"
)

// Sizes decide where a range is cut and how much of a value is kept, so they
// must come out the same on every machine. Hence this package has a logarithm
// of its own, and sends every product of floats that is added to something
// through mul, which stops the compiler from fusing the two operations.

func mul(x, y float64) float64 { return float64(x * y) }

// log2 is within 2^-50 * (1 + |log2 x|) of the logarithm of a positive x.
func log2(x float64) float64 {
	fraction, exp := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exp = mul(2, fraction), exp-1
	}
	// This is the series of atanh at |z| < 0.172, which leaves a tail under 2^-58.
	z := (fraction - 1) / (fraction + 1)
	square, sum := mul(z, z), 0.0
	for odd := 21.0; odd > 0; odd -= 2 {
		sum = mul(sum, square) + 1/odd
	}
	return float64(exp) + mul(mul(z, sum), 2*math.Log2E)
}

// log2Big is log2 of |n|, and takes zero for one.
func log2Big(n *big.Int) float64 {
	if n.Sign() == 0 {
		return 0
	}
	dropped := max(n.BitLen()-64, 0)
	if dropped > 0 {
		n = new(big.Int).Rsh(n, uint(dropped))
	}
	top, _ := n.Float64()
	return log2(math.Abs(top)) + float64(dropped)
}

func (f Factor) at(k int64) float64 {
	return mul(float64(f.Slope), float64(k)) + float64(f.Offset)
}

// log2Below is log2 of the product of f(j) over j < k, to within 1/8 and the
// rounding of floats.
//
// With x = f(k)/Slope and y = f(1)/Slope, the product over 1 <= j < k is
// Slope^(k-1) * Gamma(x)/Gamma(y). In Stirling's formula ln Gamma(x) exceeds
// (x - 1/2) ln x - x + ln sqrt(2 pi) by between 0 and 1/(12x), and x, y > 1.
func (f Factor) log2Below(k int64) float64 {
	if k == 0 {
		return 0
	}
	slope := float64(f.Slope)
	x, y := f.at(k)/slope, f.at(1)/slope
	gammas := mul(x-0.5, log2(x)) - mul(y-0.5, log2(y))
	return log2(f.at(0)) + gammas + mul(float64(k-1), log2(slope)-math.Log2E)
}

// log2Below is log2 of the absolute value of the product of p(j) over j < k.
func (p Product) log2Below(k int64) float64 {
	sum := mul(float64(k), log2Big(p.constant()))
	for _, f := range p.Factors {
		sum += f.log2Below(k)
	}
	return sum
}

// log2At is log2 of |p(k)|.
func (p Product) log2At(k int64) float64 {
	sum := log2Big(p.constant())
	for _, f := range p.Factors {
		sum += log2(f.at(k))
	}
	return sum
}

// roundUp converts a size to an integer, saturating far from overflow.
func roundUp(x float64) int64 {
	return int64(math.Ceil(min(max(x, -1<<59), 1<<59)))
}
