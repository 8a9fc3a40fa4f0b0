package shard

import (
	"context"
	"math/bits"
	"sort"

	"github.com/ludolph-cluster/ludolph/internal/arena"
	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
	"github.com/ludolph-cluster/ludolph/ntt"
)

// Blocks is the wave that multiplies by cutting both factors into blocks. Task
// i adds the products of the pairs of blocks on diagonal First+i. The work
// grows with the square of their number, but little is written, so this beats
// a Transform when the blocks are few or one factor is short.
//
// Diagonals outside [First, End) cannot reach the bits that are wanted. If
// there are any, one more task finds their residue without multiplying.
type Blocks struct {
	X          Layout `json:"x"` // the longer factor
	Y          Layout `json:"y"`
	BlockLimbs int64  `json:"block_limbs"`
	First      int64  `json:"first"`
	End        int64  `json:"end"`
}

// NewBlocks plans a product that may be too low by less than 2^low, and is
// right only modulo 2^high.
func NewBlocks(x, y Layout, high, low int64, c Capacity) Blocks {
	if x.Limbs < y.Limbs {
		x, y = y, x
	}
	b := Blocks{X: x, Y: y}
	longest := int64(sort.Search(int(x.Limbs), func(i int) bool {
		b.BlockLimbs = int64(i) + 1
		return b.memory() > c.Limbs
	}))
	b.BlockLimbs = ceilDiv(x.Limbs, ceilDiv(x.Limbs, max(longest, 1)))
	b.End = min(b.diagonals(), max(ceilDiv(high, 64*b.BlockLimbs), 1))
	b.First = int64(sort.Search(int(b.End-1), func(i int) bool { return b.skippedBits(int64(i)+1) > low }))
	return b
}

func (b Blocks) blocksOf(l Layout) int64 { return ceilDiv(l.Limbs, b.BlockLimbs) }
func (b Blocks) diagonals() int64        { return b.blocksOf(b.X) + b.blocksOf(b.Y) - 1 }
func (b Blocks) shortLimbs() int64       { return min(b.BlockLimbs, b.Y.Limbs) }
func (b Blocks) runLimbs() int64         { return b.BlockLimbs + b.shortLimbs() + 1 }

// skippedBits bounds the length of the sum of the first n diagonals.
func (b Blocks) skippedBits(n int64) int64 {
	return 64*(n*b.BlockLimbs+b.shortLimbs()) + int64(bits.Len64(uint64(n))) + 1
}

// pairs returns the range of the blocks of Y that a diagonal uses.
func (b Blocks) pairs(diagonal int64) (first, end int64) {
	return max(diagonal-b.blocksOf(b.X)+1, 0), min(diagonal+1, b.blocksOf(b.Y))
}

// pairsBelow counts the pairs on the first n diagonals: a triangle, less the
// corners that stick out past either factor.
func (b Blocks) pairsBelow(n int64) float64 {
	triangle := func(side int64) float64 { return float64(max(side, 0)) * float64(side+1) / 2 }
	x, y := b.blocksOf(b.X), b.blocksOf(b.Y)
	return triangle(n) - triangle(n-x) - triangle(n-y) + triangle(n-x-y)
}

// memory counts the sum, two blocks, their product and its scratch space.
func (b Blocks) memory() int64 {
	return 3*b.runLimbs() + ntt.MulScratch(int(b.BlockLimbs), int(b.shortLimbs()))/8
}

// Width implements Wave.
func (b Blocks) Width() int { return int(min(b.End-b.First+1, b.diagonals())) }

// PartLimbs implements Wave.
func (b Blocks) PartLimbs(index int) int64 {
	if b.First+int64(index) < b.End {
		return b.runLimbs()
	}
	return 0
}

// Cost implements Wave.
func (b Blocks) Cost(int) Cost {
	pairs := (b.pairsBelow(b.End) - b.pairsBelow(b.First)) / float64(b.Width())
	return Cost{
		Seconds: pairs * (arith.ProductSeconds(b.BlockLimbs, b.shortLimbs()) + arith.LinearSeconds(b.runLimbs())),
		Memory:  b.memory(),
		Read:    int64(pairs * float64(b.runLimbs())),
		Written: b.runLimbs(),
	}
}

