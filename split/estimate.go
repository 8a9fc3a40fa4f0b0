package split

import "math"

// Estimate predicts what [Evaluate] makes of a range.
type Estimate struct {
	// P, Q and T are about the lengths in bits of the mantissas in the tuple.
	// DQ and DT are as long as Q and T.
	P, Q, T int64
	// Seconds is the time on one core with the avx512 kernel.
	Seconds float64
}

// Estimate takes some microseconds, however long the range is.
func (s *Series) Estimate(r Range) Estimate {
	l := s.layout(r)
	size, prec := l.nodeSize(0), float64(r.Precision)
	estimate := Estimate{Q: roundUp(min(size.q, prec)), T: roundUp(min(size.t, prec))}
	if s.hasP(r) {
		estimate.P = min(roundUp(size.p), s.precisionAt(r, r.To))
	}

	// The merges of a level take their operands from the level below.
	for depth := 1; l.shortest(depth) > 0; depth++ {
		size := l.nodeSize(depth)
		p, q, t := min(size.p, prec), min(size.q, prec), min(size.t, prec)
		bits := mul(2.5, t+q)
		if s.hasP(Range{}) {
			bits += mul(1.5, t) + mul(3, p)
		}
		if s.Harmonic {
			bits = mul(bits, 2.8)
		}
		estimate.Seconds += mul(math.Ldexp(bits, depth), bitSeconds(t))
	}
	estimate.Seconds += mul(float64(r.To-r.From), termSeconds)
	return estimate
}

// The cost model is fitted to BenchmarkEvaluate.
const termSeconds = 10e-9

// bitSeconds is the time that a transform takes for each bit, or its share of
// a direct product, if the operands have the given size.
func bitSeconds(size float64) float64 {
	return mul(max(log2(size+1)-8, 2), 0.005e-9)
}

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
