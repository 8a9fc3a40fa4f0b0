package split

const (
	// leastExactBits is the size below which rounding saves no time.
	leastExactBits = 1 << 13
	// exactShare is how far an exact node may exceed its precision. Rounding
	// less than that away does not pay for the transforms that are not shared.
	exactShare = 1.25
)

// layout is the shape of the tree of a range. It depends on nothing else.
type layout struct {
	series *Series
	root   Range
	// stageDepths are the depths at which factors cancel, the deepest first.
	stageDepths []int
	// termSize is the mean size that a term adds to an exact tuple.
	termSize size
}

func (s *Series) layout(r Range) layout {
	whole, terms := s.exactSize(r.From, r.To), float64(r.To-r.From)
	return layout{
		series:      s,
		root:        r,
		stageDepths: s.stageDepths(r),
		termSize:    size{p: whole.p / terms, q: whole.q / terms, t: whole.t / terms},
	}
}

// shortest returns the lesser of the two lengths of the nodes at a depth.
func (l *layout) shortest(depth int) int64 { return (l.root.To - l.root.From) >> depth }

// nodeSize is about the size of an exact tuple at a depth.
func (l *layout) nodeSize(depth int) size {
	gone := 0.0
	for _, stage := range l.stageDepths {
		if stage > depth {
			gone = l.series.cancelled(l.shortest(stage))
		}
	}
	left := func(termBits float64) float64 {
		return mul(max(termBits-gone, termBits/16), float64(l.shortest(depth)))
	}
	return size{p: left(l.termSize.p), q: left(l.termSize.q), t: left(l.termSize.t)}
}

// isExact reports whether a node is computed without rounding. Stages need that.
func (l *layout) isExact(precision int64, depth int) bool {
	if n := len(l.stageDepths); l.shortest(depth) <= 1 || n > 0 && depth >= l.stageDepths[n-1] {
		return true
	}
	return l.nodeSize(depth).t <= max(mul(exactShare, float64(precision)), leastExactBits)
}

// forks reports whether the halves of a rounded node are computed side by side.
// In a long node each thread would need the memory for a merge at the full
// precision, which only small precisions can afford.
func (l *layout) forks(depth int) bool {
	return l.nodeSize(depth).t <= max(2*float64(l.root.Precision), 1<<24)
}

// exactDepth is the first depth at which there are exact nodes.
func (l *layout) exactDepth() (depth int) {
	for !l.isExact(l.root.Precision, depth) {
		depth++
	}
	return depth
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
