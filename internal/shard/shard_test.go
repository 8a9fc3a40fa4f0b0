package shard

import (
	"context"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/kernel"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// bench runs waves on a store in memory.
type bench struct {
	t       require.TestingT
	threads int
	values  [][][]uint64 // by value and part
	outputs []ID         // of the running wave
}

func (b *bench) Read(_ context.Context, value ID, part int, dst []uint64, offset int64) error {
	copy(dst, b.values[value][part][offset:][:len(dst)])
	return nil
}

func (b *bench) Write(_ context.Context, output int, pieces ...[]uint64) error {
	parts := b.values[b.outputs[output]]
	parts[len(parts)-1] = slices.Concat(pieces...)
	return nil
}

func (b *bench) run(wave Wave, outputs int) ([]ID, []Summary) {
	machine, err := NewMachine(kernel.Auto, b.threads, b)
	require.NoError(b.t, err)
	b.outputs = nil
	for range outputs {
		b.outputs = append(b.outputs, ID(len(b.values)))
		b.values = append(b.values, nil)
	}
	summaries := make([]Summary, wave.Width())
	for index := range summaries {
		for _, id := range b.outputs {
			b.values[id] = append(b.values[id], nil)
		}
		summaries[index], err = wave.Run(context.Background(), machine, index)
		require.NoError(b.t, err)
		require.Len(b.t, b.values[b.outputs[0]][index], int(wave.PartLimbs(index)))
	}
	return b.outputs, summaries
}

// settle runs a sum until it holds, and returns its window and its passes.
func (b *bench) settle(sum Sum) (*big.Rat, int) {
	for passes := 1; ; passes++ {
		ids, parts := b.run(sum, 1)
		again, err := sum.Settle(parts)
		require.NoError(b.t, err)
		if again != nil {
			require.Less(b.t, passes, 3)
			sum = *again
			continue
		}
		result := sum.Result(ids[0], parts)
		words := slices.Concat(b.values[ids[0]]...)
		require.Equal(b.t, limb.BitLen(words), result.Bits)
		require.Equal(b.t, limb.Kernel{}.Residue(words), result.Residue)
		n, k := result.Mid.Parts()
		require.GreaterOrEqual(b.t, rational([]uint64{n}, false, k).Cmp(rational(words, false, result.Exp)), 0)
		return rational(words, result.Negative, result.Exp), passes
	}
}

func (b *bench) store(words []uint64, shardLimbs int, negative bool, exp int64) (Term, *big.Rat) {
	layout := Shards(ID(len(b.values)), int64(len(words)), int64(shardLimbs))
	b.values = append(b.values, slices.Collect(slices.Chunk(words, shardLimbs)))
	term := Term{Layout: layout, Negative: negative, Exp: exp, Bits: limb.BitLen(words), Residue: limb.Kernel{}.Residue(words)}
	return term, rational(words, negative, exp)
}

// draw stores a number of long runs of zeros and ones, through which carries
// ripple.
func (b *bench) draw(t *rapid.T, maxLimbs int) (Term, *big.Rat) {
	words := make([]uint64, rapid.IntRange(1, maxLimbs).Draw(t, "limbs"))
	fill := rapid.SampledFrom([]uint64{0, ^uint64(0), 0x9e3779b97f4a7c15}).Draw(t, "fill")
	for i := range words {
		words[i] = fill
		if fill+1 > 1 {
			fill = fill*6364136223846793005 + 2
		}
	}
	for range rapid.IntRange(0, 3).Draw(t, "specks") {
		words[rapid.IntRange(0, len(words)-1).Draw(t, "at")] = rapid.Uint64().Draw(t, "word")
	}
	words[len(words)-1] |= 1
	return b.store(words, rapid.IntRange(1, 9).Draw(t, "shard"), rapid.Bool().Draw(t, "negative"), rapid.Int64Range(-200, 200).Draw(t, "exp"))
}

func power(exp int64) *big.Rat {
	p := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(exp, -exp))))
	if exp < 0 {
		p.Inv(p)
	}
	return p
}

func rational(words []uint64, negative bool, exp int64) *big.Rat {
	n := new(big.Int)
	for _, w := range slices.Backward(words) {
		n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(w))
	}
	if negative {
		n.Neg(n)
	}
	return new(big.Rat).Mul(new(big.Rat).SetInt(n), power(exp))
}

// window keeps the bits of |x| with weights from 2^low to under 2^high.
func window(x *big.Rat, high, low int64) *big.Rat {
	scaled := new(big.Rat).Mul(x, power(-low))
	n := new(big.Int).Quo(scaled.Num(), scaled.Denom())
	n.Rem(n, power(high-low).Num())
	return new(big.Rat).Mul(new(big.Rat).SetInt(n), power(low))
}

func drawWindow(t *rapid.T, bits int64) (high, low int64) {
	if rapid.Bool().Draw(t, "whole") {
		return bits + 500, -500
	}
	low = rapid.Int64Range(-500, bits).Draw(t, "low")
	return rapid.Int64Range(low+1, bits+500).Draw(t, "high"), low
}

func newBench(t *rapid.T) (*bench, Capacity) {
	b := &bench{t: t, threads: rapid.IntRange(1, 3).Draw(t, "threads")}
	return b, Capacity{Limbs: rapid.Int64Range(2, 24).Draw(t, "memory"), Threads: b.threads, Workers: 1}
}

func TestSumsAgreeWithMathBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			b, capacity := newBench(t)
			x, xValue := b.draw(t, 40)
			y, yValue := b.draw(t, 40)
			high, low := drawWindow(t, 40*64)
			got, _ := b.settle(NewSum([]Term{x, y}, high, low, capacity))
			require.Zero(t, window(xValue.Add(xValue, yValue), high, low).Cmp(got))
		}
	})
}

