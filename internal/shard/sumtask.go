package shard

import (
	"context"

	"github.com/ludolph-cluster/ludolph/internal/arena"
	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Summary is what a task tells of its part.
type Summary struct {
	// Residue is that of the limbs written, and Dropped that of the rest of
	// the task's share.
	Residue limb.Residue `json:"residue,omitempty"`
	Dropped limb.Residue `json:"dropped,omitempty"`

	// The carries into and out of a segment of a Sum.
	In  int64 `json:"in,omitempty"`
	Out int64 `json:"out,omitempty"`
	// Low is the segment's lowest limb, and Zeros and Ones say whether all
	// others are so. They tell how another carry would ripple through it.
	Low   uint64 `json:"low,omitempty"`
	Zeros bool   `json:"zeros,omitempty"`
	Ones  bool   `json:"ones,omitempty"`

	// The length of the limbs written, and a bound on their value.
	Bits int64     `json:"bits,omitempty"`
	Mag  arith.Mag `json:"mag,omitzero"`
}

// guessLimbs is how far below its segment a task looks for its carry.
const guessLimbs = 2

// Run implements Wave.
func (s Sum) Run(ctx context.Context, m *Machine, index int) (Summary, error) {
	seg := s.segment(index)
	in, err := s.carryInto(ctx, m, index)
	if err != nil {
		return Summary{}, err
	}
	z, err := arena.Alloc(int(seg.to - seg.from))
	if err != nil {
		return Summary{}, err
	}
	defer arena.Free(z)
	out, err := s.addSlices(ctx, m, z, seg.from, in)
	if err != nil {
		return Summary{}, err
	}
	summary := Summary{In: in, Out: out, Low: z[0], Zeros: allEqual(z[1:], 0), Ones: allEqual(z[1:], ^uint64(0))}
	if !seg.kept {
		summary.Dropped, err = m.residue(ctx, z)
		return summary, err
	}

	if excess := 64*(seg.to-s.KeepFrom) - s.KeepBits; excess > 0 {
		last := len(z) - 1
		above := z[last] >> (64 - excess) << (64 - excess)
		z[last] -= above
		summary.Dropped = limb.ResidueOfWord(above).Lsh(64 * int64(last))
	}
	if err := m.store.Write(ctx, 0, z); err != nil {
		return Summary{}, err
	}
	// Taken after writing, so that the check also covers what the store got.
	summary.Residue, err = m.residue(ctx, z)
	z = limb.Norm(z)
	summary.Bits, summary.Mag = limb.BitLen(z), arith.MagOfWords(z, 0)
	return summary, err
}

func (s Sum) carryInto(ctx context.Context, m *Machine, index int) (int64, error) {
	if s.Carries != nil {
		return s.Carries[index], nil
	}
	to := s.segment(index).from
	from := max(to-guessLimbs, 0)
	return s.add(ctx, m, make([]uint64, to-from), from, make([]uint64, guessLimbs+1))
}

// addSlices is add on all threads, with a carry coming in.
func (s Sum) addSlices(ctx context.Context, m *Machine, z []uint64, from, carry int64) (int64, error) {
	step := s.slice(m.threads)
	slice := func(i int) []uint64 { return z[int64(i)*step : min(int64(i+1)*step, int64(len(z)))] }
	carries := make([]int64, ceilDiv(int64(len(z)), step))
	err := m.each(ctx, len(carries), step+1, func(i int, buffer []uint64) (err error) {
		carries[i], err = s.add(ctx, m, slice(i), from+int64(i)*step, buffer)
		return err
	})
	for i, out := range carries {
		carry = out + addSigned(slice(i), carry)
	}
	return carry, err
}

// add sets z to the sum of the bits that the terms have in the limbs from a
// position on, and returns the carry out. The buffer is a limb longer than z.
func (s Sum) add(ctx context.Context, m *Machine, z []uint64, from int64, buffer []uint64) (carry int64, err error) {
	clear(z)
	for _, t := range s.Terms {
		// Limb i of z takes bits from the limbs base+i and base+i+1 of the term.
		start := 64*from - (t.Exp - s.Origin)
		base, shift := start>>6, uint(start&63)
		first, end := t.Layout.runsIn(base, base+int64(len(z))+1)
		for run := first; run < end; run++ {
			a, b := t.Layout.extent(run)
			a, b = max(a, base), min(b, base+int64(len(z))+1)
			if err := m.readRun(ctx, t.Layout, run, buffer[a-base:b-base], a); err != nil {
				return 0, err
			}
			at, to := a-base, b-base
			if shift != 0 {
				if at > 0 {
					at--
					buffer[at] = 0
				}
				m.words.Rsh(buffer[at:to], buffer[at:to], shift)
			}
			bits := buffer[at:min(to, int64(len(z)))]
			if t.Negative {
				carry -= int64(m.words.Sub(z[at:], z[at:], bits))
			} else {
				carry += int64(m.words.Add(z[at:], z[at:], bits))
			}
		}
	}
	return carry, nil
}

// addSigned adds a small number to z and returns the carry out.
func addSigned(z []uint64, n int64) int64 {
	if n < 0 {
		return -int64(limb.SubWord(z, z, uint64(-n)))
	}
	return int64(limb.AddWord(z, z, uint64(n)))
}

func allEqual(words []uint64, to uint64) bool {
	for _, w := range words {
		if w != to {
			return false
		}
	}
	return true
}
