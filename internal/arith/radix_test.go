package arith

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBitsBoundsThePowerOfTheBase(t *testing.T) {
	for radix := Radix(2); radix <= 36; radix++ {
		require.Equal(t, int64(radix), radix.Odd()<<radix.Twos())
		// Squaring in floating point reaches exponents that integers cannot.
		power, exp := new(big.Float).SetPrec(256).SetInt64(int64(radix)), int64(0)
		for digits := int64(1); digits <= 1<<55; digits *= 2 {
			exp += int64(power.MantExp(power))
			ceiling := exp
			if radix.Odd() == 1 {
				ceiling--
			}
			bits := radix.Bits(digits)
			require.GreaterOrEqual(t, bits, ceiling, "%d^%d", radix, digits)
			require.LessOrEqual(t, bits, ceiling+1, "%d^%d", radix, digits)
			power.Mul(power, power)
			exp *= 2
		}
	}
}
