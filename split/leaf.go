package split

import (
	"math/bits"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/dyadic"
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// exact is a tuple in which nothing was rounded. Absent values are nil.
type exact = Tuple[*dyadic.Number]

// leafBits is the most that the values of a leaf of several terms may grow to.
// Beyond it, products of whole numbers beat products by single words.
const leafBits = 1536

// leaves makes the tuples of short ranges.
type leaves struct {
	num, den wordProduct // the den of a harmonic series lacks its k + 1
	weight   wordWeight
	harmonic bool
	termBits int // bounds the growth of T with each term
	// terms is the most that a leaf has. It is 1 if there are long factors.
	terms int64
	// These are the factors that fit no word, and the divisor; or nil.
	longNum, longDen, divisor *dyadic.Number
}

func newLeaves(w *dyadic.Workspace, s *Series, limit int64, argument *dyadic.Number) *leaves {
	den := s.Den
	if s.Harmonic {
		i := slices.Index(den.Factors, successor)
		den.Factors = slices.Concat(den.Factors[:i], den.Factors[i+1:])
	}
	l := &leaves{
		num:      arrange(s.Num, limit),
		den:      arrange(den, limit),
		weight:   arrangeWeight(s.weight(), limit),
		harmonic: s.Harmonic,
		longNum:  argument,
	}
	l.termBits = max(l.num.bits, l.den.bits)
	if s.Harmonic {
		l.termBits = max(l.num.bits, l.den.bits+bits.Len64(uint64(limit)))
	}
	if l.num.long != nil {
		l.longNum = w.FromBig(l.num.long)
		if argument != nil {
			l.longNum = w.Times(l.longNum, argument)
		}
	}
	if l.den.long != nil {
		l.longDen = w.FromBig(l.den.long)
	}
	if s.Divisor != nil {
		l.divisor = w.FromBig(s.Divisor)
	}
	l.terms = 1
	if l.longNum == nil && l.longDen == nil {
		l.terms = int64(max(leafBits/((l.termBits+1)*l.weight.words()), 1))
	}
	return l
}

// tuple returns the tuple of a range of at most l.terms terms.
func (l *leaves) tuple(w *dyadic.Workspace, from, to int64, withP bool) exact {
	z := l.fromWords(w, from, to, withP)
	if withP && l.longNum != nil {
		z.P = w.Times(z.P, l.longNum)
	}
	if l.longDen != nil {
		z.Q, z.T = w.Times(z.Q, l.longDen), w.Times(z.T, l.longDen)
		if l.harmonic {
			z.DQ, z.DT = w.Times(z.DQ, l.longDen), w.Times(z.DT, l.longDen)
		}
	}
	if from == 0 && l.divisor != nil {
		z.Q = w.Times(z.Q, l.divisor)
		if l.harmonic {
			z.DQ = w.Times(z.DQ, l.divisor)
		}
	}
	return z
}

// fromWords is tuple without the long factors. It takes the terms from the
// right, by Horner's rule:
//
//	Q = den(k)*Q,  T = weight(k)*Q + num(k)*T,  P = num(k)*P.
//
// The sums are in two's complement, and grow ahead of need, so that no step
// has to look at a sign or a carry.
func (l *leaves) fromWords(w *dyadic.Workspace, from, to int64, withP bool) exact {
	// A sum has at most 2^11 terms, a derivative 2^11 times as many.
	const headroom = 24
	length := func(terms int64, termBits, extra int) int { return (int(terms)*termBits+extra)/64 + 1 }
	room := length(to-from, l.termBits, l.weight.bits+headroom)
	scratch := w.Scratch(5*room + l.weight.words())
	clear(scratch)
	p, q, t, dq, dt := scratch[:room], scratch[room:2*room], scratch[2*room:3*room], scratch[3*room:4*room], scratch[4*room:5*room]
	weight := scratch[5*room:]
	p[0], q[0] = 1, 1

	limbs, alternates, n := w.Limbs, l.num.negative != l.den.negative, 1
	for k := to - 1; k >= from; k-- {
		for needed := length(to-k, l.termBits, l.weight.bits+headroom); n < needed; n++ {
			t[n], dt[n] = -(t[n-1] >> 63), -(dt[n-1] >> 63)
		}
		if l.harmonic {
			limbs.MulWord(dq[:n], dq[:n], uint64(k+1), 0)
			limbs.Add(dq[:n], dq[:n], q[:n])
			limbs.MulWord(q[:n], q[:n], uint64(k+1), 0)
		}
		for i := range l.den.groups {
			word := l.den.groups[i].at(k)
			limbs.MulWord(q[:n], q[:n], word, 0)
			if l.harmonic {
				limbs.MulWord(dq[:n], dq[:n], word, 0)
			}
		}
		for i := range l.num.groups {
			word := l.num.groups[i].at(k)
			limbs.MulWord(t[:n], t[:n], word, 0)
			if l.harmonic {
				limbs.MulWord(dt[:n], dt[:n], word, 0)
			}
			if withP {
				used := p[:length(to-k, l.num.bits, 0)]
				limbs.MulWord(used, used, word, 0)
			}
		}
		subtract := l.weight.at(weight, k) != (alternates && (k-from)&1 == 1)
		accumulate(limbs, t[:n], q, weight, subtract)
		if l.harmonic {
			accumulate(limbs, dt[:n], dq, weight, subtract)
		}
	}
	fault.Words(fault.Leaf, scratch[room:3*room])

	odd := (to-from)&1 == 1
	flip := odd && l.den.negative
	z := exact{Q: w.FromWords(flip, q), T: w.FromWords(abs(t) != flip, t)}
	if withP {
		z.P = w.FromWords(odd && l.num.negative, p)
	}
	if l.harmonic {
		z.DQ, z.DT = w.FromWords(flip, dq), w.FromWords(abs(dt) != flip, dt)
	}
	return z
}

// accumulate adds x*y to z, or subtracts it, modulo the length of z.
func accumulate(limbs limb.Kernel, z, x, y []uint64, subtract bool) {
	for i, word := range y {
		if subtract {
			limbs.SubMulWord(z[i:], x[:len(z)-i], word)
		} else {
			limbs.AddMulWord(z[i:], x[:len(z)-i], word)
		}
	}
}
