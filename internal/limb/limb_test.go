package limb

import (
	"encoding/binary"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/kernel"
)

func eachKernel(t *testing.T, test func(*testing.T, Kernel, *rand.Rand)) {
	t.Helper()
	for _, kind := range kernel.Supported() {
		t.Run(kind.String(), func(t *testing.T) { test(t, For(kind), rand.New(rand.NewPCG(1, 2))) })
	}
}

// operand returns noise, all ones, or runs of extreme words, which make long
// carries.
func operand(random *rand.Rand, n int) []uint64 {
	x := make([]uint64, n)
	style := random.IntN(4)
	extremes := []uint64{0, 0, 1, 1 << 63, ^uint64(0), ^uint64(0), ^uint64(0)}
	var run uint64
	for i := range x {
		switch style {
		case 0:
			x[i] = ^uint64(0)
		case 1:
			if random.IntN(5) == 0 {
				run = extremes[random.IntN(len(extremes))]
			}
			x[i] = run
		default:
			x[i] = random.Uint64()
		}
	}
	return x
}

func toBig(x []uint64, above ...uint64) *big.Int {
	var bytes []byte
	for _, w := range slices.Backward(slices.Concat(x, above)) {
		bytes = binary.BigEndian.AppendUint64(bytes, w)
	}
	return new(big.Int).SetBytes(bytes)
}

func word(w uint64) *big.Int { return new(big.Int).SetUint64(w) }

func requireValue(t *testing.T, want, got *big.Int, about ...any) {
	t.Helper()
	if want.Cmp(got) != 0 {
		require.Equal(t, want.Text(16), got.Text(16), about...)
	}
}

// guarded returns n words of junk, and a check that the words on both sides
// of them are untouched.
func guarded(t *testing.T, n int) (z []uint64, check func()) {
	t.Helper()
	const margin, junk = 17, 0xdeadbeefcafef00d
	all := slices.Repeat([]uint64{junk}, n+2*margin)
	guard := slices.Clone(all[:margin])
	return all[margin : margin+n : margin+n], func() {
		t.Helper()
		require.True(t, slices.Equal(guard, all[:margin]), "wrote below %d words", n)
		require.True(t, slices.Equal(guard, all[margin+n:]), "wrote above %d words", n)
	}
}

func TestMeasuresAgreeWithBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x, y := operand(random, random.IntN(6)), operand(random, random.IntN(6))
		require.Equal(t, toBig(x).Cmp(toBig(y)), Cmp(x, y))
		require.EqualValues(t, toBig(x).BitLen(), BitLen(x))
		require.Len(t, Norm(x), (toBig(x).BitLen()+63)/64)
	}
}

func TestWrongLengthsPanic(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, _ *rand.Rand) {
		short, long := make([]uint64, 2), make([]uint64, 3)
		require.Panics(t, func() { k.Add(short, long, long) })
		require.Panics(t, func() { k.Sub(short, short, long) })
		require.Panics(t, func() { k.AddMulWord(short, long, 1) })
		require.Panics(t, func() { k.Lsh(short, short, 64) })
		require.Panics(t, func() { k.Mul(long, short, short, nil) })
	})
}
