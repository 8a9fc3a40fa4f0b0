package split

import (
	"github.com/ludolph-cluster/ludolph/internal/dyadic"
	"github.com/ludolph-cluster/ludolph/mp"
)

const (
	// forkBits is the size of a node that takes about a millisecond.
	forkBits = 1 << 18
	// forkedRoundedBits is the size up to which rounded nodes may be computed
	// side by side whatever their precision. Above it, each thread would need
	// the memory for a merge at the full precision.
	forkedRoundedBits = 1 << 26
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

// exactDepth is the first depth at which there are exact nodes.
func (l *layout) exactDepth() (depth int) {
	for !l.isExact(l.root.Precision, depth) {
		depth++
	}
	return depth
}

// setUp computes all that the nodes of the tree share.
func (t *tree) setUp(w *dyadic.Workspace, x *mp.Real) {
	s := t.series
	var argument *dyadic.Number
	if x != nil {
		argument = w.FromReal(x)
	}
	t.leaves = newLeaves(w, s, t.root.To, argument)
	t.forkTerms = roundUp(forkBits / t.termSize.t)
	if w.Context.Checking() {
		t.recurrence = newRecurrence(w.Context, s, t.leaves, x)
	}
	if len(t.stageDepths) > 0 {
		t.prepare(w)
	}
	if len(s.Num.Factors) == 0 {
		t.powers = powers{}
	}
	if t.powers != nil && s.hasP(Range{}) {
		top := t.exactDepth()
		if top == 0 && t.root.Last {
			top = 1
		}
		t.tabulate(w, top)
	}
}

// release frees the transforms that setUp made.
func (t *tree) release() {
	for _, power := range t.powers {
		power.Release()
	}
	for _, stage := range t.stages {
		if stage != nil {
			stage.forP.Release()
			stage.forQ.Release()
		}
	}
}
