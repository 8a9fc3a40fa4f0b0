package limb

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDivisionAgreesWithBig(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, random *rand.Rand) {
		for range 3000 {
			d := max(1, operand(random, 1)[0]>>random.IntN(64)<<random.IntN(3))
			x, high := operand(random, random.IntN(12)), operand(random, 1)[0]%d
			z, check := guarded(t, len(x))
			quotient, remainder := new(big.Int).QuoRem(toBig(x, high), word(d), new(big.Int))
			require.Equal(t, remainder.Uint64(), NewDivisor(d).Div(z, x, high))
			requireValue(t, quotient, toBig(z))

			remainder.Mod(toBig(x), word(d))
			require.Equal(t, remainder.Uint64(), NewDivisor(d).Mod(x))
			require.Equal(t, remainder.Sign() == 0, k.DivExact(z, x, d))
			check()

			multiple := make([]uint64, len(x)+1)
			multiple[len(x)] = k.MulWord(multiple[:len(x)], x, d, 0)
			require.True(t, k.DivExact(multiple, multiple, d))
			requireValue(t, toBig(x), toBig(multiple))
		}
	})
}
