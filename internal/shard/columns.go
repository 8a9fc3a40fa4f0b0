package shard

import (
	"context"

	"github.com/ludolph-cluster/ludolph/internal/arena"
)

// Columns is the first wave of a Transform, for one half of the rows. Each
// task transforms one band of each factor, and writes it row by row to that
// factor's output. A square has one factor.
type Columns struct {
	Transform Transform `json:"transform"`
	Factors   []Layout  `json:"factors"`
	Half      int       `json:"half"`
}

// Width implements Wave.
func (c Columns) Width() int { return c.Transform.bands() }

// PartLimbs implements Wave.
func (c Columns) PartLimbs(int) int64 { return int64(c.Transform.groups()) * c.Transform.tile() }

// Cost implements Wave.
func (c Columns) Cost(threads int) Cost {
	cost := Cost{Memory: c.Transform.bandMemory(threads), Written: int64(len(c.Factors)) * c.PartLimbs(0)}
	cost.Seconds = butterflySeconds(cost.Written, c.Transform.half())
	for _, factor := range c.Factors {
		cost.Read += factor.Limbs / int64(c.Width())
	}
	return cost
}

// Run implements Wave.
func (c Columns) Run(ctx context.Context, m *Machine, index int) (Summary, error) {
	t := c.Transform
	buffer, err := arena.Alloc(int(c.PartLimbs(index)))
	if err != nil {
		return Summary{}, err
	}
	defer arena.Free(buffer)
	for output, factor := range c.Factors {
		if err := c.load(ctx, m, buffer, factor, index); err != nil {
			return Summary{}, err
		}
		if err := t.ring(m).forward(ctx, m, t.band(buffer, 1, c.Half)); err != nil {
			return Summary{}, err
		}
		if err := m.store.Write(ctx, output, buffer); err != nil {
			return Summary{}, err
		}
	}
	return Summary{}, nil
}

// load reads a band and does the first level of the transform on the way: the
// sum of the two halves of the rows, or their difference.
func (c Columns) load(ctx context.Context, m *Machine, buffer []uint64, factor Layout, band int) error {
	t, r := c.Transform, c.Transform.ring(m)
	start := func(row int) int64 { return int64(row*t.Columns+band*t.Band) * t.PieceLimbs }
	fold := r.add
	if c.Half == 1 {
		fold = r.sub
	}
	return m.each(ctx, t.half(), int64(t.Band)*t.PieceLimbs, func(row int, pieces []uint64) error {
		piece := func(column int) []uint64 { return pieces[int64(column)*t.PieceLimbs:][:t.PieceLimbs] }
		if err := m.read(ctx, factor, pieces, start(row)); err != nil {
			return err
		}
		for column := range t.Band {
			z := t.elementOf(buffer, row*t.Band+column)
			clear(z[copy(z, piece(column)):])
		}
		if start(row+t.half()) >= factor.Limbs {
			return nil
		}
		if err := m.read(ctx, factor, pieces, start(row+t.half())); err != nil {
			return err
		}
		for column := range t.Band {
			z := t.elementOf(buffer, row*t.Band+column)
			fold(z, z, piece(column))
		}
		return nil
	})
}
