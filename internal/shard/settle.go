package shard

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// ErrResidue is wrapped by the error of a sum that fails its check.
var ErrResidue = errors.New("a sharded result has the wrong residue")

// Settle checks the summaries of all tasks against the residues of the terms.
// If the sum came out negative or a guessed carry was wrong, it returns the
// wave to run instead. That happens at most twice.
func (s Sum) Settle(parts []Summary) (again *Sum, err error) {
	if got, want := s.residueOf(parts), s.expectedResidue(); got != want && !fault.Off(fault.Residues) {
		return nil, fmt.Errorf("%w: %d instead of %d", ErrResidue, got, want)
	}
	carries := make([]int64, len(parts))
	carry, guessedRight := int64(0), true
	for _, index := range s.ascending() {
		part := parts[index]
		carries[index] = carry
		guessedRight = guessedRight && (carry == part.In || !s.segment(index).kept)
		carry = part.Out + part.ripple(carry-part.In)
	}
	switch {
	case carry < 0:
		s = s.negated()
	case !guessedRight:
		s.Carries = carries
	default:
		return nil, nil
	}
	return &s, nil
}

// ascending lists the tasks from the lowest segment to the highest.
func (s Sum) ascending() []int {
	order := make([]int, s.Width())
	for i := range order {
		order[i] = i
	}
	regions := s.regions()
	kept, below := s.tasksIn(regions[0]), s.tasksIn(regions[1])
	return slices.Concat(order[kept:kept+below], order[:kept], order[kept+below:])
}

// ripple returns how the carry out changes with the carry in.
func (p Summary) ripple(change int64) int64 {
	low := []uint64{p.Low}
	if out := addSigned(low, change); (out > 0 && p.Ones) || (out < 0 && p.Zeros) {
		return out
	}
	return 0
}

// residueOf adds up the segments, without the carries that were guessed.
func (s Sum) residueOf(parts []Summary) (sum limb.Residue) {
	for index, part := range parts {
		seg := s.segment(index)
		limbs := part.Residue.Add(part.Dropped).Sub(limb.ResidueOfInt(part.In))
		sum = sum.Add(limbs.Lsh(64 * seg.from)).Add(limb.ResidueOfInt(part.Out).Lsh(64 * seg.to))
	}
	return sum
}

func (s Sum) expectedResidue() (sum limb.Residue) {
	for _, t := range s.Terms {
		r := t.Residue.Lsh(t.Exp - s.Origin)
		if t.Negative {
			r = r.Neg()
		}
		sum = sum.Add(r)
	}
	return sum
}

// Result returns the window of a settled sum as an exact number, given the
// value that the wave wrote.
func (s Sum) Result(value ID, parts []Summary) Number {
	var ball Ball
	exp := s.Origin + 64*s.KeepFrom
	for index, part := range parts[:s.tasksIn(s.regions()[0])] {
		at := 64 * int64(index) * s.ShardLimbs
		ball.Residue = ball.Residue.Add(part.Residue.Lsh(at))
		if part.Bits > 0 {
			ball.Negative, ball.Exp, ball.Bits = s.Negated, exp, at+part.Bits
			ball.Mid = part.Mag.Add(arith.Pow2(0)).Scale(exp + at)
		}
	}
	return Number{Ball: ball, Layout: Shards(value, ball.Limbs(), s.ShardLimbs)}
}

// Cut bounds what the window leaves out below it.
func (s Sum) Cut() arith.Mag {
	if s.KeepFrom == 0 {
		return arith.Mag{}
	}
	return arith.Pow2(s.Origin + 64*s.KeepFrom)
}
