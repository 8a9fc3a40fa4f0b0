package plan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/shard"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// sharded plans a primitive operation as waves over shards.
func (s *step) sharded(args []*operand, asOneTask Cost) (Decision, error) {
	if slices.ContainsFunc(args, func(o *operand) bool { return o.view.Const != nil }) && s.op.Kind != task.Copy {
		return s.reissue(args, func(o *operand) *operand {
			if o.view.Const == nil {
				return o
			}
			return s.single(task.Op{Kind: task.Copy}, o)
		})
	}
	switch {
	case len(s.inputs) == 0:
	case s.op.Kind == task.Copy, s.op.Kind == task.Round && !worthCutting(args[0].size.bits, s.op.Prec):
		return s.finished(s.number(0))
	case s.op.Kind == task.Round:
		return s.sum(s.op.Prec, s.number(0))
	case s.op.Kind == task.Add:
		return s.sum(s.op.Prec, s.number(0), s.number(1))
	case s.op.Kind == task.Window:
		return s.window(s.number(0))
	case s.op.Kind == task.Mul, s.op.Kind == task.MulWindow, s.op.Kind == task.Residual:
		return s.product(args)
	}
	return s.tooLarge(asOneTask.Memory)
}

// worthCutting reports whether a mantissa is so much longer than needed that
// copying it shorter pays.
func worthCutting(bits, prec int64) bool { return bits > prec+prec/16+256 }

// isView reports whether the op only describes a sharded number differently.
// A very short one is gathered instead, so that its header shows it.
func (s *step) isView() bool {
	if len(s.inputs) != 1 || s.real(0).Layout == nil || s.real(0).Limbs() <= task.ShownLimbs {
		return false
	}
	return s.op.Kind == task.Copy || (s.op.Kind == task.Round && !worthCutting(s.real(0).Bits, s.op.Prec))
}

// reissue plans the same op on operands that were prepared first.
func (s *step) reissue(args []*operand, prepare func(*operand) *operand) (Decision, error) {
	prepared := make([]*operand, len(args))
	for i, arg := range args {
		if i > 0 && *arg == *args[i-1] {
			prepared[i] = prepared[i-1] // a square stays one
			continue
		}
		prepared[i] = prepare(arg)
	}
	op := *s.op
	op.Stored, op.Pending = nil, nil
	return s.expansion(s.record(op, prepared...)...)
}

// stored returns an input as a number in the store.
func (s *step) stored(input int) shard.Number {
	header := s.real(input)
	if header.Layout != nil {
		return shard.Number{Ball: header.Ball, Layout: *header.Layout}
	}
	return shard.Number{Ball: header.Ball, Layout: shard.Shards(shard.ID(s.inputs[input].ID), header.Limbs(), header.Limbs())}
}

// number returns an argument, which is no constant, as a number in the store.
func (s *step) number(arg int) shard.Number {
	return shard.Number{Ball: s.ball(s.op.Args[arg]), Layout: s.stored(s.op.Args[arg].Input).Layout}
}

// finished makes a number in the store the node's output.
func (s *step) finished(n shard.Number) (Decision, error) {
	if n.Bits == 0 {
		return s.expansion(s.zero(n.Radius))
	}
	header := task.Header{Real: &task.Real{Ball: n.Ball, Layout: &n.Layout}, Holds: []task.ValueID{task.ValueID(n.Layout.Value)}}
	if n.Limbs() > task.ShownLimbs {
		s.know(s.parent.Outputs[0], header)
		return s.expansion()
	}
	short := &operand{id: s.newID(), size: size{n.Bits, n.Top()}}
	s.know(short.id, header)
	return s.expansion(short)
}

func (s *step) capacity() shard.Capacity {
	return shard.Capacity{Limbs: s.resources.Memory / 8, Threads: s.resources.Threads, Workers: s.resources.Workers}
}

// cutBelow returns the lowest weight to keep of something under 2^top. It lies
// between two limbs of the term, which then needs no shifting.
func cutBelow(top, prec int64, term shard.Term) int64 {
	if prec >= arith.Exact {
		return -arith.Exact
	}
	low := top - prec - 4
	return low - (low-term.Exp)&63
}

func (s *step) sum(prec int64, numbers ...shard.Number) (Decision, error) {
	if last := len(numbers) - 1; numbers[last].Mid.Cmp(numbers[0].Mid) > 0 {
		slices.Reverse(numbers)
	}
	low := cutBelow(numbers[0].Top(), prec, numbers[0].Term())
	var terms []shard.Term
	var radius arith.Mag
	for _, n := range numbers {
		radius = radius.Add(n.Radius)
		if n.Bits > 0 && n.Top() > low {
			terms = append(terms, n.Term())
		} else {
			radius = radius.Add(n.Mid)
		}
	}
	if len(terms) == 0 {
		return s.expansion(s.zero(radius))
	}
	return s.awaitSum(shard.NewSum(terms, arith.Exact, low, s.capacity()), radius, s.parent.Inputs)
}

