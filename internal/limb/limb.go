// Package limb is arithmetic on natural numbers held as vectors of 64-bit
// words, the least significant first: linear passes, division by a word,
// products too small for a transform, and residues modulo a prime.
//
// The caller owns every destination z, and nothing here allocates. Unless a
// function says otherwise, z and its operands x and y have the same length,
// which may be zero, and z may be x or y but may not overlap them in any other
// way. A wrong length is a bug in the caller and panics.
//
// Start at linear.go, then mul.go.
package limb

import (
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/kernel"
)

// Kernel is a choice of inner loops. All give the same results; the zero
// Kernel is plain Go.
type Kernel struct {
	adx  bool // MULX, ADCX and ADOX
	ifma bool // AVX-512 with IFMA, VBMI and VBMI2
}

// callWords is the longest linear pass in one call of assembly. It is well
// under a millisecond even on pages that were never touched.
const callWords = 1 << 14

// For returns the loops of that kind, or plain Go if this CPU cannot run them.
// Call it once and keep the result.
func For(kind kernel.Kind) Kernel {
	kind, err := kind.Resolve()
	if err != nil {
		return Kernel{}
	}
	return Kernel{adx: kind != kernel.Generic, ifma: kind == kernel.AVX512}
}

// Norm returns x without its leading zero words.
func Norm(x []uint64) []uint64 {
	n := len(x)
	for n > 0 && x[n-1] == 0 {
		n--
	}
	return x[:n]
}

// Cmp returns -1, 0 or 1 as x is below, equal to or above y. The lengths may
// differ, and leading zeros are allowed.
func Cmp(x, y []uint64) int {
	x, y = Norm(x), Norm(y)
	if len(x) != len(y) {
		return sign(len(x) > len(y))
	}
	for i := len(x) - 1; i >= 0; i-- {
		if x[i] != y[i] {
			return sign(x[i] > y[i])
		}
	}
	return 0
}

func sign(positive bool) int {
	if positive {
		return 1
	}
	return -1
}

// BitLen returns the number of bits in x, which is 0 for zero.
func BitLen(x []uint64) int64 {
	x = Norm(x)
	if len(x) == 0 {
		return 0
	}
	return 64*int64(len(x)-1) + int64(bits.Len64(x[len(x)-1]))
}

func mustFit(lengthsFit bool) {
	if !lengthsFit {
		panic("limb: operand lengths do not fit")
	}
}
