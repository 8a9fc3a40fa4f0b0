package plan

import (
	"math/big"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

// operand is a value of the plan, or a constant, as an operation will see it.
type operand struct {
	id   task.ValueID
	view task.Arg // all but its Input
	size size
}

// plain reports whether the operand is a value just as it was made.
func (o *operand) plain() bool { return o.view == task.Arg{} }

// recorder collects the nodes of one expansion.
type recorder struct {
	parent task.Node
	Expansion
	// The nodes that are recorded next get these.
	phase       task.Phase
	independent bool
	err         error      // the first
	estimates   []estimate // of the nodes that record added
}

func newRecorder(parent task.Node, next task.ValueID) *recorder {
	return &recorder{parent: parent, Expansion: Expansion{Next: next}, phase: parent.Phase, independent: parent.Independent}
}

func (r *recorder) newID() task.ValueID {
	r.Next++
	return r.Next - 1
}

func (r *recorder) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// add appends a node, with all that it inherits.
func (r *recorder) add(node task.Node) *task.Node {
	node.Op.Check, node.Op.JobWork = r.parent.Op.Check, r.parent.Op.JobWork
	node.Phase, node.Independent = r.phase, r.independent
	if node.Op.Terms != nil && r.phase == task.PhaseArithmetic {
		node.Phase = task.PhaseSeries
	}
	r.Nodes = append(r.Nodes, node)
	return &r.Nodes[len(r.Nodes)-1]
}

// record appends a node that applies op to the operands, and returns what it
// makes.
func (r *recorder) record(op task.Op, operands ...*operand) []*operand {
	node := task.Node{Op: op}
	node.Op.Args = nil
	sizes := make([]size, len(operands))
	for i, o := range operands {
		arg := o.view
		if arg.Const == nil {
			if arg.Input = slices.Index(node.Inputs, o.id); arg.Input < 0 {
				arg.Input = len(node.Inputs)
				node.Inputs = append(node.Inputs, o.id)
			}
		}
		node.Op.Args = append(node.Op.Args, arg)
		sizes[i] = o.size
	}
	estimate, err := estimateOp(&node.Op, sizes)
	r.fail(err)
	results := make([]*operand, len(estimate.results))
	for i, size := range estimate.results {
		results[i] = &operand{id: r.newID(), size: size}
		node.Outputs = append(node.Outputs, results[i].id)
	}
	node.Work = estimate.work
	r.add(node)
	r.estimates = append(r.estimates, estimate)
	return results
}

// expansion ends the recording. The results become the parent's outputs.
func (r *recorder) expansion(results ...*operand) (Decision, error) {
	for i, result := range results {
		if !result.plain() || !r.rename(result.id, r.parent.Outputs[i]) {
			r.rename(r.record(task.Op{Kind: task.Copy}, result)[0].id, r.parent.Outputs[i])
			continue
		}
		// A later result may be a view of the same value.
		old := result.id
		for _, other := range results {
			if other.id == old {
				other.id = r.parent.Outputs[i]
			}
		}
	}
	if r.err != nil {
		return Decision{}, r.err
	}
	r.dropUnused()
	return Decision{Expansion: &r.Expansion}, nil
}

// rename gives another id to a value that a recorded node makes. It reports
// whether there is one that is not yet an output of the parent.
func (r *recorder) rename(old, id task.ValueID) bool {
	made := func(n task.Node) bool { return slices.Contains(n.Outputs, old) }
	if slices.Contains(r.parent.Outputs, old) || !slices.ContainsFunc(r.Nodes, made) {
		return false
	}
	for _, node := range r.Nodes {
		for _, ids := range [][]task.ValueID{node.Inputs, node.Outputs} {
			if i := slices.Index(ids, old); i >= 0 {
				ids[i] = id
			}
		}
	}
	return true
}

// dropUnused removes the nodes that no output of the parent depends on.
func (r *recorder) dropUnused() {
	needed := make(map[task.ValueID]bool)
	for _, id := range r.parent.Outputs {
		needed[id] = true
	}
	var kept []task.Node
	for _, node := range slices.Backward(r.Nodes) {
		if slices.ContainsFunc(node.Outputs, func(id task.ValueID) bool { return needed[id] }) {
			kept = append(kept, node)
			for _, id := range node.Inputs {
				needed[id] = true
			}
		}
	}
	slices.Reverse(kept)
	r.Nodes = kept
}

// know adds a value that is all in its header.
func (r *recorder) know(id task.ValueID, header task.Header) {
	r.Known = append(r.Known, Known{ID: id, Header: header.Sealed()})
}

func constant(n *big.Int) *operand {
	bits := int64(n.BitLen())
	return &operand{view: task.Arg{Const: n}, size: size{bits: bits - int64(n.TrailingZeroBits()), top: max(bits-1, 0)}}
}
