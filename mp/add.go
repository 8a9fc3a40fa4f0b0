package mp

import "github.com/ludolph-cluster/ludolph/internal/limb"

// Add returns a + b.
func (c *Context) Add(a, b *Real, prec int64) *Real { return c.sum(a, b, false, prec) }

// Sub returns a - b.
func (c *Context) Sub(a, b *Real, prec int64) *Real { return c.sum(a, b, true, prec) }

func (c *Context) sum(a, b *Real, subtract bool, prec int64) *Real {
	defer a.pin().unpin()
	defer b.pin().unpin()
	if len(a.words) == 0 || len(b.words) == 0 {
		return c.sumWithZero(a, b, subtract, prec)
	}
	x, y := a, b
	if prec < Exact {
		floor := max(a.top(), b.top()) - max(prec, 1)
		x, y = c.cut(a, (floor-a.exp)>>6), c.cut(b, (floor-b.exp)>>6)
	}
	z := c.exactSum(x, y, subtract)
	z.radius = x.radius.Add(y.radius)
	if c.checks(len(z.words)) {
		second := c.residue(y)
		if subtract {
			second = second.Neg()
		}
		c.expect(z, c.residue(x).Add(second), "sum")
	}
	return c.finishAt(z, prec)
}

// sumWithZero is sum when a midpoint is zero, so that nothing need be copied.
func (c *Context) sumWithZero(a, b *Real, subtract bool, prec int64) *Real {
	if len(b.words) == 0 {
		a, b = b, a
	} else if subtract {
		b = c.Neg(b)
		defer c.Free(b)
	}
	z := c.Round(b, prec)
	z.radius = z.radius.Add(a.radius)
	return z
}

// exactSum adds or subtracts two midpoints, of which one at most is zero. It
// shifts the larger into line with the words of the smaller.
func (c *Context) exactSum(x, y *Real, subtract bool) *Real {
	negative := x.negative
	differ := x.negative != (y.negative != subtract)
	if cmpAbs(x, y) < 0 {
		x, y, negative = y, x, y.negative != subtract
	}
	exp, offset := x.exp, int64(0)
	if len(y.words) > 0 {
		offset = wordsFor(max(y.exp-x.exp, 0))
		exp = y.exp - 64*offset
	}
	z := c.allocate(wordsFor(x.top() + 1 - exp))
	z.exp, z.negative = exp, negative
	s := alignedSum{z: z.words, large: x.words, position: exp - x.exp, small: y.words, offset: int(offset), subtract: differ}
	if len(z.words) < 2*threadWords {
		s.pass(c, 0, len(z.words))
	} else {
		s.spread(c)
	}
	return z
}

// alignedSum sets z to the bits of large from position on, plus or minus small
// at a word offset.
type alignedSum struct {
	z, large, small []uint64
	position        int64
	offset          int
	subtract        bool
}

// cacheWords is a length at which a second pass finds its data in the cache.
const cacheWords = 2048

func (s alignedSum) spread(c *Context) {
	for _, part := range c.spread(len(s.z), func(from, to int) uint64 { return s.pass(c, from, to) }) {
		s.ripple(s.z[part.to:], part.result)
	}
}

// pass computes a range of z as if nothing were carried into it, and returns
// what is carried out.
func (s alignedSum) pass(c *Context, from, to int) (carry uint64) {
	for ; from < to; from += cacheWords {
		end := min(from+cacheWords, to)
		c.extract(s.z[from:end], s.large, s.position+64*int64(from))
		carry = s.ripple(s.z[from:end], carry)
		first, last := max(from, s.offset), min(end, s.offset+len(s.small))
		if first >= last {
			continue
		}
		z, small := s.z[first:end], s.small[first-s.offset:last-s.offset]
		if s.subtract {
			carry += c.limbs.Sub(z, z, small)
		} else {
			carry += c.limbs.Add(z, z, small)
		}
	}
	return carry
}

func (s alignedSum) ripple(z []uint64, carry uint64) uint64 {
	switch {
	case carry == 0:
		return 0
	case s.subtract:
		return limb.SubWord(z, z, carry)
	}
	return limb.AddWord(z, z, carry)
}