func (s *step) window(x shard.Number) (Decision, error) {
	if x.Bits == 0 || x.Top() <= s.op.Low || x.Exp >= s.op.High {
		return s.expansion(s.Const(0))
	}
	return s.awaitSum(shard.NewSum([]shard.Term{x.Term()}, s.op.High, s.op.Low, s.capacity()), arith.Mag{}, s.parent.Inputs)
}

// addWave appends a wave and returns its outputs.
func (s *step) addWave(wave task.Wave, outputs int, inputs ...task.ValueID) []task.ValueID {
	node := task.Node{
		Op:     task.Op{Kind: task.ShardWave, Wave: &wave},
		Inputs: slices.Compact(slices.Clone(inputs)), Access: task.Ranges,
		Width: wave.Get().Width(), Scratch: wave.Sum == nil,
	}
	node.Work = float64(node.Width) * wave.Get().Cost(s.resources.Threads).Seconds
	for range outputs {
		node.Outputs = append(node.Outputs, s.newID())
	}
	return s.add(node).Outputs
}

// await ends the expansion with the op itself, which goes on when the last of
// its inputs is there.
func (s *step) await(pending task.Pending, work float64, inputs ...task.ValueID) (Decision, error) {
	pending.Operands = len(s.operandIDs())
	node := task.Node{Op: *s.op, Inputs: inputs, Outputs: s.parent.Outputs, Access: task.Headers, Work: work}
	node.Op.Pending, node.Op.Stored = &pending, nil
	s.add(node)
	return s.expansion()
}

func (s *step) operandIDs() []task.ValueID {
	if s.op.Pending != nil {
		return s.parent.Inputs[:s.op.Pending.Operands]
	}
	return s.parent.Inputs
}

// awaitSum runs a Sum over sources that begin with the op's own inputs.
func (s *step) awaitSum(sum shard.Sum, radius arith.Mag, sources []task.ValueID) (Decision, error) {
	var read []task.ValueID
	for _, term := range sum.Terms {
		read = append(read, task.ValueID(term.Layout.Value))
	}
	written := s.addWave(task.Wave{Sum: &sum}, 1, read...)
	if s.op.Kind == task.Residual {
		s.Nodes[len(s.Nodes)-1].Op.N = s.op.Prec // the bits that will cancel, for Model
	}
	return s.await(task.Pending{Sum: &sum, Radius: radius}, 0, slices.Concat(sources, written)...)
}

// resume goes on with a sharded operation whose latest wave has ended.
func (s *step) resume() (Decision, error) {
	pending, last := s.op.Pending, s.inputs[len(s.inputs)-1]
	parts := make([]shard.Summary, len(last.Parts))
	for i, header := range last.Parts {
		parts[i] = *header.Summary
	}
	if pending.Product != nil {
		return s.sumProduct(shard.ID(last.ID), parts)
	}
	again, err := pending.Sum.Settle(parts)
	switch {
	case errors.Is(err, shard.ErrResidue):
		return s.repeat(err)
	case again != nil:
		return s.awaitSum(*again, pending.Radius, s.parent.Inputs[:len(s.inputs)-1])
	}
	result := pending.Sum.Result(shard.ID(last.ID), parts)
	if s.op.Kind != task.Window && s.op.Kind != task.MulWindow {
		result.Radius = pending.Radius.Add(pending.Sum.Cut())
	}
	return s.finished(result)
}

// maxAttempts is how often the plan runs something whose check fails.
const maxAttempts = 3

// repeat plans a sharded operation afresh after a failed check.
func (s *step) repeat(cause error) (Decision, error) {
	if s.op.Attempt+1 >= maxAttempts {
		return Decision{}, &Refusal{Reason: Unverifiable, Message: fmt.Sprintf("%v, in %d attempts at one %s", cause, maxAttempts, s.op.Kind)}
	}
	s.Fault = fmt.Sprintf("%s: %v", s.op.Kind, cause)
	s.op.Attempt++
	// An operand may have been damaged before it was saved. Loading it whole
	// would show that, and have it made again.
	return s.reissue(s.args(), func(o *operand) *operand { return s.single(task.Op{Kind: task.Copy}, o) })
}

// wave prices a wave that is already planned.
func (s *step) wave() (Decision, error) {
	cost := s.op.Wave.Get().Cost(s.resources.Threads)
	if 8*cost.Memory > s.resources.Memory {
		return s.tooLarge(8 * cost.Memory)
	}
	return Decision{Cost: Cost{Work: cost.Seconds, Memory: 8 * cost.Memory, Read: 8 * cost.Read, Written: 8 * cost.Written}}, nil
}
