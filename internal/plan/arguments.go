package plan

import (
	"math/big"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/shard"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// real returns the header of an input that is a number.
func (s *step) real(input int) *task.Real { return s.inputs[input].Parts[0].Real }

// input returns an input as an operand.
func (s *step) input(i int) *operand {
	ball := s.real(i).Ball
	return &operand{id: s.inputs[i].ID, size: size{ball.Bits, ball.Top()}}
}

// args returns the op's arguments as operands.
func (s *step) args() []*operand {
	operands := make([]*operand, len(s.op.Args))
	for i, arg := range s.op.Args {
		if arg.Const != nil {
			operands[i] = constant(arg.Const)
		} else {
			operands[i] = s.input(arg.Input)
		}
		operands[i].view = arg
		operands[i].view.Input = 0
		operands[i].size.top += arg.Scale
	}
	return operands
}

func sizesOf(operands []*operand) []size {
	sizes := make([]size, len(operands))
	for i, o := range operands {
		sizes[i] = o.size
	}
	return sizes
}

func (s *step) inputBytes() (total int64) {
	for i := range s.inputs {
		total += 8 * s.real(i).Limbs()
	}
	return total
}

func (s *step) readsShards() bool {
	return slices.ContainsFunc(s.inputs, func(in Input) bool { return in.Parts[0].Real.Layout != nil })
}

// bound turns Widen and Tail into a copy with a known radius, so that their
// factors need not be moved.
func (s *step) bound() (Decision, error) {
	if s.op.Kind == task.Tail {
		return s.expansion(s.zero(s.ball(s.op.Args[0]).Extent().Abs().Tail(s.op.N)))
	}
	radius := arith.Pow2(s.op.N)
	for _, factor := range s.op.Args[1:] {
		radius = radius.Mul(s.ball(factor).Extent().Abs())
	}
	return s.expansion(widened(s.args()[0], radius))
}

func widened(x *operand, radius arith.Mag) *operand {
	z := *x
	z.view.Radius = z.view.Radius.Add(radius)
	return &z
}

func (s *step) zero(radius arith.Mag) *operand { return widened(s.Const(0), radius) }

// ball describes an argument as the op sees it. Of a constant it gives no
// residue.
func (s *step) ball(arg task.Arg) shard.Ball {
	var ball shard.Ball
	if arg.Const != nil {
		ball = shard.Ball{Negative: arg.Const.Sign() < 0, Bits: int64(arg.Const.BitLen())}
		if dropped := max(ball.Bits-63, 0); ball.Bits > 0 {
			top := new(big.Int).Rsh(new(big.Int).Abs(arg.Const), uint(dropped)).Uint64()
			ball.Mid = arith.MagOf(top+uint64(min(dropped, 1)), dropped)
		}
	} else {
		ball = s.real(arg.Input).Ball
	}
	if arg.Mid {
		ball.Radius = arith.Mag{}
	}
	ball.Negative = ball.Negative != arg.Negate
	ball.Exp += arg.Scale
	ball.Mid, ball.Radius = ball.Mid.Scale(arg.Scale), ball.Radius.Scale(arg.Scale).Add(arg.Radius)
	return ball
}
