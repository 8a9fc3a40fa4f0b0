package plan

import (
	"math"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/elem"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// minRun is the number of digits that is never cut further.
const minRun = 64

// convert plans the digits of the first input. Its outputs are a Conversion,
// the runs before and after the point and, in a checked job, the residue that
// they must have together.
func (s *step) convert() (Decision, error) {
	job, ball := s.op.Job, s.real(0).Ball
	analysis, err := job.Analyze()
	if err != nil {
		return Decision{}, err
	}
	base := arith.Radix(job.Base)
	lastDigit := base.Bits(job.Digits)
	slack := ball.Radius.Scale(lastDigit)
	conversion := &task.Conversion{Negative: ball.Negative && ball.NonZero()}

	x := s.Mid(s.input(0), arith.Exact)
	if ball.Negative {
		x = s.Neg(x)
	}
	guard := job.Guard
	tiny := func(bits int64) *operand { return s.Scale(s.Const(1), -lastDigit-bits) }
	switch {
	case ball.NonZero() && ball.Extent().Abs().Exp() <= -lastDigit:
		x, slack = tiny(2), arith.Mag{} // all digits are zeros, however close it is to 0
	case slack.Exp() > -guard/2:
		conversion.Shortfall = min(slack.Exp(), arith.MaxExp) + guard
		s.know(s.parent.Outputs[0], task.Header{Conversion: conversion})
		for _, id := range s.parent.Outputs[1:] {
			s.know(id, task.Header{})
		}
		return s.expansion()
	case job.Boundary:
		x = s.Add(x, tiny(2), arith.Exact)
	case analysis.Kind() == elem.Rational:
		// A rational is on a boundary or well clear of the next one, so lifting
		// it a little changes no digit and lets the bound decide all of them.
		x = s.Add(x, tiny(analysis.DenominatorBits()+1), arith.Exact)
	}
	s.know(s.parent.Outputs[0], task.Header{Conversion: conversion})

	// Too many digits before the point do no harm: leading zeros are trimmed.
	integerBits := max(min(ball.Mid.Exp(), analysis.Log2Bound()), 0) + 1
	integer := &task.Text{Base: base, Digits: int64(float64(integerBits)/math.Log2(float64(base))) + 2, Guard: arith.InnerGuard, Trim: true}
	// Each cut on the way to the last digit lowers it by under 2^-guard.
	fraction := &task.Text{Base: base, Digits: job.Digits, Guard: guard, Slack: slack.Add(arith.Pow2(6 - guard))}

	results := []*operand{
		s.single(task.Op{Kind: task.Digits, Text: integer}, s.single(task.Op{Kind: task.IntegerPart, Text: integer}, x)),
	}
	// The check goes first: it needs the most memory, and no text is there yet.
	var floor []*operand
	if s.op.Check {
		s.phase = task.PhaseVerify
		floor = s.record(task.Op{Kind: task.ScaledFloor, Text: fraction}, x)
		s.phase = task.PhaseRadix
	}
	if integerBits > 64 {
		x = s.Window(x, 0, -arith.Exact)
	}
	results = append(results, s.single(task.Op{Kind: task.Digits, Text: fraction}, x))
	s.parent.Outputs = s.parent.Outputs[1:]
	return s.expansion(append(results, floor...)...)
}

// splitDigits cuts a run of digits in two. The first time, it also plans the
// powers of the base for all the cuts below.
func (s *step) splitDigits(args []*operand) (Decision, error) {
	text, y, powers := *s.op.Text, args[0], args[1:]
	if text.Unit == 0 {
		text.Unit, powers = s.ladder(text)
	}
	top := len(powers) - 1
	cut := text.Unit << top
	halves := s.record(task.Op{Kind: task.SplitDigits, Text: &text, N: cut}, y, powers[top])

	high := task.Text{Base: text.Base, Digits: cut, Guard: arith.InnerGuard, Trim: text.Trim, Unit: text.Unit}
	low := task.Text{Base: text.Base, Digits: text.Digits - cut, Guard: text.Guard, Slack: text.Slack, Unit: text.Unit}
	runs := []task.ValueID{s.run(high, halves[0], powers).id, s.run(low, halves[1], powers).id}
	s.add(task.Node{Op: task.Op{Kind: task.Join}, Inputs: runs, Outputs: s.parent.Outputs, Access: task.Headers})
	return s.expansion()
}

// ladder finds the longest run that is one task, and records the powers for
// cutting a text down to that length.
func (s *step) ladder(text task.Text) (unit int64, powers []*operand) {
	leaf, levels := text, 0
	for {
		levels++
		leaf.Digits = (text.Digits-1)>>levels + 1
		e := estimateDigits(&leaf)
		input := size{bits: text.Base.Bits(leaf.Digits) + text.Guard}
		if leaf.Digits <= minRun || (e.memory+input.bytes() <= s.resources.Memory && e.work <= s.longestTask()) {
			break
		}
	}
	powers = []*operand{s.Const(1)}
	if odd := text.Base.Odd(); odd > 1 {
		powers[0] = s.Power(s.Const(odd), leaf.Digits, arith.Exact)
	}
	for leaf.Digits<<len(powers) < text.Digits {
		power := powers[len(powers)-1]
		if power.view.Const == nil {
			power = s.Mul(power, power, arith.Exact)
		}
		powers = append(powers, power)
	}
	return leaf.Digits, powers
}

// run records the digits of y, with those of the powers that its cuts need.
func (s *step) run(text task.Text, y *operand, powers []*operand) *operand {
	needed := 0
	for text.Unit<<needed < text.Digits {
		needed++
	}
	if needed == 0 || text.Digits <= minRun {
		text.Unit, needed = 0, 0
	}
	return s.single(task.Op{Kind: task.Digits, Text: &text}, append([]*operand{y}, powers[:needed]...)...)
}

// join makes one run of two.
func (s *step) join() (Decision, error) {
	high, low := s.inputs[0].Parts[0].Run, s.inputs[1].Parts[0].Run
	run := &task.Run{Tally: high.Tally, Proved: low.Proved, Pieces: slices.Concat(pieces(s.inputs[0]), pieces(s.inputs[1]))}
	if !modelled(high) {
		if err := run.Tally.Append(low.Tally); err != nil {
			return Decision{}, err
		}
	}
	s.know(s.parent.Outputs[0], task.Header{Run: run, Holds: valuesOfPieces(run.Pieces)})
	return s.expansion()
}

func pieces(run Input) []task.Piece {
	header := run.Parts[0]
	if header.Run.Pieces != nil {
		return header.Run.Pieces
	}
	return []task.Piece{{Value: run.ID, Digits: header.Bytes, Residue: header.Run.Tally.InnerResidue()}}
}

func valuesOfPieces(pieces []task.Piece) []task.ValueID {
	ids := make([]task.ValueID, len(pieces))
	for i, piece := range pieces {
		ids[i] = piece.Value
	}
	return ids
}
