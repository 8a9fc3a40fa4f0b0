package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/elem"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

const (
	// firstGuard leaves the BBP formula its 64 bits after the last digit, and
	// makes a second try as good as impossible for an ordinary value.
	firstGuard = 160
	// boundaryDigits is the number of guard digits at which a value that might
	// be rational is taken to sit on a boundary.
	boundaryDigits = 100_000
)

// Root returns the node that a job begins as. Its output is value 0, and its
// Work is that of the whole job. The error is a *Refusal.
func Root(request task.Request) (task.Node, error) {
	analysis, err := request.Analyze()
	if err != nil {
		return task.Node{}, refusal(err)
	}
	job := task.Job{Request: request, Guard: firstGuard}
	if analysis.Kind() == elem.Rational {
		job.Guard += 2 * analysis.DenominatorBits()
	}
	root := task.Node{
		Op:      task.Op{Kind: task.Compute, Job: &job, Check: request.Verify != task.VerifyNone},
		Outputs: []task.ValueID{0}, Access: task.Headers, Phase: task.PhaseArithmetic,
	}
	decision, err := New().Decide(root, nil, Resources{}, 1)
	if err != nil {
		return task.Node{}, err
	}
	for _, node := range decision.Expansion.Nodes {
		root.Work += node.Work
	}
	root.Op.JobWork = root.Work
	return root, nil
}

// compute plans the value, the evidence for it, and its digits.
func (s *step) compute() (Decision, error) {
	job := s.op.Job
	analysis, err := job.Analyze()
	if err != nil {
		return Decision{}, err
	}
	s.phase = task.PhaseArithmetic
	x := s.evaluate(*job)
	s.Nodes[0].Pin = true
	s.phase = task.PhaseVerify
	evidence := s.gatherEvidence(x, analysis)
	s.convertAndConclude(*s.op, x, evidence)
	return s.expansion()
}

func (s *step) evaluate(job task.Job) *operand {
	return s.single(task.Op{Kind: task.Evaluate, Job: &job, Prec: lastDigit(&job) + job.Guard})
}

// lastDigit returns the number of bits after the point that the digits need.
func lastDigit(job *task.Job) int64 { return arith.Radix(job.Base).Bits(job.Digits) }

// convertAndConclude ends a job. Conclude's inputs are x, the outputs of
// Convert, and the evidence.
func (s *step) convertAndConclude(op task.Op, x *operand, evidence []task.ValueID) {
	text := &task.Text{Base: arith.Radix(op.Job.Base), Digits: op.Job.Digits}
	whole := *text
	whole.Digits += int64(float64(max(x.size.top, 0)) / math.Log2(float64(text.Base)))
	convert := task.Node{
		Op:     task.Op{Kind: task.Convert, Job: op.Job},
		Inputs: []task.ValueID{x.id}, Outputs: []task.ValueID{s.newID(), s.newID(), s.newID()},
		Access: task.Headers, Work: estimateDigits(&whole).work,
	}
	if op.Check {
		check, _ := estimateOp(&task.Op{Kind: task.ScaledFloor, Text: text}, []size{x.size})
		convert.Outputs = append(convert.Outputs, s.newID())
		convert.Work += check.work
	}
	s.phase = task.PhaseRadix
	s.add(convert)
	op.Kind = task.Conclude
	s.add(task.Node{Op: op, Inputs: slices.Concat(convert.Inputs, convert.Outputs, evidence), Outputs: s.parent.Outputs, Access: task.Headers})
}

