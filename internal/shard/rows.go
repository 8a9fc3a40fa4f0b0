package shard

import (
	"context"
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/arena"
	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/fault"
)

// Rows is the second wave of a Transform, for one half of the rows. Each task
// multiplies one group of rows of the factors, and writes it tile by tile.
type Rows struct {
	Transform Transform `json:"transform"`
	Factors   []ID      `json:"factors"` // the outputs of Columns
	Half      int       `json:"half"`
}

// Width implements Wave.
func (w Rows) Width() int { return w.Transform.groups() }

// PartLimbs implements Wave.
func (w Rows) PartLimbs(int) int64 { return int64(w.Transform.bands()) * w.Transform.tile() }

// Cost implements Wave.
func (w Rows) Cost(threads int) Cost {
	t, limbs, factors := w.Transform, w.PartLimbs(0), int64(len(w.Factors))
	products := float64(t.RowGroup*t.Columns) * arith.ProductSeconds(t.RingLimbs, t.RingLimbs)
	return Cost{
		Seconds: butterflySeconds((factors+1)*limbs, t.Columns) + products*float64(factors+1)/3,
		Memory:  t.rowMemory(threads),
		Read:    factors * limbs,
		Written: limbs,
	}
}

// Run implements Wave.
func (w Rows) Run(ctx context.Context, m *Machine, index int) (Summary, error) {
	t, r, limbs := w.Transform, w.Transform.ring(m), w.PartLimbs(index)
	buffer, err := arena.Alloc(len(w.Factors) * int(limbs))
	if err != nil {
		return Summary{}, err
	}
	defer arena.Free(buffer)
	for i, factor := range w.Factors {
		tiles := buffer[int64(i)*limbs:][:limbs]
		err := m.each(ctx, t.bands(), 0, func(band int, _ []uint64) error {
			return m.store.Read(ctx, factor, band, tiles[int64(band)*t.tile():][:t.tile()], int64(index)*t.tile())
		})
		if err != nil {
			return Summary{}, err
		}
		if err := r.forward(ctx, m, w.rows(tiles, index)); err != nil {
			return Summary{}, err
		}
	}
	fault.Words(fault.Transform, t.elementOf(buffer, 0)[:t.RingLimbs])

	x, y := buffer[:limbs], buffer[int64(len(buffer))-limbs:]
	single := m.multiplier.WithThreads(1)
	err = m.each(ctx, t.RowGroup*t.Columns, 2*t.element(), func(i int, product []uint64) error {
		return r.mul(single, t.elementOf(x, i), t.elementOf(y, i), product)
	})
	if err != nil {
		return Summary{}, err
	}
	if err := r.inverse(ctx, m, w.rows(x, index)); err != nil {
		return Summary{}, err
	}
	return Summary{}, m.store.Write(ctx, 0, x)
}

// rows views the tiles of one group as its rows.
func (w Rows) rows(tiles []uint64, group int) polynomials {
	t := w.Transform
	return polynomials{
		count: t.RowGroup, length: t.Columns, depth: bits.TrailingZeros(uint(t.Rows)),
		index: func(row int) int { return w.Half*t.half() + group*t.RowGroup + row },
		at: func(row, column int) []uint64 {
			return t.elementOf(tiles, (column/t.Band*t.RowGroup+row)*t.Band+column%t.Band)
		},
	}
}
