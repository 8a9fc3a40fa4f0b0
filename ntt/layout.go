package ntt

import "math/big"

// How far beyond their due split may read and pack may write, in limbs.
const (
	splitReach = 17
	packReach  = 16
)

// layout tells where the coefficients of a line lie in its bytes. The kernels
// handle each coefficient as two halves, which fit their multipliers.
type layout struct {
	// For each coefficient, the bit where its low and its high half start in
	// their first bytes, and the eight bytes from there on.
	shifts [2][lineWords]uint64
	gather [2][8 * lineWords]byte

	// For each byte of the line, where pack finds it: coefficient j is shifted
	// by shifts[0][j] into 16 bytes, at 8j and at 64+8j.
	scatter [2][8 * lineWords]byte

	// The first byte of each coefficient, and the distance to that of the next.
	starts, lengths [lineWords]uint64

	lineBytes uint64
	halfBits  uint64
	halfMask  uint64

	primes int
	moduli [maxPrimes]uint64

	// weights[k] is the product of the first k primes in base 2^halfBits, with
	// k+1 digits. Only the last can exceed the base.
	weights [maxPrimes][maxPrimes]uint64
}

func newLayout(count, bits int) layout {
	half := bits / 2
	l := layout{primes: count, lineBytes: uint64(bits), halfBits: uint64(half), halfMask: 1<<half - 1}
	for j := range lineWords {
		for part := range 2 {
			bit := j*bits + part*half
			l.shifts[part][j] = uint64(bit % 8)
			for i := range 8 {
				l.gather[part][8*j+i] = byte(bit/8 + i)
			}
		}
		start := j * bits / 8
		l.starts[j], l.lengths[j] = uint64(start), uint64((j+1)*bits/8-start)
		for i := range 16 { // the next coefficient overwrites the excess
			l.scatter[(start+i)/64][(start+i)%64] = byte(i/8*64 + 8*j + i%8)
		}
	}

	weight := big.NewInt(1)
	for k := range primes() {
		l.moduli[k] = primes()[k].p
		for i := range k + 1 {
			digits := new(big.Int).Rsh(weight, uint(i*half))
			if i < k {
				digits.And(digits, new(big.Int).SetUint64(l.halfMask))
			}
			l.weights[k][i] = digits.Uint64()
		}
		weight.Mul(weight, new(big.Int).SetUint64(l.moduli[k]))
	}
	return l
}
