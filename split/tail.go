package split

import "math"

// height is log2 of |r(0) * ... * r(k-1)|, with the argument at its bound.
func (s *Series) height(k int64) float64 {
	return s.Num.log2Below(k) - s.Den.log2Below(k) + mul(float64(k), s.log2Argument())
}

func (s *Series) log2Argument() float64 {
	if s.Argument == nil {
		return 0
	}
	return float64(s.Argument.Log2)
}

// slack bounds the error of height at any index up to k. Stirling's formula
// gives 1/8 for each factor. Rounding gives under 2^-44 of the sum of the
// magnitudes: there are at most 131 terms, each good to 2^-48 of the sum of
// its own parts, which are under 2^7 * (k + 2^33) for a factor.
func (s *Series) slack(k int64) float64 {
	factors := float64(len(s.Num.Factors) + len(s.Den.Factors))
	constants := log2Big(s.Num.constant()) + log2Big(s.Den.constant()) + math.Abs(s.log2Argument())
	magnitudes := mul(float64(k), constants+2) + mul(float64(k+1<<33), 128*factors)
	return 1 + mul(factors, 0.125) + mul(magnitudes, 0x1p-44)
}

// weightDegree counts a harmonic weight as a degree, since it is under k + 1.
func (s *Series) weightDegree() float64 {
	if s.Harmonic {
		return float64(len(s.weight()))
	}
	return float64(len(s.weight()) - 1)
}

// log2Weight is log2 of W(k) = c * (k+1)^degree, where c is at least the sum
// of the absolute values of the coefficients. W bounds every weight.
func (s *Series) log2Weight(k int64) float64 {
	longest := 0
	for _, c := range s.weight() {
		longest = max(longest, c.BitLen())
	}
	return float64(longest) + log2(float64(len(s.weight()))) + mul(s.weightDegree(), log2(float64(k+1)))
}

// decay is a number of bits by which W(k) * |r(0) * ... * r(k-1)| falls at
// least at every step from n on. It is not positive if it may grow.
//
// A quotient of two linear factors is monotonic, so it stays between its
// value at n and its limit. The other factors of the denominator only grow.
func (s *Series) decay(n int64) float64 {
	if len(s.Num.Factors) > len(s.Den.Factors) {
		return 0
	}
	ratio := log2Big(s.Num.constant()) + s.log2Argument() - s.Den.log2At(n)
	for i, f := range s.Num.Factors {
		g := s.Den.Factors[i]
		ratio += log2(max(f.at(n), g.at(n)*float64(f.Slope)/float64(g.Slope)))
	}
	growth := mul(s.weightDegree(), math.Log2E) / float64(n+1)
	rounding := mul(s.slack(1), 0x1p-16)
	return -ratio - growth - rounding
}

// tail is at least log2 of the sum of the absolute values of the terms from n
// on, without the divisor and counting ratios only from the index from.
//
// The terms lie under a geometric series with the ratio 2^-d, and
// 1 - 2^-d >= min(d, 1)/2.
func (s *Series) tail(from, n int64) float64 {
	d := s.decay(n)
	if d <= 0 {
		return math.Inf(1)
	}
	first := s.height(n) - s.height(from) + mul(2, s.slack(n)) + s.log2Weight(n)
	return first + 1 - log2(min(d, 1))
}

// peak is the index of the largest term of a series that rises and then
// falls. Only precisions depend on it, never an error bound.
func (s *Series) peak() int64 {
	falls := func(k int64) bool { return s.Num.log2At(k)+s.log2Argument() <= s.Den.log2At(k) }
	if falls(0) {
		return 0
	}
	return search(0, s.limit(), falls)
}

// limit is an index that no range passes.
func (s *Series) limit() int64 {
	if s.Terms > 0 {
		return s.Terms
	}
	return maxIndex
}

// search returns the first index in (low, high) that is good, or else high.
// It widens its steps first, so that a near answer is found quickly.
func search(low, high int64, good func(int64) bool) int64 {
	for step := int64(1); high-low > 1; step = min(2*step, maxIndex) {
		middle := low + min(step, (high-low)/2)
		if good(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
