package shard

import (
	"math"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Term is one addend of a Sum: a stored natural number times 2^Exp.
type Term struct {
	Layout   Layout       `json:"layout"`
	Negative bool         `json:"negative,omitempty"`
	Exp      int64        `json:"exp"`
	Bits     int64        `json:"bits"`    // at least its length
	Residue  limb.Residue `json:"residue"` // what it should have
}

// Sum is the wave that adds terms exactly and keeps a window of the result.
//
// The exact sum is cut into segments, a task each. Those inside the window are
// written as the shards of the result. Those outside are computed all the
// same, so that carries and residues account for every bit.
//
// A task guesses its incoming carry from the few limbs below its segment. That
// is wrong only when a carry ripples through all of them, which [Sum.Settle]
// sees. It then has the wave run again with the true carries.
type Sum struct {
	Terms []Term `json:"terms"`
	// Negated says that the signs of the terms were turned, to get a sum that
	// is not negative.
	Negated bool  `json:"negated,omitempty"`
	Origin  int64 `json:"origin"` // bit 0 of the sum has the weight 2^Origin
	Limbs   int64 `json:"limbs"`  // of the exact sum
	// The window is the KeepBits bits from limb KeepFrom on.
	KeepFrom   int64 `json:"keep_from"`
	KeepBits   int64 `json:"keep_bits"`
	ShardLimbs int64 `json:"shard_limbs"`
	// Carries, if known, are the carries into each task's segment.
	Carries []int64 `json:"carries,omitempty"`
}

// NewSum plans the sum of one or two terms, of which the bits with weights
// from 2^low to under 2^high are kept. The larger term should come first.
func NewSum(terms []Term, high, low int64, c Capacity) Sum {
	bottom, top := arith.Exact, -arith.Exact
	for _, t := range terms {
		bottom, top = min(bottom, t.Exp), max(top, t.Exp+t.Bits+int64(len(terms)-1))
	}
	s := Sum{Terms: terms, Origin: bottom}
	if terms[0].Negative {
		s = s.negated()
	}
	if low = min(low, top); low > bottom {
		s.KeepFrom = ceilDiv(low-bottom, 64)
		s.Origin = low - 64*s.KeepFrom
	}
	s.Limbs = ceilDiv(top-s.Origin, 64)
	s.KeepBits = max(min(high, top)-max(low, bottom), 0)

	kept := ceilDiv(s.KeepBits, 64)
	longest := max(c.Limbs/2, 1)
	spread := max(ceilDiv(s.Limbs, int64(c.Workers)), minSpreadLimbs)
	s.ShardLimbs = min(longest, spread)
	if 2*kept > s.ShardLimbs {
		s.ShardLimbs = ceilDiv(kept, ceilDiv(kept, s.ShardLimbs))
	}
	return s
}

// minSpreadLimbs is the least work for which a further task pays.
const minSpreadLimbs = 1 << 19

func (s Sum) negated() Sum {
	s.Terms = slices.Clone(s.Terms)
	for i := range s.Terms {
		s.Terms[i].Negative = !s.Terms[i].Negative
	}
	s.Negated = !s.Negated
	s.Carries = nil
	return s
}

// segment is the limbs [from, to) of the exact sum.
type segment struct {
	from, to int64
	kept     bool
}

// regions returns the window, then what lies below it, then above. Tasks are
// numbered in this order, so that shard i of the result is part i.
func (s Sum) regions() [3]segment {
	end := s.KeepFrom + ceilDiv(s.KeepBits, 64)
	return [3]segment{{s.KeepFrom, end, true}, {0, s.KeepFrom, false}, {end, s.Limbs, false}}
}

func (s Sum) tasksIn(region segment) int { return int(ceilDiv(region.to-region.from, s.ShardLimbs)) }

func (s Sum) segment(index int) segment {
	for _, region := range s.regions() {
		if index < s.tasksIn(region) {
			from := region.from + int64(index)*s.ShardLimbs
			return segment{from, min(from+s.ShardLimbs, region.to), region.kept}
		}
		index -= s.tasksIn(region)
	}
	return segment{}
}

// Width implements Wave.
func (s Sum) Width() int {
	r := s.regions()
	return s.tasksIn(r[0]) + s.tasksIn(r[1]) + s.tasksIn(r[2])
}

// PartLimbs implements Wave.
func (s Sum) PartLimbs(index int) int64 {
	if seg := s.segment(index); seg.kept {
		return seg.to - seg.from
	}
	return 0
}

// Cost implements Wave.
func (s Sum) Cost(threads int) Cost {
	var stored int64
	for _, t := range s.Terms {
		stored += t.Layout.Runs * t.Layout.RunLimbs
	}
	limbs := min(s.ShardLimbs, s.Limbs)
	read := int64(math.Ceil(float64(stored) / float64(s.Width())))
	return Cost{
		Seconds: arith.LinearSeconds(2*read + 2*limbs),
		Memory:  limbs + int64(threads)*(s.slice(threads)+1),
		Read:    read,
		Written: ceilDiv(s.KeepBits, 64*int64(s.Width())),
	}
}

// slice is the length that one thread adds at a time.
func (s Sum) slice(threads int) int64 {
	return max(min(sliceLimbs, ceilDiv(s.ShardLimbs, 2*int64(threads))), guessLimbs)
}
