package limb

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func bigResidue(x *big.Int) Residue { return Residue(new(big.Int).Mod(x, word(Prime)).Uint64()) }

func TestPrimeIsSafe(t *testing.T) {
	require.Equal(t, uint64(2305843009213691579), uint64(Prime), "stored residues depend on it")
	require.True(t, word(Prime).ProbablyPrime(0))
	require.True(t, word(Prime/2).ProbablyPrime(0))
}

func TestResidueArithmeticAgreesWithBig(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	words := append(operand(random, 20), 0, 1, Prime-1, Prime, Prime+1, 1<<61, 1<<63, math.MaxUint64, random.Uint64())
	for _, x := range words {
		a := ResidueOfWord(x)
		require.Equal(t, bigResidue(word(x)), a)
		require.Equal(t, bigResidue(big.NewInt(int64(x))), ResidueOfInt(int64(x)))
		require.Equal(t, bigResidue(new(big.Int).Neg(word(x))), a.Neg())
		require.Equal(t, min(a, 1), a.Mul(a.Inv()))
		require.Equal(t, bigResidue(new(big.Int).Exp(word(2), big.NewInt(int64(x)), word(Prime))), Pow2(int64(x)))
		for _, y := range words {
			b := ResidueOfWord(y)
			require.Equal(t, bigResidue(new(big.Int).Add(word(x), word(y))), a.Add(b))
			require.Equal(t, bigResidue(new(big.Int).Sub(word(x), word(y))), a.Sub(b))
			require.Equal(t, bigResidue(new(big.Int).Mul(word(x), word(y))), a.Mul(b))
			require.Equal(t, bigResidue(toBig([]uint64{y, x})), ResidueOfPair(x, y))
		}
	}
}

func TestVectorResiduesAgreeWithBigAndCombine(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, random *rand.Rand) {
		for _, n := range append(passLengths(), 127, 128, 129, 135, 1000, 4095, 4096, 4104) {
			for _, x := range [][]uint64{operand(random, n), operand(random, n), slices.Repeat([]uint64{math.MaxUint64}, n)} {
				want, cut := bigResidue(toBig(x)), random.IntN(n+1)
				require.Equal(t, want, k.Residue(x), "%d words", n)
				require.Equal(t, want, k.Residue(x[cut:]).Lsh(64*int64(cut)).Add(k.Residue(x[:cut])))
			}
		}
	})
}
