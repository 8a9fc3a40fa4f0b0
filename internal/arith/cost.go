package arith

import "math"

// The estimates are for one core with the avx512 kernel. Plans compare them
// with each other, so only their ratios need to hold on another machine.

// ProductSeconds estimates a product of factors with these numbers of limbs.
func ProductSeconds(xLimbs, yLimbs int64) float64 {
	short, total := float64(min(xLimbs, yLimbs)), float64(xLimbs+yLimbs)
	return total * 0.7e-9 * min(math.Log2(2*short+2), short/4+1)
}

// LinearSeconds estimates one pass over that many limbs, such as a sum.
func LinearSeconds(limbs int64) float64 { return 0.6e-9 * float64(limbs) }
