package mp

import (
	"math/bits"
	"sync/atomic"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Mag is an upper bound with 32 significant bits: zero, positive or infinite.
type Mag = arith.Mag

// MagOf returns an upper bound for n * 2^k.
func MagOf(n uint64, k int64) Mag { return arith.MagOf(n, k) }

// Real is an immutable ball: every number within a radius of the midpoint
// mantissa * 2^exponent. The zero Real is exactly 0.
type Real struct {
	words    []uint64 // the mantissa; neither its first nor its last word is zero
	exp      int64
	radius   Mag
	negative bool
	freed    bool
	carried  atomic.Uint64 // 0, or 1 + the midpoint's residue
	lease    *lease        // nil if the words are on the heap or borrowed
}

// Header is all of a Real but the words of its mantissa.
type Header struct {
	Negative bool
	Exp      int64 // the weight of the mantissa's lowest bit is 2^Exp
	Radius   Mag
}

// Header returns the sign, exponent and radius of x.
func (x *Real) Header() Header {
	return Header{Negative: x.negative, Exp: x.exp, Radius: x.radius}
}

// Words returns the mantissa of x, least significant word first and with no
// zero word at either end. It is not a copy: it must not be changed, and is
// valid until x is freed. Once x has outlived its Do, it must also stay
// reachable for as long as the words are read (see [runtime.KeepAlive]).
func (x *Real) Words() []uint64 {
	if l := x.pin().lease; l != nil {
		if s := l.scope.Load(); s != nil {
			s.leases.Store(l, x)
		}
	}
	return x.words
}

// Build returns the value whose mantissa of n words is written by fill, which
// must set all of them and keep no reference to them.
func (c *Context) Build(header Header, n int, fill func(words []uint64)) *Real {
	if n < 0 {
		refuse("a mantissa of negative length")
	}
	z := c.allocate(int64(n))
	fill(z.words)
	z.negative, z.exp, z.radius = header.Negative, clampExp(header.Exp), header.Radius
	return z.finish()
}

// FromWords returns exactly the mantissa words * 2^exp, or its negative.
func (c *Context) FromWords(negative bool, words []uint64, exp int64) *Real {
	return c.Build(Header{Negative: negative, Exp: exp}, len(words), func(z []uint64) { copy(z, words) })
}

func clampExp(k int64) int64 { return min(max(k, -Exact), Exact) }

// undefined returns the ball that contains everything.
func undefined() *Real { return &Real{radius: arith.Infinite()} }

// normalize establishes the invariants of a value under construction.
func (x *Real) normalize() *Real {
	x.words = limb.Norm(x.words)
	for len(x.words) > 0 && x.words[0] == 0 {
		x.words = x.words[1:]
		x.exp += 64
	}
	if len(x.words) > 0 && (x.exp < -arith.MaxExp || x.top() >= arith.MaxExp) {
		x.radius = x.Abs()
		x.words = nil
		x.carried.Store(0)
	}
	if len(x.words) == 0 {
		x.words, x.exp, x.negative = nil, 0, false
	}
	return x
}

// finish is normalize for a value that has just been allocated.
func (x *Real) finish() *Real {
	x.normalize().compact()
	return x
}

// top returns the least k with |midpoint| < 2^k, or -Exact for zero.
func (x *Real) top() int64 {
	n := len(x.words)
	if n == 0 {
		return -Exact
	}
	return x.exp + 64*int64(n) - int64(bits.LeadingZeros64(x.words[n-1]))
}

func (x *Real) extent() arith.Extent {
	return arith.Extent{Mid: arith.MagOfWords(x.words, x.exp), Radius: x.radius}
}

// Sign returns the sign of the midpoint: -1, 0 or 1.
func (x *Real) Sign() int {
	switch {
	case len(x.words) == 0:
		return 0
	case x.negative:
		return -1
	}
	return 1
}

// Exponent returns the least k with |midpoint| < 2^k, or -Exact for zero.
func (x *Real) Exponent() int64 {
	defer x.pin().unpin()
	return x.top()
}

// Radius returns the bound on the distance from the midpoint.
func (x *Real) Radius() Mag { return x.radius }

// IsExact reports whether the radius is zero.
func (x *Real) IsExact() bool { return x.radius.IsZero() }

// IsFinite reports whether the radius is finite.
func (x *Real) IsFinite() bool { return !x.radius.IsInf() }

// Abs returns a bound on the absolute value of everything in x.
func (x *Real) Abs() Mag {
	defer x.pin().unpin()
	return x.extent().Abs()
}

// Accuracy returns the number of leading bits of the midpoint that lie above
// the radius. It is Exact for an exact value, and negative if the radius is
// much the larger.
func (x *Real) Accuracy() int64 {
	if x.IsExact() {
		return Exact
	}
	return max(x.Exponent()-x.radius.Exp(), -Exact)
}

// ContainsZero reports whether zero lies in x.
func (x *Real) ContainsZero() bool {
	defer x.pin().unpin()
	n, k := x.radius.Parts()
	edge := Real{words: []uint64{n}, exp: k}
	return !x.IsFinite() || len(x.words) == 0 || n != 0 && cmpAbs(x, &edge) <= 0
}
