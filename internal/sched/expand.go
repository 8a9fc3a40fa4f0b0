package sched

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// plant gives a new job its root.
func (j *job) plant(id Serial) {
	j.nodes = map[Serial]*node{}
	j.values = map[task.ValueID]*value{}
	j.root = j.addNode(nil, id, j.Submission.Root)
	j.root.weight = wholeJob
}

func checkRoot(root task.Node) error {
	if len(root.Inputs) != 0 || !slices.Equal(root.Outputs, []task.ValueID{0}) {
		return errors.New("the root of a job has no inputs and the one output 0")
	}
	return nil
}

// addNode makes spec the last child of parent. Its inputs exist.
func (j *job) addNode(parent *node, id Serial, spec task.Node) *node {
	n := &node{Node: spec, id: id, parent: parent, independent: spec.Independent}
	if parent != nil {
		n.path = append(slices.Clip(parent.path), int32(len(parent.children)))
		n.independent = n.independent || parent.independent
		n.redo = parent.redo
		parent.children = append(parent.children, n)
	}
	n.inputs = make([]*value, len(spec.Inputs))
	for i, in := range spec.Inputs {
		n.inputs[i] = j.values[in]
	}
	n.outputs = make([]*value, len(spec.Outputs))
	for i, out := range spec.Outputs {
		v := j.valueIn(parent, out)
		v.producer = n
		v.pinned = v.pinned || spec.Pin
		n.outputs[i] = v
		j.touchValue(v)
	}
	j.nodes[id] = n
	j.touchNode(n)
	return n
}

// valueIn returns the value id, which if it is new is inner to owner.
func (j *job) valueIn(owner *node, id task.ValueID) *value {
	v := j.values[id]
	if v == nil {
		v = &value{id: id, owner: owner, producer: owner}
		j.values[id] = v
		if owner != nil {
			owner.inner = append(owner.inner, v)
		}
	}
	return v
}

// checkExpansion holds the planner to the rules that discarding relies on.
func (j *job) checkExpansion(n *node, e *plan.Expansion) error {
	made := make(map[task.ValueID]bool, len(e.Nodes)+len(e.Known))
	declare := func(id task.ValueID) error {
		fresh := id >= j.Next && id < e.Next
		if made[id] || !fresh && !slices.Contains(n.Outputs, id) {
			return fmt.Errorf("value %d is made twice or is not its to make", id)
		}
		made[id] = true
		return nil
	}
	read := func(ids []task.ValueID) error {
		for _, id := range ids {
			if v := j.values[id]; !made[id] && (v == nil || !v.computed() || v.producer == n) {
				return fmt.Errorf("value %d is read before it is made", id)
			}
		}
		return nil
	}
	for _, known := range e.Known {
		if known.Header.Bytes != 0 {
			return fmt.Errorf("known value %d has bytes", known.ID)
		}
		if err := errors.Join(read(known.Header.Holds), declare(known.ID)); err != nil {
			return err
		}
	}
	for _, child := range e.Nodes {
		if len(child.Outputs) == 0 {
			return errors.New("a node has no output")
		}
		err := read(child.Inputs)
		for _, id := range child.Outputs {
			err = errors.Join(err, declare(id))
		}
		if err != nil {
			return err
		}
	}
	for _, id := range n.Outputs {
		if !made[id] {
			return fmt.Errorf("output %d is not made", id)
		}
	}
	return nil
}

// expand replaces n by e. The children get the ids that follow serial.
func (j *job) expand(n *node, serial Serial, e *plan.Expansion) {
	// Two expansions of one node give values that must never meet.
	if n.begun() {
		j.discard(n, serial)
	}
	n.expanded, n.cost = true, nil
	for _, known := range e.Known {
		j.define(j.valueIn(n, known.ID), 1, &part{header: known.Header, origin: serial})
	}
	for i, child := range e.Nodes {
		j.addNode(n, serial+1+Serial(i), child)
	}
	n.apportion()
	j.Next = max(j.Next, e.Next)
	j.touchNode(n)
}

// apportion sets the weights and tails of n's children.
func (n *node) apportion() {
	var total float64
	for _, child := range n.children {
		total += max(child.Work, 0)
	}
	left := n.weight
	for _, child := range n.children {
		share := 1 / float64(len(n.children))
		if total > 0 {
			share = max(child.Work, 0) / total
		}
		child.weight = min(left, int64(share*float64(n.weight)))
		left -= child.weight
		child.tail = n.tail
	}
	for _, child := range slices.Backward(n.children) {
		for _, v := range child.inputs {
			if source := v.producer; source != nil && source.parent == n {
				source.tail = max(source.tail, child.tail+child.Work)
			}
		}
	}
}

// prune removes n's expansion, and leaves its outputs as they are.
func (j *job) prune(n *node) {
	for _, child := range n.children {
		j.prune(child)
		child.gone = true
		delete(j.nodes, child.id)
	}
	for _, v := range n.inner {
		j.undefine(v)
		v.gone, v.pinned, v.producer = true, false, nil
		delete(j.values, v.id)
		j.touchValue(v)
	}
	for _, v := range n.outputs {
		v.producer = n
	}
	n.expanded, n.children, n.inner = false, nil, nil
	j.touchNode(n)
}

// discard forgets the outputs of start and everything that was made or planned
// from them. It is rare, so it walks the whole tree instead of having every
// value remember its readers.
func (j *job) discard(start *node, fence Serial) {
	spoilt := map[*value]bool{}
	spoil := func(n *node) {
		n.redo = n.redo || n.begun()
		for _, v := range slices.Concat(n.outputs, n.inner) {
			spoilt[v] = true
		}
	}
	j.root.walk(func(n *node) {
		if n != start && !slices.ContainsFunc(n.inputs, func(v *value) bool { return spoilt[v] }) {
			return
		}
		n.walk(spoil)
		j.prune(n)
		for _, v := range n.outputs {
			j.undefine(v)
		}
		if n != start {
			n.cost = nil
		}
	})
	j.Fence = max(j.Fence, fence)
}
