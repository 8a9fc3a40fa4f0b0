package split

import (
	"github.com/ludolph-cluster/ludolph/internal/dyadic"
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// horner builds a leaf from its last term to its first:
//
//	Q = den(k)*Q,  T = weight(k)*Q + num(k)*T,  P = num(k)*P.
//
// The signs of num and den go into the weights. The sums are in two's
// complement and grow ahead of need, so no step looks at a sign or a carry.
type horner struct {
	*leaves
	limbs           limb.Kernel
	from, to        int64
	withP           bool
	p, q, t, dq, dt []uint64 // each with the capacity for the whole leaf
	value           []uint64 // of the weight
}

// fromWords returns the tuple of a leaf without the long factors.
func (l *leaves) fromWords(w *dyadic.Workspace, from, to int64, withP bool) exact {
	room := l.length(to - from)
	scratch := w.Scratch(5*room + l.weight.words())
	clear(scratch)
	part := func(i int) []uint64 { return scratch[i*room : i*room+1] }
	h := horner{
		leaves: l, limbs: w.Limbs, from: from, to: to, withP: withP,
		p: part(0), q: part(1), t: part(2), dq: part(3), dt: part(4), value: scratch[5*room:],
	}
	h.p[0], h.q[0] = 1, 1
	if l.packed > 0 {
		for k := to; k > from; k -= l.packed {
			h.prependPacked(max(k-l.packed, from), k)
		}
	} else {
		for k := to - 1; k >= from; k-- {
			h.prepend(k)
		}
	}
	fault.Words(fault.Leaf, scratch[room:3*room])

	odd := (to-from)&1 == 1
	flip := odd && l.den.negative
	z := exact{Q: w.FromWords(flip, h.q), T: w.FromWords(abs(h.t) != flip, h.t)}
	if withP {
		z.P = w.FromWords(odd && l.num.negative, h.p)
	}
	if l.harmonic {
		z.DQ, z.DT = w.FromWords(flip, h.dq), w.FromWords(abs(h.dt) != flip, h.dt)
	}
	return z
}

// length returns the words that hold any value of so many terms, with its sign.
// A sum has under 2^12 terms, and its derivative 2^12 times as many.
func (l *leaves) length(terms int64) int {
	return (int(terms)*l.termBits+l.weight.bits+24)>>6 + 1
}

// grow makes room for the terms from k on.
func (h *horner) grow(k int64) {
	length := h.length(h.to - k)
	for n := len(h.t); n < length; n++ {
		h.t = append(h.t, -(h.t[n-1] >> 63))
		h.dt = append(h.dt, -(h.dt[n-1] >> 63))
	}
	h.q, h.dq = h.q[:length], h.dq[:length]
	h.p = h.p[:(int(h.to-k)*h.num.bits)>>6+1]
}

// negates reports whether the ratios before term k have a negative product.
func (h *horner) negates(k int64) bool {
	return h.num.negative != h.den.negative && (k-h.from)&1 == 1
}

func (h *horner) prepend(k int64) {
	h.grow(k)
	if h.harmonic {
		h.scale(h.dq, uint64(k+1))
		h.limbs.Add(h.dq, h.dq, h.q)
		h.scale(h.q, uint64(k+1))
	}
	for i := range h.den.groups {
		word := h.den.groups[i].at(k)
		h.scale(h.q, word)
		if h.harmonic {
			h.scale(h.dq, word)
		}
	}
	for i := range h.num.groups {
		h.applyNum(h.num.groups[i].at(k))
	}
	subtract := h.weight.at(h.value, k) != h.negates(k)
	for i, word := range h.value {
		h.accumulate(h.t[i:], h.q, word, subtract)
		if h.harmonic {
			h.accumulate(h.dt[i:], h.dq, word, subtract)
		}
	}
}

// prependPacked sums a few terms in registers, and prepends them together.
func (h *horner) prependPacked(from, to int64) {
	var p, q, t int64 = 1, 1, 0
	for k := to - 1; k >= from; k-- {
		num, weight := int64(h.num.word(k)), h.weight.word(k)
		if h.negates(k) {
			weight = -weight
		}
		p, q = p*num, q*int64(h.den.word(k))
		t = weight*q + num*t
	}
	h.grow(from)
	if p != 1 {
		h.applyNum(uint64(p))
	}
	h.accumulate(h.t, h.q, uint64(max(t, -t)), t < 0)
	h.scale(h.q, uint64(q))
}

func (h *horner) applyNum(word uint64) {
	h.scale(h.t, word)
	if h.harmonic {
		h.scale(h.dt, word)
	}
	if h.withP {
		h.scale(h.p, word)
	}
}

func (h *horner) scale(z []uint64, word uint64) { h.limbs.MulWord(z, z, word, 0) }

// accumulate adds x*word to z, or subtracts it, modulo the length of z.
func (h *horner) accumulate(z, x []uint64, word uint64, subtract bool) {
	if subtract {
		h.limbs.SubMulWord(z, x[:len(z)], word)
	} else {
		h.limbs.AddMulWord(z, x[:len(z)], word)
	}
}
