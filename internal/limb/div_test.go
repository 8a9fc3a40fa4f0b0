package limb

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDivisionAgreesWithBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		d := max(1, operand(random, 1)[0]>>random.IntN(64))
		x, high := operand(random, 1+random.IntN(12)), operand(random, 1)[0]%d
		z, check := guarded(t, len(x))
		quotient, remainder := new(big.Int).QuoRem(toBig(x, high), word(d), new(big.Int))
		require.Equal(t, remainder.Uint64(), NewDivisor(d).Div(z, x, high))
		requireValue(t, quotient, toBig(z))
		check()

		q, r := NewDivisor(d).Div2(high, x[0])
		quotient.QuoRem(toBig(x[:1], high), word(d), remainder)
		require.Equal(t, [2]uint64{quotient.Uint64(), remainder.Uint64()}, [2]uint64{q, r})
		require.EqualValues(t, 1, Inverse(d|1)*(d|1))
	}
}
