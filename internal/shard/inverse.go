package shard

import (
	"context"
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/arena"
)

// Inverse is the last wave of a Transform. Each task transforms one band back,
// and writes each of its rows as one run of the product.
type Inverse struct {
	Transform Transform `json:"transform"`
	Halves    [2]ID     `json:"halves"` // the outputs of Rows
}

// Width implements Wave.
func (w Inverse) Width() int { return w.Transform.bands() }

// PartLimbs implements Wave.
func (w Inverse) PartLimbs(int) int64 { return int64(w.Transform.Rows) * w.Transform.runLimbs() }

func (w Inverse) bandLimbs() int64 { return 2 * int64(w.Transform.groups()) * w.Transform.tile() }

// Cost implements Wave.
func (w Inverse) Cost(threads int) Cost {
	return Cost{
		Seconds: butterflySeconds(w.bandLimbs(), 2*w.Transform.Rows),
		Memory:  w.Transform.bandMemory(threads),
		Read:    w.bandLimbs(),
		Written: w.PartLimbs(0),
	}
}

// Run implements Wave.
func (w Inverse) Run(ctx context.Context, m *Machine, index int) (Summary, error) {
	t := w.Transform
	buffer, err := arena.Alloc(int(w.bandLimbs()))
	if err != nil {
		return Summary{}, err
	}
	defer arena.Free(buffer)
	err = m.each(ctx, 2*t.groups(), 0, func(i int, _ []uint64) error {
		tile := buffer[int64(i)*t.tile():][:t.tile()]
		return m.store.Read(ctx, w.Halves[i/t.groups()], i%t.groups(), tile, int64(index)*t.tile())
	})
	if err != nil {
		return Summary{}, err
	}
	if err := t.ring(m).inverse(ctx, m, t.band(buffer, 0, 0)); err != nil {
		return Summary{}, err
	}
	runs := make([][]uint64, t.Rows)
	err = m.each(ctx, t.Rows, t.element(), func(row int, coefficient []uint64) error {
		runs[row] = w.pack(m, buffer[int64(row*t.Band)*t.element():], coefficient)
		return nil
	})
	if err != nil {
		return Summary{}, err
	}
	return Summary{}, m.store.Write(ctx, 0, runs...)
}

// pack divides the elements of one row by the length of the transform and adds
// them up, a piece apart. It works in place: the sum so far always ends before
// the next element.
func (w Inverse) pack(m *Machine, row, coefficient []uint64) []uint64 {
	t, r := w.Transform, w.Transform.ring(m)
	levels := int64(bits.TrailingZeros(uint(t.Rows * t.Columns)))
	limbs, filled := 2*t.PieceLimbs+1, int64(0)
	for column := range t.Band {
		// 2^-levels is -2^(K-levels).
		r.shift(coefficient, t.elementOf(row, column), r.bits()-levels)
		r.negate(coefficient)
		at := int64(column) * t.PieceLimbs
		clear(row[filled : at+limbs])
		filled = at + limbs
		m.words.Add(row[at:filled], row[at:filled], coefficient[:limbs])
	}
	return row[:filled]
}