func TestCarriesRippleThroughEveryShard(t *testing.T) {
	const limbs = 60
	capacity := Capacity{Limbs: 8, Threads: 2, Workers: 1}
	b := &bench{t: t, threads: 2}
	ones, onesValue := b.store(slices.Repeat([]uint64{^uint64(0)}, limbs), 7, false, 0)
	one, _ := b.store([]uint64{1}, 1, false, 0)
	top, _ := b.store([]uint64{1}, 1, false, 64*limbs)

	got, passes := b.settle(NewSum([]Term{ones, one}, arith.Exact, -arith.Exact, capacity))
	require.Zero(t, power(64*limbs).Cmp(got))
	require.Equal(t, 2, passes)

	top.Negative = true // and given second, so that the sign is guessed wrong too
	got, passes = b.settle(NewSum([]Term{one, top}, arith.Exact, -arith.Exact, capacity))
	require.Zero(t, onesValue.Neg(onesValue).Cmp(got))
	require.Equal(t, 3, passes)
}

func TestAWrongTermFailsTheCheck(t *testing.T) {
	b := &bench{t: t, threads: 1}
	x, _ := b.store([]uint64{1, 2, 3, 4, 5, 6}, 2, false, 0)
	b.values[0][0], b.values[0][1] = b.values[0][1], b.values[0][0]
	sum := NewSum([]Term{x}, arith.Exact, 300, Capacity{Limbs: 4, Threads: 1, Workers: 1})
	_, parts := b.run(sum, 1)
	_, err := sum.Settle(parts)
	require.ErrorIs(t, err, ErrResidue)
}

func drawFactors(t *rapid.T, b *bench, maxLimbs int) (x, y, whole Term, product *big.Rat) {
	x, xValue := b.draw(t, maxLimbs)
	y, yValue := x, xValue
	if !rapid.Bool().Draw(t, "square") {
		y, yValue = b.draw(t, maxLimbs)
	}
	whole = Term{Negative: x.Negative != y.Negative, Exp: x.Exp + y.Exp, Bits: x.Bits + y.Bits, Residue: x.Residue.Mul(y.Residue)}
	return x, y, whole, new(big.Rat).Mul(xValue, yValue)
}

func TestBlockProductsAgreeWithMathBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, capacity := newBench(t)
		x, y, whole, want := drawFactors(t, b, 40)
		high, low := drawWindow(t, 80*64)
		room := capacity
		room.Limbs = Blocks{Y: x.Layout, BlockLimbs: capacity.Limbs}.memory()

		exact := NewBlocks(x.Layout, y.Layout, high-whole.Exp, -arith.Exact, room)
		ids, parts := b.run(exact, 1)
		got, _ := b.settle(NewSum([]Term{exact.Term(whole, ids[0], parts)}, high, low, capacity))
		require.Zero(t, window(want, high, low).Cmp(got))

		short := NewBlocks(x.Layout, y.Layout, arith.Exact, low-whole.Exp, room)
		ids, parts = b.run(short, 1)
		got, _ = b.settle(NewSum([]Term{short.Term(whole, ids[0], parts)}, arith.Exact, -arith.Exact, capacity))
		require.Negative(t, got.Abs(got.Sub(got, want)).Cmp(power(low)))
	})
}

func TestTransformProductsAgreeWithMathBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b, capacity := newBench(t)
		x, y, whole, want := drawFactors(t, b, 150)
		rows, columns := rapid.IntRange(1, 4).Draw(t, "rows"), rapid.IntRange(0, 4).Draw(t, "columns")
		transform := shapeOf(x.Layout.Limbs+y.Layout.Limbs, 1<<rows, 1<<columns)
		transform.Band = 1 << rapid.IntRange(0, columns).Draw(t, "band")
		transform.RowGroup = 1 << rapid.IntRange(0, rows-1).Draw(t, "group")

		factors := slices.Compact([]Layout{x.Layout, y.Layout})
		inverse := Inverse{Transform: transform}
		for half := range inverse.Halves {
			ids, _ := b.run(Columns{Transform: transform, Factors: factors, Half: half}, len(factors))
			ids, _ = b.run(Rows{Transform: transform, Factors: ids, Half: half}, 1)
			inverse.Halves[half] = ids[0]
		}
		ids, _ := b.run(inverse, 1)
		got, _ := b.settle(NewSum([]Term{transform.Term(whole, ids[0])}, arith.Exact, -arith.Exact, capacity))
		require.Zero(t, want.Cmp(got))
	})
}

func TestTransformsFitTheirWorkers(t *testing.T) {
	for _, c := range []struct {
		limbs    int64
		capacity Capacity
	}{
		{1e7, Capacity{Limbs: 8 << 20, Threads: 2, Workers: 1}},
		{1e8, Capacity{Limbs: 24 << 20, Threads: 2, Workers: 3}},
		{1e11, Capacity{Limbs: 28 << 30, Threads: 32, Workers: 64}},
		{1e14, Capacity{Limbs: 120 << 30, Threads: 32, Workers: 1000}},
	} {
		transform, possible := NewTransform(c.limbs, c.capacity)
		require.True(t, possible, c)
		for _, wave := range []Wave{Columns{Transform: transform}, Rows{Transform: transform}, Inverse{Transform: transform}} {
			require.LessOrEqual(t, wave.Cost(c.capacity.Threads).Memory, c.capacity.Limbs)
			require.GreaterOrEqual(t, wave.Width(), c.capacity.Workers)
		}
	}
	_, possible := NewTransform(1e14, Capacity{Limbs: 1 << 24, Threads: 1, Workers: 1})
	require.False(t, possible)
}
