package shard

import (
	"context"
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/limb"
	"github.com/ludolph-cluster/ludolph/ntt"
)

// ring is the integers modulo F = 2^K + 1, where K is 64*limbs. Since 2^K is
// -1 there, powers of two are roots of unity, and a transform needs only
// shifts and sums. An element has limbs+1 limbs and lies in [0, 2^K].
type ring struct {
	words limb.Kernel
	limbs int
}

func (r ring) bits() int64 { return 64 * int64(r.limbs) }

// reduce makes an element of z's low limbs plus top*2^K, for top in [-1, 2].
func (r ring) reduce(z []uint64, top int64) {
	low := z[:r.limbs]
	carry := addSigned(low, -top)
	if carry < 0 {
		carry = addSigned(low, 1)
	}
	z[r.limbs] = uint64(carry)
}

func (r ring) add(z, x, y []uint64) {
	r.words.Add(z, x, y)
	r.reduce(z, int64(z[r.limbs]))
}

func (r ring) sub(z, x, y []uint64) {
	r.words.Sub(z, x, y)
	r.reduce(z, int64(z[r.limbs]))
}

// shift sets z = x * 2^s for s in [0, K). z must not be x.
func (r ring) shift(z, x []uint64, s int64) {
	whole, rest := int(s/64), uint(s%64)
	stay := r.limbs - whole
	// What is shifted past 2^K comes back at the bottom, negated: its low
	// limbs in z[:whole], and one more, which is at most 2^63, in over.
	over := r.words.Lsh(z[whole:r.limbs], x[:stay], rest)
	if whole > 0 {
		out := r.words.Lsh(z[:whole], x[stay:r.limbs], rest)
		z[0] |= over
		over = out + limb.Neg(z[:whole], z[:whole])
	}
	over += x[r.limbs] << rest
	r.reduce(z, -int64(limb.SubWord(z[whole:r.limbs], z[whole:r.limbs], over)))
}

// negate sets z = -z.
func (r ring) negate(z []uint64) {
	limb.Neg(z, z)
	r.reduce(z, int64(z[r.limbs]))
}

// mul sets x = x*y, with room for their product in the buffer.
func (r ring) mul(m ntt.Multiplier, x, y, buffer []uint64) error {
	k := r.limbs
	switch {
	case y[k] != 0:
		r.negate(x)
	case x[k] != 0:
		copy(x, y)
		r.negate(x)
	default:
		if err := m.Mul(buffer[:2*k], x[:k], y[:k]); err != nil {
			return err
		}
		r.reduce(x, -int64(r.words.Sub(x[:k], buffer[:k], buffer[k:2*k])))
	}
	return nil
}

// twiddle returns the s for which the transform splits its block of that depth
// and index into the remainders modulo z^n - 2^s and z^n + 2^s.
func (r ring) twiddle(depth, index int) int64 {
	return int64(bits.Reverse64(uint64(index))>>(64-depth)) * (r.bits() >> depth)
}

// split sets a, b = a + b*2^s, a - b*2^s.
func (r ring) split(a, b []uint64, s int64, buffer []uint64) {
	r.shift(buffer, b, s)
	r.sub(b, a, buffer)
	r.add(a, a, buffer)
}

// join undoes split, but for a factor of two.
func (r ring) join(a, b []uint64, s int64, buffer []uint64) {
	if s == 0 {
		r.split(a, b, 0, buffer)
		return
	}
	r.sub(buffer, b, a)
	r.add(a, a, b)
	r.shift(b, buffer, r.bits()-s)
}

// polynomials is some blocks of a transform that are in memory together.
type polynomials struct {
	count  int
	length int // a power of two
	depth  int // of the blocks in the whole transform
	index  func(polynomial int) int
	at     func(polynomial, coefficient int) []uint64
}

func (p polynomials) levels() int { return bits.TrailingZeros(uint(p.length)) }

// forward takes the polynomials down to single coefficients.
func (r ring) forward(ctx context.Context, m *Machine, p polynomials) error {
	for level := range p.levels() {
		if err := r.butterflies(ctx, m, p, level, r.split); err != nil {
			return err
		}
	}
	return nil
}

// inverse undoes forward, but for a factor of p.length.
func (r ring) inverse(ctx context.Context, m *Machine, p polynomials) error {
	for level := p.levels() - 1; level >= 0; level-- {
		if err := r.butterflies(ctx, m, p, level, r.join); err != nil {
			return err
		}
	}
	return nil
}

type butterfly func(a, b []uint64, s int64, buffer []uint64)

func (r ring) butterflies(ctx context.Context, m *Machine, p polynomials, level int, do butterfly) error {
	pairs, gap := p.length/2, p.length>>(level+1)
	return m.each(ctx, p.count*pairs, int64(r.limbs)+1, func(i int, buffer []uint64) error {
		polynomial, block, offset := i/pairs, i%pairs/gap, i%gap
		s := r.twiddle(p.depth+level, p.index(polynomial)<<level+block)
		first := 2*block*gap + offset
		do(p.at(polynomial, first), p.at(polynomial, first+gap), s, buffer)
		return nil
	})
}
