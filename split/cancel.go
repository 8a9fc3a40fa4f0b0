package split

import (
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/dyadic"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Cancelling common factors.
//
// A factor of both the P of one range and the Q of the next can be divided out
// of the two: every tuple above them then comes out smaller by that factor in
// all its values, and stands for the same fractions.
//
// Most of what there is to cancel is known without looking at the terms. Any n
// successive values of Slope*k + Offset hold each prime that does not divide
// Slope at least as often as n! does. So all nodes at one depth have the same
// large divisor, wherever their ranges lie, and its inverse is computed once.
//
// A division costs about half a level of merges and pays back on every level
// above, so it is done at only a few depths, the stages.

// stage is a depth at which a divisor is cancelled between all neighbours.
type stage struct {
	forP, forQ dyadic.Divisor
	residue    limb.Residue
}

const (
	// firstStageTerms is the length from which nodes have enough in common.
	firstStageTerms = 128
	// lastStageDepth leaves enough nodes to pay for the inverse.
	lastStageDepth = 4
	// stageShare is the least that a stage must remove, relative to what it
	// leaves. The time varies by under 3% between 0.2 and 0.45.
	stageShare = 0.3
)

// cancelled is about the number of bits that the stages up to nodes of n terms
// take from each term: log2(n!)/n less the twos, for each pair of factors.
func (s *Series) cancelled(n int64) float64 {
	pairs := min(len(s.Num.Factors), len(s.Den.Factors))
	return mul(float64(pairs), log2(float64(n))-2.5)
}

// stageDepths chooses the stages of a range, the deepest first.
func (s *Series) stageDepths(r Range) (depths []int) {
	terms := r.To - r.From
	if s.Harmonic || terms < firstStageTerms<<lastStageDepth {
		return nil
	}
	size := s.exactSize(r.From, r.To)
	perTerm := (size.p + size.q) / float64(2*terms)
	done := 0.0
	for depth := bits.Len64(uint64(terms/firstStageTerms)) - 1; depth >= lastStageDepth; depth-- {
		n := terms >> depth
		total := s.cancelled(n)
		gain, left := total-done, perTerm-total
		// Values that are rounded soon after would not repay the division.
		repays := mul(4*max(left, 1), float64(n)) <= float64(r.Precision)
		if repays && gain >= mul(stageShare, left) {
			depths, done = append(depths, depth), total
		}
	}
	return depths
}

// prepare fills t.stages.
func (t *tree) prepare(w *dyadic.Workspace) {
	depths := t.stageDepths
	t.stages = make([]*stage, depths[0]+1)
	primes := oddPrimes(t.shortest(depths[len(depths)-1]))
	for i, depth := range depths {
		// Each node at the stage below has given up its share already.
		below := depths[max(i-1, 0)]
		divisor := primeProduct(w, primes, func(prime int64) int64 {
			exponent := t.series.common(prime, t.shortest(depth))
			if i > 0 {
				exponent -= t.series.common(prime, t.shortest(below)) << (below - depth)
			}
			return exponent
		})
		t.stages[depth] = t.newStage(w, depth, divisor)
	}
}

// newStage sizes the inverse for the last node at the depth, which is longest.
func (t *tree) newStage(w *dyadic.Workspace, depth int, divisor *dyadic.Number) *stage {
	n := t.shortest(depth) + 1
	size := t.series.exactSize(t.root.To-n, t.root.To)
	gone := divisor.Bits()
	for below := depth + 1; below < len(t.stages); below++ {
		if t.stages[below] != nil {
			gone += t.stages[below].forP.Bits() << (below - depth)
		}
	}
	words := func(size float64) int { return int(max(roundUp(size)-gone, 0)/64) + 5 }
	p, q := words(size.p), words(size.q)
	inverse := w.Inverse(divisor, max(p, q))
	return &stage{
		forP:    w.NewDivisor(divisor, inverse, p),
		forQ:    w.NewDivisor(divisor, inverse, q),
		residue: w.Residue(divisor),
	}
}

// cancel divides the tuple of a node at a stage, on each side that has a
// neighbour.
func (t *tree) cancel(w *dyadic.Workspace, n node, z *exact) {
	stage := t.stages[n.depth]
	if n.from != t.root.From {
		z.Q = w.Over(z.Q, stage.forQ)
	}
	if n.to != t.root.To {
		z.P = w.Over(z.P, stage.forP)
	}
}

// common returns how often a prime is sure to divide both the P and the Q of
// any n terms.
func (s *Series) common(prime, n int64) int64 {
	var inFactorial int64
	for multiples := n / prime; multiples > 0; multiples /= prime {
		inFactorial += multiples
	}
	count := func(p Product) (exponent int64) {
		for _, f := range p.Factors {
			if f.Slope%prime != 0 {
				exponent += inFactorial
			}
		}
		if c := p.constant(); c.IsInt64() {
			for rest := c.Int64(); rest != 0 && rest%prime == 0; rest /= prime {
				exponent += n
			}
		}
		return exponent
	}
	return min(count(s.Num), count(s.Den))
}
