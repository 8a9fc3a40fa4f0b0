package arith

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func exactly(n uint64, k int64) *big.Float {
	f := new(big.Float).SetPrec(4096).SetUint64(n)
	return f.SetMantExp(f, int(k))
}

func requireTightBound(t *testing.T, m Mag, want *big.Float) {
	t.Helper()
	got := exactly(m.Parts())
	require.GreaterOrEqual(t, got.Cmp(want), 0)
	require.LessOrEqual(t, got.Cmp(new(big.Float).Mul(want, exactly(1<<28+1, -28))), 0)
}

func TestMagnitudesAreTightUpperBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func() uint64 {
		return [...]uint64{0, 1, math.MaxUint64, random.Uint64()}[random.IntN(4)] >> random.IntN(40)
	}
	for range 5000 {
		n, k := word(), random.Int64N(160)-80
		a, b := MagOf(n, k), MagOf(word(), random.Int64N(160)-80)
		x, y := exactly(a.Parts()), exactly(b.Parts())
		requireTightBound(t, a, exactly(n, k))
		requireTightBound(t, a.Add(b), new(big.Float).Add(x, y))
		requireTightBound(t, a.Mul(b), new(big.Float).Mul(x, y))
		require.Equal(t, x.Cmp(y), a.Cmp(b))

		words, sum := []uint64{word(), word(), word()}, exactly(0, 0)
		for i, w := range words {
			sum.Add(sum, exactly(w, k+64*int64(i)))
		}
		requireTightBound(t, MagOfWords(words, k), sum)
	}
}

func TestInfinityIsNeverLost(t *testing.T) {
	for _, m := range []Mag{
		Infinite().Mul(Mag{}), Infinite().Scale(math.MinInt64), Infinite().Add(Pow2(0)), Infinite().Tail(0),
		Pow2(math.MaxInt64), Pow2(MaxExp - 1).Mul(Pow2(1)), MagOf(1<<20+1, -21).Tail(9),
	} {
		require.True(t, m.IsInf())
	}
	require.False(t, Pow2(-1).Tail(math.MaxInt64).IsZero())
	require.Equal(t, Pow2(-8), Pow2(-3).Tail(3))
}

func TestMagnitudesSurviveEncoding(t *testing.T) {
	data, err := MagOf(3, 1).MarshalText()
	require.NoError(t, err)
	require.Equal(t, "c0000000p-29", string(data))
	for _, m := range []Mag{{}, Infinite(), MagOf(12345, -1<<40), Pow2(math.MinInt64)} {
		data, err := m.MarshalText()
		require.NoError(t, err)
		var decoded Mag
		require.NoError(t, decoded.UnmarshalText(data))
		require.Equal(t, m, decoded)
		require.Error(t, decoded.UnmarshalText(append([]byte("x"), data...)))
	}
}