// conclude accepts the digits, or plans another try.
func (s *step) conclude() (Decision, error) {
	job := *s.op.Job
	analysis, err := job.Analyze()
	if err != nil {
		return Decision{}, err
	}
	conversion := s.inputs[1].Parts[0].Conversion
	if conversion.Shortfall > 0 {
		return s.raiseGuard(conversion.Shortfall)
	}
	integer, fraction := s.inputs[2].Parts[0].Run, s.inputs[3].Parts[0].Run
	outcome := &task.Outcome{
		Negative: conversion.Negative, Proved: !job.Boundary,
		Pieces:  slices.Concat(pieces(s.inputs[2]), pieces(s.inputs[3])),
		Integer: integer.Tally, Fraction: fraction.Tally, IntegerDigits: integer.Tally.Len(),
		Formula: analysis.FormulaName(elem.First),
	}
	if s.op.Check && !modelled(fraction) {
		shortfall, err := s.weighEvidence(outcome, analysis)
		if err != nil {
			return Decision{}, err
		}
		if shortfall > 0 {
			return s.raiseGuard(shortfall)
		}
	}
	if !fraction.Proved {
		return s.undecided(analysis)
	}
	if s.op.Check && !modelled(fraction) {
		if err := s.checkDigits(outcome); err != nil {
			return s.convertAgain(err)
		}
	}
	s.know(s.parent.Outputs[0], task.Header{Outcome: outcome, Holds: valuesOfPieces(outcome.Pieces)})
	return s.expansion()
}

// undecided goes on from digits whose last one the error bound straddles.
func (s *step) undecided(analysis *elem.Analysis) (Decision, error) {
	job := *s.op.Job
	if analysis.Kind() != elem.Unknown || job.Guard < arith.Radix(job.Base).Bits(boundaryDigits) || job.Boundary {
		return s.raiseGuard(0)
	}
	job.Boundary = true
	op := *s.op
	op.Job = &job
	s.convertAndConclude(op, s.input(0), s.evidenceIDs())
	return s.expansion()
}

func (s *step) convertAgain(cause error) (Decision, error) {
	op := *s.op
	if op.Attempt++; op.Attempt >= maxAttempts {
		return Decision{}, &Refusal{Reason: Unverifiable, Message: fmt.Sprintf("%v, in %d attempts", cause, maxAttempts)}
	}
	s.Fault = cause.Error()
	s.convertAndConclude(op, s.input(0), s.evidenceIDs())
	return s.expansion()
}

// raiseGuard starts the job over with more guard bits: at least by the
// shortfall, if the value was too inexact.
func (s *step) raiseGuard(shortfall int64) (Decision, error) {
	job := *s.op.Job
	analysis, err := job.Analyze()
	if err != nil {
		return Decision{}, err
	}
	limit := arith.Radix(job.Base).Bits(boundaryDigits)
	hopeless := 4 * (lastDigit(&job) + limit + max(analysis.Log2Bound(), 0) + analysis.DenominatorBits())
	switch {
	case job.Guard <= hopeless, shortfall == 0 && analysis.Kind() == elem.Irrational:
	case analysis.Kind() == elem.Unknown:
		return Decision{}, &Refusal{Reason: BadRequest, Message: fmt.Sprintf(
			"%s cannot be bounded even with %d guard bits: it is too close to a point where it has no value", job.Expr, job.Guard)}
	default:
		return Decision{}, &Refusal{Reason: Unverifiable, Message: fmt.Sprintf(
			"the error bound of %s stays wide with %d guard bits, which points to faulty arithmetic", job.Expr, job.Guard)}
	}
	// Steps are long, since every try costs about as much as the first.
	guard := max(16*job.Guard, lastDigit(&job)/8)
	if job.Guard < limit && analysis.Kind() == elem.Unknown {
		guard = min(guard, limit)
	} else if job.Guard >= limit {
		guard = 3 * job.Guard
	}
	if shortfall < hopeless {
		guard = max(guard, 2*shortfall+firstGuard)
	}
	job.Guard, job.Boundary = guard, false
	s.add(task.Node{Op: task.Op{Kind: task.Compute, Job: &job}, Outputs: s.parent.Outputs, Access: task.Headers, Work: s.op.JobWork})
	return s.expansion()
}
