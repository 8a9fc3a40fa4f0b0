package split

// Estimate predicts what [Evaluate] makes of a range.
type Estimate struct {
	// P, Q and T are about the lengths in bits of the mantissas in the tuple.
	// DQ and DT are as long as Q and T.
	P, Q, T int64
	// Seconds is the time on one core with the avx512 kernel.
	Seconds float64
}

// Estimate takes a few microseconds, however long the range is.
func (s *Series) Estimate(r Range) Estimate {
	size := s.exactSize(r.From, r.To)
	prec := float64(r.Precision)
	estimate := Estimate{Q: roundUp(min(size.q, prec)), T: roundUp(min(size.t, prec))}
	if s.hasP(r) {
		estimate.P = min(roundUp(size.p), s.precisionAt(r, r.To))
	}

	// Every level of the exact subtrees transforms all their words once, at a
	// cost that grows with the level. The levels above add up to about two
	// more, because their values stop growing.
	words := (mul(5, size.t) + mul(2, size.q) + mul(3, size.p)) / 64
	levels := max(log2(min(size.t, prec))-leafLevel, 1) + 2*max(1-prec/size.t, 0)
	if s.Harmonic {
		words = mul(words, 2.5)
	}
	estimate.Seconds = mul(mul(words, levels), wordSeconds+mul(levels, levelSeconds))
	return estimate
}

// The cost model, fitted to BenchmarkSum.
const (
	leafLevel    = 8
	wordSeconds  = 2e-9
	levelSeconds = 0.1e-9
)

// size holds lengths of mantissas in bits.
type size struct{ p, q, t float64 }

// exactSize is the size of the tuple of a range if nothing is rounded.
func (s *Series) exactSize(from, to int64) size {
	n := float64(to - from)
	p, pTwos := s.Num.size(from, to)
	q, qTwos := s.Den.size(from, to)
	if x := s.Argument; x != nil {
		p += mul(n, float64(x.Bits))
		pTwos += mul(n, float64(x.Log2-x.Bits))
	}
	// The terms of T run from about Q to about P, and so do their lowest bits.
	t := max(p+pTwos, q+qTwos) - min(pTwos, qTwos) + s.log2Weight(to)
	return size{p: p + 1, q: q + 1, t: t}
}

// size returns the length of the odd part of the product of p(k) over a range,
// and the number of its factors of two.
func (p Product) size(from, to int64) (odd, twos float64) {
	perTerm := p.constant().TrailingZeroBits()
	for _, f := range p.Factors {
		perTerm += uint(f.Slope & 1)
	}
	twos = mul(float64(to-from), float64(perTerm))
	total := p.log2Below(to) - p.log2Below(from)
	if to-from < from>>20 {
		// The difference would be lost in the rounding.
		total = mul(float64(to-from), p.log2At(to))
	}
	return max(total-twos, 0), twos
}
