package limb

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// passLengths has every tail of the unrolled loops, and both sides of a call's limit.
func passLengths() []int {
	lengths := []int{callWords, callWords + 1, 2*callWords + 13}
	for n := range 75 {
		lengths = append(lengths, n)
	}
	return lengths
}

// above returns w * 2^(64n).
func above(w uint64, n int) *big.Int { return toBig(make([]uint64, n), w) }

// A pass writes z from x and returns its exact result, and what that should be.
type pass func(k Kernel, z, x, y []uint64, w, c uint64) (got, want *big.Int)

func passes() map[string]pass {
	sum := func(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
	difference := func(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }
	product := func(a []uint64, w uint64) *big.Int { return new(big.Int).Mul(toBig(a), word(w)) }
	carried := func(z []uint64, carry uint64) *big.Int { return toBig(z, carry) }
	borrowed := func(z []uint64, borrow uint64) *big.Int { return difference(toBig(z), above(borrow, len(z))) }
	return map[string]pass{
		"Add": func(k Kernel, z, x, y []uint64, _, _ uint64) (got, want *big.Int) {
			want = sum(toBig(x), toBig(y))
			return carried(z, k.Add(z, x, y)), want
		},
		"Sub": func(k Kernel, z, x, y []uint64, _, _ uint64) (got, want *big.Int) {
			want = difference(toBig(x), toBig(y))
			return borrowed(z, k.Sub(z, x, y)), want
		},
		"AbsDiff": func(k Kernel, z, x, y []uint64, _, _ uint64) (got, want *big.Int) {
			want = difference(toBig(x), toBig(y))
			if k.AbsDiff(z, x, y) {
				want.Neg(want)
			}
			return toBig(z), want
		},
		"AddWord": func(_ Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = sum(toBig(x), word(w))
			return carried(z, AddWord(z, x, w)), want
		},
		"SubWord": func(_ Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = difference(toBig(x), word(w))
			return borrowed(z, SubWord(z, x, w)), want
		},
		"Neg": func(_ Kernel, z, x, _ []uint64, _, _ uint64) (got, want *big.Int) {
			want = new(big.Int).Neg(toBig(x))
			return borrowed(z, Neg(z, x)), want
		},
		"Lsh": func(k Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = product(x, 1<<(w%64))
			return carried(z, k.Lsh(z, x, uint(w%64))), want
		},
		"Rsh": func(k Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = new(big.Int).Lsh(toBig(x), uint(64-w%64))
			out := k.Rsh(z, x, uint(w%64))
			return toBig([]uint64{out}, z...), want
		},
		"MulWord": func(k Kernel, z, x, _ []uint64, w, c uint64) (got, want *big.Int) {
			want = sum(product(x, w), word(c))
			return carried(z, k.MulWord(z, x, w, c)), want
		},
		"AddMulWord": func(k Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = sum(toBig(z), product(x, w))
			return carried(z, k.AddMulWord(z, x, w)), want
		},
		"SubMulWord": func(k Kernel, z, x, _ []uint64, w, _ uint64) (got, want *big.Int) {
			want = difference(toBig(z), product(x, w))
			return borrowed(z, k.SubMulWord(z, x, w)), want
		},
	}
}

func TestLinearPassesAgreeWithBig(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, _ *rand.Rand) {
		for name, run := range passes() {
			random := rand.New(rand.NewPCG(5, 6))
			for _, n := range passLengths() {
				for round := range 2 + 400/(n+20) {
					z, check := guarded(t, n)
					copy(z, operand(random, n))
					x, y, words := operand(random, n), operand(random, n), operand(random, 2)
					switch round % 4 {
					case 1:
						x = z
					case 2:
						y = z
					case 3:
						y = y[:random.IntN(n+1)]
					}
					got, want := run(k, z, x, y, words[0], words[1])
					requireValue(t, want, got, "%s on %d words", name, n)
					check()
				}
			}
		}
	})
}

func TestShiftsMayOverlapInTheirDirection(t *testing.T) {
	eachKernel(t, func(t *testing.T, k Kernel, random *rand.Rand) {
		for _, n := range passLengths() {
			gap, s := 1+random.IntN(9), uint(random.IntN(64))
			x, want := operand(random, n+gap), make([]uint64, n)
			k.Lsh(want, x[:n], s)
			k.Lsh(x[gap:], x[:n], s)
			require.True(t, slices.Equal(want, x[gap:]), "left, %d words", n)
			k.Rsh(want, x[gap:], s)
			k.Rsh(x[:n], x[gap:], s)
			require.True(t, slices.Equal(want, x[:n]), "right, %d words", n)
		}
	})
}
