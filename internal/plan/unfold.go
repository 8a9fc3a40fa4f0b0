package plan

import (
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// unfolds reports whether an op is made of smaller operations.
func unfolds(op *task.Op) bool {
	switch op.Kind {
	case task.Evaluate, task.Merge, task.SplitDigits, task.IntegerPart, task.ScaledFloor, task.MulAdd, task.Power:
		return true
	case task.Series:
		return op.Terms.Range.To-op.Terms.Range.From >= 2
	case task.Reciprocal, task.Div, task.InvSqrt, task.Sqrt:
		return op.Prec > arith.MinStep
	}
	return false
}

// unfold records the operations that an op is made of, one level down.
func (r *recorder) unfold(op *task.Op, args []*operand) []*operand {
	var result *operand
	switch op.Kind {
	case task.Series:
		s := op.Terms.Series
		left, right := s.Cut(op.Terms.Range)
		halves := slices.Concat(r.terms(s, left, args), r.terms(s, right, args))
		return r.record(task.Op{Kind: task.Merge, Terms: &task.Terms{Series: s, Range: left, Right: right}}, halves...)
	case task.MulAdd:
		result = r.Add(r.Mul(args[0], args[1], op.Prec), r.Mul(args[2], args[3], op.Prec), op.Prec)
	case task.Reciprocal:
		result = arith.ReciprocalStep(r, args[0], op.Prec)
	case task.Div:
		result = arith.DivStep(r, args[0], args[1], op.Prec)
	case task.InvSqrt:
		result = arith.InvSqrtStep(r, args[0], op.Prec)
	case task.Sqrt:
		result = arith.SqrtStep(r, args[0], op.Prec)
	case task.Power:
		result = arith.PowerStep(r, args[0], op.N, op.Prec)
	default:
		results, err := task.Apply(r, op, args)
		r.fail(err)
		return results
	}
	return []*operand{result}
}
