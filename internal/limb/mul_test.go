package limb

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func checkProduct(t *testing.T, k Kernel, x, y []uint64) {
	t.Helper()
	z, checkZ := guarded(t, len(x)+len(y))
	scratch, checkScratch := guarded(t, MulScratch(len(x), len(y)))
	want := new(big.Int).Mul(toBig(x), toBig(y))
	k.Mul(z, x, y, scratch)
	requireValue(t, want, toBig(z), "%d by %d words", len(x), len(y))
	checkZ()
	checkScratch()
}

func TestProductsAgreeWithBig(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, random *rand.Rand) {
		for n := range 50 {
			for m := range n + 1 {
				checkProduct(t, k, operand(random, m), operand(random, n))
			}
		}
		for range 200 {
			checkProduct(t, k, operand(random, random.IntN(1500)), operand(random, random.IntN(700)))
		}
	})
}
