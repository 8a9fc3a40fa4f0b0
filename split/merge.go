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

// roundingBits says how far rounding can move a Q: a product of exact values
// that is rounded again is off by under 2^(roundingBits-prec) of itself.
const roundingBits = 9

// Merge joins the tuples x and y of two ranges that [Series.Cut] returned,
// and frees them. Pass an *mp.Context as ops.
func Merge[V any](ops arith.Primitives[V], s *Series, left, right Range, x, y Tuple[V]) Tuple[V] {
	joined := Range{From: left.From, To: right.To, Precision: left.Precision, Last: right.Last}
	prec := joined.Precision

	sum := func(a, b V) V {
		defer ops.Free(a, b)
		return ops.Add(a, b, prec)
	}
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
		z.DQ = ops.MulAdd(x.DQ, y.Q, x.Q, y.DQ, prec)
		z.DT = sum(ops.MulAdd(x.DT, y.Q, x.T, y.DQ, prec), carried(y.DT))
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
	first := ops.Mul(x.T, y.Q, prec)
	ops.Free(x.T)
	z.T = sum(first, rest)
	z.Q = ops.Mul(x.Q, y.Q, prec)
	ops.Free(x.Q, y.Q)
	return settle(ops, s, joined, z)
}

// settle rounds a tuple to the precision of its range, and frees it. Its Q
// must be exact, or the rounded product of two exact values.
//
// An error in Q would be counted twice at the next merge, in the numerator and
// the denominator of the left sum, where it really cancels. So Q is taken to
// be exact, and the numerators answer for it. That is what lets a right range
// have less precision than a left one.
func settle[V any](ops arith.Primitives[V], s *Series, r Range, z Tuple[V]) Tuple[V] {
	for _, slot := range z.Slots(s, r) {
		x, prec := *slot, r.Precision
		if slot == &z.P {
			prec = s.precisionAt(r, r.To)
		}
		switch {
		case s.Harmonic:
			*slot = ops.Round(x, prec)
		case slot == &z.Q:
			*slot = ops.Mid(x, prec)
		default:
			rounded := ops.Round(x, prec)
			*slot = ops.Widen(rounded, roundingBits-r.Precision, rounded)
			ops.Free(rounded)
		}
		ops.Free(x)
	}
	return z
}
