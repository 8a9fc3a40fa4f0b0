package verify

import (
	"fmt"
	"math/bits"
	"strconv"

	"github.com/ludolph-cluster/ludolph/internal/limb"
)

const fractionBits = 192

// Fraction is a number modulo 1 with 192 bits after the point, the least
// significant word first. As text, it is its 48 hexadecimal digits.
type Fraction [3]uint64

// words does the few operations on fractions that are not worth writing out.
func words() limb.Kernel { return limb.Kernel{} }

// ulp returns 2^-precision.
func ulp(precision int) (f Fraction) {
	bit := fractionBits - precision
	f[bit/64] = 1 << (bit % 64)
	return f
}

func (f Fraction) add(g Fraction) Fraction {
	low, carry := bits.Add64(f[0], g[0], 0)
	middle, carry := bits.Add64(f[1], g[1], carry)
	return Fraction{low, middle, f[2] + g[2] + carry}
}

func (f Fraction) sub(g Fraction) Fraction {
	words().Sub(f[:], f[:], g[:])
	return f
}

func (f Fraction) times(w int64) Fraction {
	if w < 0 {
		return Fraction{}.sub(f.times(-w))
	}
	words().MulWord(f[:], f[:], uint64(w), 0)
	return f
}

// leadingZeros returns the largest n up to 192 with f < 2^-n.
func (f Fraction) leadingZeros() int { return fractionBits - int(limb.BitLen(f[:])) }

// String returns the 48 hexadecimal digits after the point.
func (f Fraction) String() string { return fmt.Sprintf("%016x%016x%016x", f[2], f[1], f[0]) }

// MarshalText returns the digits of String.
func (f Fraction) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads exactly 48 hexadecimal digits.
func (f *Fraction) UnmarshalText(text []byte) error {
	if len(text) != fractionBits/4 {
		return fmt.Errorf("a fraction has %d hexadecimal digits, not %d", fractionBits/4, len(text))
	}
	var read Fraction
	for i := range read {
		word, err := strconv.ParseUint(string(text[16*i:16*i+16]), 16, 64)
		if err != nil {
			return fmt.Errorf("damaged fraction: %w", err)
		}
		read[len(read)-1-i] = word
	}
	*f = read
	return nil
}
