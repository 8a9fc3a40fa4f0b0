package ntt

import (
	"math/bits"
	"sync"
)

// Every prime is c * 15 * 2^maxDoublings + 1, so it has roots of unity for the
// lengths 2^k, 3*2^k and 5*2^k, and lies less than 1.4% under 2^primeBits,
// which the kernels' reductions rely on.
const (
	primeBits    = 49
	maxDoublings = 34
	maxPrimes    = 4
	rootOrder    = 15 << maxDoublings
)

// primes returns the moduli. A shape uses the first three or all four.
var primes = sync.OnceValue(func() *[maxPrimes]prime {
	return &[...]prime{newPrime(2178, 7), newPrime(2177, 51), newPrime(2176, 14), newPrime(2155, 19)}
})

// residue is x * 2^64 modulo a prime, the Montgomery form of x, fully reduced.
// It serves for setting up; the kernels have their own forms.
type residue uint64

// root is a root of unity with its reciprocal.
type root struct{ forward, inverse residue }

// prime is the scalar arithmetic modulo p.
type prime struct {
	p       uint64
	inverse uint64 // of p, modulo 2^64
	one     residue
	binary  [maxDoublings + 1]root // binary[k] has order 2^k, and is the square of the next
	odd     root                   // has order 15
}

// newPrime needs a seed that is no square, cube or fifth power.
func newPrime(c, seed uint64) prime {
	q := prime{p: c*rootOrder + 1, inverse: 1 - c*rootOrder} // (c*rootOrder)^2 is 0 modulo 2^64
	q.one = q.from(1)
	forward := q.pow(q.from(seed), c)
	full := root{forward, q.reciprocal(forward)}
	q.odd = q.rootPow(full, 1<<maxDoublings)
	q.binary[maxDoublings] = q.rootPow(full, 15)
	for k := maxDoublings; k > 0; k-- {
		q.binary[k-1] = q.rootMul(q.binary[k], q.binary[k])
	}
	return q
}

func (q *prime) from(x uint64) residue {
	_, r := bits.Div64(x%q.p, 0, q.p)
	return residue(r)
}

func (q *prime) plain(x residue) uint64 { return uint64(q.mul(x, 1)) }

// divide returns (hi, lo) / 2^64 modulo p, between -p and hi.
func (q *prime) divide(hi, lo uint64) int64 {
	excess, _ := bits.Mul64(lo*q.inverse, q.p)
	return int64(hi - excess)
}

func (q *prime) mul(x, y residue) residue {
	r := q.divide(bits.Mul64(uint64(x), uint64(y)))
	return residue(uint64(r) + q.p&uint64(r>>63))
}

func (q *prime) add(x, y residue) residue { return (x + y) % residue(q.p) }
func (q *prime) neg(x residue) residue    { return (residue(q.p) - x) % residue(q.p) }
func (q *prime) sub(x, y residue) residue { return q.add(x, q.neg(y)) }

func (q *prime) pow(x residue, n uint64) residue {
	power := q.one
	for ; n > 0; n >>= 1 {
		if n&1 != 0 {
			power = q.mul(power, x)
		}
		x = q.mul(x, x)
	}
	return power
}

func (q *prime) reciprocal(x residue) residue { return q.pow(x, q.p-2) }

// powerOfTwo returns 2^n, also for negative n.
func (q *prime) powerOfTwo(n int) residue {
	if n < 0 {
		return q.pow(q.from(q.p/2+1), uint64(-n))
	}
	return q.pow(q.from(2), uint64(n))
}

func (q *prime) rootMul(x, y root) root {
	return root{q.mul(x.forward, y.forward), q.mul(x.inverse, y.inverse)}
}

func (q *prime) rootPow(x root, n int) root {
	return root{q.pow(x.forward, uint64(n)), q.pow(x.inverse, uint64(n))}
}

// oddRoot returns the nth power of a fixed root of order 1, 3 or 5.
func (q *prime) oddRoot(order, n int) root {
	return q.rootPow(q.odd, 15/order*(n%order))
}

// binaryRoot returns the point at which a transform of any length 2^k
// evaluates its nth output: 1, -1, i, -i, and so on in bit-reversed order.
func (q *prime) binaryRoot(n int) root {
	r := q.binary[0]
	for rest := uint(n); rest != 0; rest &= rest - 1 {
		r = q.rootMul(r, q.binary[bits.TrailingZeros(rest)+1])
	}
	return r
}
