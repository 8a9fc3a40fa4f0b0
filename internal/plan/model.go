package plan

import (
	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/shard"
	"github.com/ludolph-cluster/ludolph/internal/task"
	"github.com/ludolph-cluster/ludolph/verify"
)

// Model returns headers like those that one task of a node would make, without
// computing anything. Planning can go on from them, so a whole job can be
// played through on estimates.
func Model(node task.Node, inputs []Input, index int) []task.Header {
	switch node.Op.Kind {
	case task.BBP:
		return []task.Header{{Partial: &verify.Partial{}}}
	case task.ShardWave:
		return modelWave(node, index)
	}
	s := step{op: &node.Op, inputs: inputs}
	e, _ := estimateOp(s.op, sizesOf(s.args())) // Decide has priced this op already
	return s.modelled(e)
}

func (s *step) modelled(e estimate) []task.Header {
	switch s.op.Kind {
	case task.Digits:
		return []task.Header{{Bytes: s.op.Text.Digits, Run: &task.Run{Proved: true}}}
	case task.ScaledFloor:
		e.results = []size{{61, 61}}
	}
	headers := make([]task.Header, len(e.results))
	for i, result := range e.results {
		ball := shard.Ball{Bits: result.bits, Exp: result.top - result.bits, Mid: arith.Pow2(result.top)}
		headers[i] = task.Header{Bytes: result.bytes(), Real: &task.Real{Ball: ball}}
	}
	return headers
}

// modelWave leaves all residues and carries zero, which every check accepts.
func modelWave(node task.Node, index int) []task.Header {
	limbs := node.Op.Wave.Get().PartLimbs(index)
	summary := &shard.Summary{}
	if sum := node.Op.Wave.Sum; sum != nil {
		cancelled := node.Op.N
		summary.Bits = max(min(64*limbs, sum.KeepBits-cancelled-64*int64(index)*sum.ShardLimbs), 0)
		summary.Mag = arith.Pow2(summary.Bits)
	}
	headers := make([]task.Header, len(node.Outputs))
	for i := range headers {
		headers[i] = task.Header{Bytes: 8 * limbs, Summary: summary}
	}
	return headers
}

// modelled reports whether a run came from Model, and so has no digits to check.
func modelled(run *task.Run) bool { return run.Tally.Base() == 0 }
