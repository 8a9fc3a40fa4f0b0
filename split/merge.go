package split

import "github.com/ludolph-cluster/ludolph/internal/arith"

// Tuple is a range of a series as fractions over one denominator. With the
// ratios counted from the start of the range, T/Q is the sum of its terms and
// P/Q the product of its ratios. So for the whole range T/Q is the sum.
//
// V is *mp.Real, or anything that stands for one.
type Tuple[V any] struct {
	// P is absent from the last range, and where it would always be 1.
	P V
	// Q is exact, unless the series is harmonic.
	Q V
	T V
	// DQ and DT are present if the series is harmonic. They are the
	// derivatives of Q and T by d, when Den has k + 1 + d in place of k + 1.
	// The sum with harmonic weights is (DQ/Q - DT/T) * T/Q.
	DQ, DT V
}

// Slots points to the values that are present in the tuple of a range, in the
// order Q, T, P, DQ, DT.
func (t *Tuple[V]) Slots(s *Series, r Range) []*V {
	slots := []*V{&t.Q, &t.T}
	if s.hasP(r) {
		slots = append(slots, &t.P)
	}
	if s.Harmonic {
		slots = append(slots, &t.DQ, &t.DT)
	}
	return slots
}

func (s *Series) hasP(r Range) bool {
	return !r.Last && (s.Argument != nil || len(s.Num.Factors) > 0 || s.Num.constant().Cmp(one) != 0)
}

// roundingBits says how inexact a product of exact values can be: its radius
// is under 2^(roundingBits-prec) of it.
const roundingBits = 8

// Merge joins the tuples x and y of two ranges that [Series.Cut] returned,
// and frees them. Pass an *mp.Context as ops.
func Merge[V any](ops arith.Primitives[V], s *Series, left, right Range, x, y Tuple[V]) Tuple[V] {
	joined := Range{From: left.From, To: right.To, Precision: left.Precision, Last: right.Last}
	m := merger[V]{ops: ops, prec: joined.Precision}

	// carried returns a sum from the right range on the scale of the left.
	carried := func(t V) V {
		if !s.hasP(left) {
			return t
		}
		defer ops.Free(t)
		return ops.Mul(x.P, t, right.Precision)
	}
	var z Tuple[V]
	if s.Harmonic {
		z.DQ = ops.MulAdd(x.DQ, y.Q, x.Q, y.DQ, m.prec)
		z.DT = m.sum(ops.MulAdd(x.DT, y.Q, x.T, y.DQ, m.prec), carried(y.DT))
		ops.Free(x.DQ, x.DT, y.DQ)
	}
	rest := carried(y.T)
	if s.hasP(joined) {
		z.P = ops.Mul(x.P, y.P, s.precisionAt(joined, joined.To))
		ops.Free(y.P)
	}
	if s.hasP(left) {
		ops.Free(x.P)
	}
	first := ops.Mul(x.T, y.Q, m.prec)
	ops.Free(x.T)
	z.T = m.sum(first, rest)
	z.Q = ops.Mul(x.Q, y.Q, m.prec)
	ops.Free(x.Q, y.Q)
	if s.Harmonic {
		return z
	}

	// An error in Q would be counted twice at the next merge, in the numerator
	// and the denominator of the left sum, where it really cancels. So Q is
	// taken to be exact and the numerators answer for it. That is what lets a
	// right range have less precision than a left one.
	rounded := z.Q
	z.Q = ops.Mid(rounded, arith.Exact)
	ops.Free(rounded)
	z.T = m.blurred(z.T)
	if s.hasP(joined) {
		z.P = m.blurred(z.P)
	}
	return z
}

// merger has the steps of a merge that use up their operands.
type merger[V any] struct {
	ops  arith.Primitives[V]
	prec int64
}

func (m merger[V]) sum(a, b V) V {
	defer m.ops.Free(a, b)
	return m.ops.Add(a, b, m.prec)
}

// blurred widens x by the relative error of one rounded product.
func (m merger[V]) blurred(x V) V {
	defer m.ops.Free(x)
	return m.ops.Widen(x, roundingBits-m.prec, x)
}
