package limb

import "math/bits"

// Add sets z = x + y and returns the carry. y may be shorter than x.
func (k Kernel) Add(z, x, y []uint64) (carry uint64) {
	n := len(y)
	mustFit(len(z) == len(x) && n <= len(x))
	return AddWord(z[n:], x[n:], k.add(z[:n], x[:n], y, 0))
}

// Sub sets z = x - y and returns the borrow. y may be shorter than x.
func (k Kernel) Sub(z, x, y []uint64) (borrow uint64) {
	n := len(y)
	mustFit(len(z) == len(x) && n <= len(x))
	return SubWord(z[n:], x[n:], k.sub(z[:n], x[:n], y, 0))
}

// AbsDiff sets z = |x - y| and reports whether x < y. y may be shorter than x.
func (k Kernel) AbsDiff(z, x, y []uint64) (negative bool) {
	if Cmp(x, y) >= 0 {
		k.Sub(z, x, y)
		return false
	}
	n := len(y)
	k.Sub(z[:n], y, x[:n])
	clear(z[n:])
	return true
}

// AddWord sets z = x + w and returns the carry, which is w if x is empty. In
// place, it touches only the words that change.
func AddWord(z, x []uint64, w uint64) (carry uint64) {
	mustFit(len(z) == len(x))
	i := 0
	for ; w != 0 && i < len(x); i++ {
		z[i], w = bits.Add64(x[i], w, 0)
	}
	copyUnlessSame(z[i:], x[i:])
	return w
}

// SubWord sets z = x - w and returns the borrow, which is w if x is empty. In
// place, it touches only the words that change.
func SubWord(z, x []uint64, w uint64) (borrow uint64) {
	mustFit(len(z) == len(x))
	i := 0
	for ; w != 0 && i < len(x); i++ {
		z[i], w = bits.Sub64(x[i], w, 0)
	}
	copyUnlessSame(z[i:], x[i:])
	return w
}

func copyUnlessSame(z, x []uint64) {
	if len(x) > 0 && &z[0] != &x[0] {
		copy(z, x)
	}
}

// Neg sets z to the two's complement of x and returns the borrow: 1 unless x
// is zero.
func Neg(z, x []uint64) (borrow uint64) {
	mustFit(len(z) == len(x))
	for i, w := range x {
		z[i] = ^w
	}
	return 1 - AddWord(z, z, 1)
}

// Lsh sets z = x << s for s < 64 and returns the bits shifted out, in the low
// end of a word. z may also overlap x from a higher address.
func (k Kernel) Lsh(z, x []uint64, s uint) (out uint64) {
	mustFit(len(z) == len(x) && s < 64)
	if s == 0 || len(x) == 0 {
		copyUnlessSame(z, x)
		return 0
	}
	out = x[len(x)-1] >> (64 - s)
	k.lsh(z, x, s)
	return out
}

// Rsh sets z = x >> s for s < 64 and returns the bits shifted out, in the high
// end of a word. z may also overlap x from a lower address.
func (k Kernel) Rsh(z, x []uint64, s uint) (out uint64) {
	mustFit(len(z) == len(x) && s < 64)
	if s == 0 || len(x) == 0 {
		copyUnlessSame(z, x)
		return 0
	}
	out = x[0] << (64 - s)
	k.rsh(z, x, s)
	return out
}

// MulWord sets z = x*w + carry and returns the word above z.
func (k Kernel) MulWord(z, x []uint64, w, carry uint64) (high uint64) {
	mustFit(len(z) == len(x))
	return k.mulWord(z, x, w, carry)
}

// AddMulWord adds x*w to z and returns the word carried out.
func (k Kernel) AddMulWord(z, x []uint64, w uint64) (carry uint64) {
	mustFit(len(z) == len(x))
	return k.addMulWord(z, x, w, 0)
}

// SubMulWord subtracts x*w from z and returns the word borrowed.
func (k Kernel) SubMulWord(z, x []uint64, w uint64) (borrow uint64) {
	mustFit(len(z) == len(x))
	return k.subMulWord(z, x, w, 0)
}
