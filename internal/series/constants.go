// Package series is the catalogue of formulas: each function describes one
// series for package split, and its comment says what the sum T/Q is.
package series

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/split"
)

// Chudnovsky sums to sqrt(10005)/pi, at 47.1 bits a term.
func Chudnovsky() *split.Series {
	return &split.Series{
		Num:     product(-1, linear(6, 1, 5), linear(2, 1)),
		Den:     product(640320*640320*640320/24, linear(1, 1, 1, 1)),
		Weight:  integers(13591409, 545140134),
		Divisor: big.NewInt(426880),
	}
}

// Ramanujan sums to sqrt(2)/pi, at 26.5 bits a term.
func Ramanujan() *split.Series {
	return &split.Series{
		Num:     product(1, linear(4, 1, 3), linear(2, 1)),
		Den:     product(396*396*396*396/8, linear(1, 1, 1, 1)),
		Weight:  integers(4*1103, 4*26390),
		Divisor: big.NewInt(9801),
	}
}

// Zeta3 sums to zeta(3), by Zuniga's fastest series of 2023.
func Zeta3() *split.Series {
	return fromOne(48,
		product(-1, linear(1, 0, 0, 0, 0, 0), linear(2, -1, -1, -1), linear(3, -1, -2), linear(4, -1, -3), linear(6, -1, -5)),
		product(270, linear(9, -1, -2, -4, -5, -7, -8), linear(10, -1, -3, -7, -9), linear(12, -1, -5, -7, -11)),
		integers(-3143448000, 156286859400, -3292502315430, 38721705264979, -282805786014979, 1352700034136826,
			-4348596587040104, 9451223531851808, -13684352515879536, 12632254526031264, -6719460725627136,
			1565994397644288))
}

// Zeta3Second sums to zeta(3), by another of Zuniga's series.
func Zeta3Second() *split.Series {
	return fromOne(12,
		product(1, linear(1, 0, 0, 0, 0, 0), linear(2, -1), linear(3, -1, -2), linear(4, -1, -3)),
		product(42, linear(6, -1, -1, -5, -5), linear(7, -1, -2, -3, -4, -5, -6)),
		integers(-75600, 2114280, -24133842, 144859115, -491213175, 938536090, -935880048, 376698240))
}

// Catalan sums to Catalan's constant, by the Pilehroods' series of 2010.
func Catalan() *split.Series {
	return fromOne(2,
		product(32, linear(1, 0, 0, 0), linear(2, -1)),
		product(9, linear(6, -1, -1, -5, -5)),
		integers(15, -184, 580))
}

// CatalanSecond sums to Catalan's constant, by Zuniga's series of 2023.
func CatalanSecond() *split.Series {
	return fromOne(6,
		product(-128, linear(1, 0, 0, 0), linear(2, -1), linear(3, -1, -2), linear(6, -1, -5)),
		product(5, linear(10, -1, -3, -7, -9), linear(12, -1, -5, -7, -11)),
		integers(17325, -536620, 6004944, -30494304, 76613904, -92809152, 43203456))
}

// Log2 sums to log(2), by Zuniga's series of 2024.
func Log2() *split.Series { return Atanh(big.NewRat(1, 3), 2) }

// Log2Second sums to log(2), by another of Zuniga's series.
func Log2Second() *split.Series {
	return fromOne(2,
		product(1, linear(1, 0), linear(2, -1), linear(6, -1, -5)),
		product(9720, linear(10, -1, -3, -7, -9)),
		integers(-295245, 4353342, -15397068, 13885704))
}

// BrentMcMillan is the harmonic series with the terms (n^k/k!)^2. Call its sum
// B = T/Q, and C the sum of [BrentMcMillanCorrection]. Then Euler's constant is
//
//	DQ/Q - DT/T - C/B^2 - log(n)
//
// with an error under 24 exp(-8n), by Brent and Johansson's theorem. It is
// fastest if n has a small odd part.
func BrentMcMillan(n int64) *split.Series {
	return &split.Series{
		Num:      split.Product{Const: times(big.NewInt(n), big.NewInt(n))},
		Den:      product(1, linear(1, 1, 1)),
		Harmonic: true,
	}
}

// BrentMcMillanCorrection is the sum over k < 2n of (2k)!^3/(k!^4 (16n)^(2k)),
// divided by 4n. It needs only half the precision, as B^2 is near exp(4n).
func BrentMcMillanCorrection(n int64) *split.Series {
	return &split.Series{
		Num:     product(1, linear(2, 1, 1, 1)),
		Den:     split.Product{Const: times(big.NewInt(32*n), big.NewInt(n)), Factors: linear(1, 1)},
		Divisor: big.NewInt(4 * n),
		Terms:   2 * n,
	}
}
