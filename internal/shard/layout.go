package shard

import (
	"context"

	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Layout says where a natural number lies in the store. The number is the sum
// of runs: run q has RunLimbs limbs and starts at limb q*Stride, and it is the
// (q/Parts)th run in part q%Parts of the value.
//
// In a finished number the runs are its shards and just touch. Between a
// product and its Sum they overlap, because carries are not yet settled.
type Layout struct {
	Value    ID    `json:"value"`
	Limbs    int64 `json:"limbs"` // everything from this limb on is zero, and need not be stored
	Runs     int64 `json:"runs"`
	Stride   int64 `json:"stride"`
	RunLimbs int64 `json:"run_limbs"`
	Parts    int64 `json:"parts"`
}

// Shards returns the layout of a number that is cut into parts of equal length.
func Shards(value ID, limbs, shardLimbs int64) Layout {
	shardLimbs = max(shardLimbs, 1)
	runs := ceilDiv(limbs, shardLimbs)
	return Layout{Value: value, Limbs: limbs, Runs: runs, Stride: shardLimbs, RunLimbs: shardLimbs, Parts: runs}
}

// runsIn returns the range of the runs that reach into the limbs [from, to).
func (l Layout) runsIn(from, to int64) (first, end int64) {
	to = min(to, l.Limbs)
	if to <= max(from, 0) {
		return 0, 0
	}
	if from >= l.RunLimbs {
		first = (from-l.RunLimbs)/l.Stride + 1
	}
	return first, min(l.Runs, ceilDiv(to, l.Stride))
}

// extent returns the limbs of the number that a run covers.
func (l Layout) extent(run int64) (from, to int64) {
	return run * l.Stride, min(run*l.Stride+l.RunLimbs, l.Limbs)
}

// readRun fills dst from one run, starting at limb from of the number.
func (m *Machine) readRun(ctx context.Context, l Layout, run int64, dst []uint64, from int64) error {
	offset := from - run*l.Stride
	if run < 2 && l.Runs > 2 && l.Limbs >= l.Stride+l.RunLimbs && fault.Strikes(fault.ShardOrder) {
		run = 1 - run
	}
	return m.store.Read(ctx, l.Value, int(run%l.Parts), dst, run/l.Parts*l.RunLimbs+offset)
}

// read fills dst with the limbs of a finished number from a position on, and
// with zeros past its end.
func (m *Machine) read(ctx context.Context, l Layout, dst []uint64, from int64) error {
	to := from + int64(len(dst))
	first, end := l.runsIn(from, to)
	for run := first; run < end; run++ {
		a, b := l.extent(run)
		a, b = max(a, from), min(b, to)
		if err := m.readRun(ctx, l, run, dst[a-from:b-from], a); err != nil {
			return err
		}
	}
	clear(dst[min(max(l.Limbs-from, 0), to-from):])
	return nil
}

// Gather reads a whole finished number into dst.
func (m *Machine) Gather(ctx context.Context, l Layout, dst []uint64) error {
	size := int64(len(dst))
	return m.each(ctx, int(ceilDiv(size, sliceLimbs)), 0, func(i int, _ []uint64) error {
		from := int64(i) * sliceLimbs
		return m.read(ctx, l, dst[from:min(from+sliceLimbs, size)], from)
	})
}

// sliceLimbs is how much of a linear pass one thread takes at a time: many
// chunks, since those at its ends are read twice, yet little enough for the
// cache.
const sliceLimbs = 1 << 17

// residue returns x modulo the prime, on all threads.
func (m *Machine) residue(ctx context.Context, x []uint64) (limb.Residue, error) {
	slices := make([]limb.Residue, ceilDiv(int64(len(x)), sliceLimbs))
	err := m.each(ctx, len(slices), 0, func(i int, _ []uint64) error {
		from := i * sliceLimbs
		slices[i] = m.words.Residue(x[from:min(from+sliceLimbs, len(x))]).Lsh(64 * int64(from))
		return nil
	})
	var sum limb.Residue
	for _, r := range slices {
		sum = sum.Add(r)
	}
	return sum, err
}