// Term returns what the wave wrote to a value as a term of a Sum, given the
// whole product that it stands for.
func (b Blocks) Term(whole Term, value ID, parts []Summary) Term {
	skipped := 64 * b.First * b.BlockLimbs
	for _, part := range parts {
		whole.Residue = whole.Residue.Sub(part.Dropped)
	}
	runs := b.End - b.First
	whole.Residue = whole.Residue.Lsh(-skipped)
	whole.Exp += skipped
	whole.Bits = min(whole.Bits-skipped, 64*((runs-1)*b.BlockLimbs+b.runLimbs()))
	whole.Layout = Layout{
		Value: value, Limbs: ceilDiv(whole.Bits, 64),
		Runs: runs, Stride: b.BlockLimbs, RunLimbs: b.runLimbs(), Parts: runs,
	}
	return whole
}

// Run implements Wave.
func (b Blocks) Run(ctx context.Context, m *Machine, index int) (Summary, error) {
	diagonal := b.First + int64(index)
	if diagonal == b.End {
		return b.skippedResidue(ctx, m)
	}
	n := b.runLimbs()
	memory, err := arena.Alloc(int(3 * n))
	if err != nil {
		return Summary{}, err
	}
	defer arena.Free(memory)
	sum, product := memory[:n], memory[n:2*n]
	factors := [2][]uint64{memory[2*n:][:b.BlockLimbs], memory[2*n+b.BlockLimbs:][:b.shortLimbs()]}

	clear(sum)
	first, end := b.pairs(diagonal)
	if b.X == b.Y {
		end = min(end, diagonal/2+1) // the other pairs mirror these
	}
	for j := first; j < end; j++ {
		layouts, blocks := [2]Layout{b.X, b.Y}, [2]int64{diagonal - j, j}
		err := m.each(ctx, 2, 0, func(i int, _ []uint64) error {
			return m.read(ctx, layouts[i], factors[i], blocks[i]*b.BlockLimbs)
		})
		if err != nil {
			return Summary{}, err
		}
		if err := m.multiplier.Mul(product, factors[0], factors[1]); err != nil {
			return Summary{}, err
		}
		fault.Words(fault.Product, product)
		m.words.Add(sum, sum, product)
		if b.X == b.Y && 2*j != diagonal {
			m.words.Add(sum, sum, product)
		}
	}
	if err := m.store.Write(ctx, 0, sum); err != nil {
		return Summary{}, err
	}
	residue, err := m.residue(ctx, sum)
	return Summary{Residue: residue}, err
}

func (b Blocks) skippedResidue(ctx context.Context, m *Machine) (Summary, error) {
	x, err := b.blockResidues(ctx, m, b.X)
	if err != nil {
		return Summary{}, err
	}
	y, err := b.blockResidues(ctx, m, b.Y)
	if err != nil {
		return Summary{}, err
	}
	var skipped limb.Residue
	for diagonal := range b.diagonals() {
		if b.First <= diagonal && diagonal < b.End {
			continue
		}
		var sum limb.Residue
		for j, end := b.pairs(diagonal); j < end; j++ {
			sum = sum.Add(x[diagonal-j].Mul(y[j]))
		}
		skipped = skipped.Add(sum.Lsh(64 * diagonal * b.BlockLimbs))
	}
	return Summary{Dropped: skipped}, nil
}

func (b Blocks) blockResidues(ctx context.Context, m *Machine, l Layout) ([]limb.Residue, error) {
	block, err := arena.Alloc(int(b.BlockLimbs))
	if err != nil {
		return nil, err
	}
	defer arena.Free(block)
	residues := make([]limb.Residue, b.blocksOf(l))
	for i := range residues {
		if err := m.read(ctx, l, block, int64(i)*b.BlockLimbs); err != nil {
			return nil, err
		}
		if residues[i], err = m.residue(ctx, block); err != nil {
			return nil, err
		}
	}
	return residues, nil
}
