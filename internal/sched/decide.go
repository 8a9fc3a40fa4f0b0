package sched

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

const (
	// squeeze is the share of its memory that a node is planned for again after
	// it has run out.
	squeeze = 0.75
	// replanLimit is how often a node is expanded afresh for waves that do not fit.
	replanLimit = 8
)

// decide offers n to the planner.
func (s *Scheduler) decide(j *job, n *node) {
	inputs := make([]plan.Input, len(n.inputs))
	for i, v := range n.inputs {
		inputs[i] = plan.Input{ID: v.id, Parts: make([]task.Header, len(v.parts))}
		for k, p := range v.parts {
			inputs[i].Parts[k] = p.header
		}
	}
	// Plan for the middle worker, so that one small machine does not cut every
	// task down and one large machine does not get them all.
	w, largest := s.usable[len(s.usable)/2], s.usable[0]
	decision, err := s.config.Planner.Decide(n.Node, inputs, s.resources(j, n, w), j.Next)
	if reasonOf(err) == plan.TooLarge && largest.Memory > w.Memory {
		w = largest
		decision, err = s.config.Planner.Decide(n.Node, inputs, s.resources(j, n, w), j.Next)
	}
	j.touchNode(n)
	s.mark(j)

	switch e := decision.Expansion; {
	case reasonOf(err) == plan.TooLarge && s.replanParent(j, n):
	case err != nil:
		s.fail(j, reasonOf(err), err.Error())
	case e != nil:
		s.record(j, change{Kind: expanded, Node: n.id, Serial: s.serials(1 + len(e.Nodes)), Expansion: e})
		if e.Fault != "" {
			s.record(j, change{Kind: faulted, Fault: e.Fault})
		}
	case !n.runnable():
		s.fail(j, Surroundings, fmt.Sprintf("a node of kind %q can neither run nor be expanded, which is a bug in Ludolph", n.Op.Kind))
	default:
		s.price(j, n, decision.Cost, w)
	}
}

func reasonOf(err error) plan.Reason {
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok {
		return refusal.Reason
	}
	return Surroundings
}

func (n *node) runnable() bool {
	cut := slices.ContainsFunc(n.inputs, func(v *value) bool { return len(v.parts) > 1 })
	return n.Access == task.Ranges || n.Access == task.Load && !cut
}

// replanParent discards the expansion that a wave belongs to, and reports whether
// it did. A wave's shape was fixed for the memory that there was then. Other
// nodes can be cut up further, so undoing their parents would only lose work.
func (s *Scheduler) replanParent(j *job, n *node) bool {
	if n.Width == 0 || n.parent == nil {
		return false
	}
	setbacks := n.parent.troubled()
	if setbacks.replans++; setbacks.replans > replanLimit {
		n.parent.setbacks = nil
		return false
	}
	setbacks.overruns += n.overruns()
	s.record(j, change{Kind: discarded, Node: n.parent.id, Serial: s.serial})
	return true
}

func (n *node) overruns() int {
	if n.setbacks == nil {
		return 0
	}
	return n.setbacks.overruns
}

func (s *Scheduler) price(j *job, n *node, cost plan.Cost, w *worker) {
	if n.overruns() > 0 {
		cost.Memory = max(cost.Memory, w.Memory) // the estimate was wrong: clear the worker
	}
	if n.misshapen() {
		s.record(j, change{Kind: discarded, Node: n.id, Serial: s.serial})
	}
	if n.cost == nil || *n.cost != cost {
		s.record(j, change{Kind: priced, Node: n.id, Cost: &cost})
	}
	if cost.Memory > s.usable[0].Memory {
		j.oversized = cost.Memory
		j.park(n)
	}
}

func (s *Scheduler) resources(j *job, n *node, w *worker) plan.Resources {
	memory := w.Memory
	if overruns := n.overruns(); overruns > 0 {
		memory = int64(float64(memory) * math.Pow(squeeze, float64(overruns)))
	}
	return plan.Resources{
		Workers: len(s.usable),
		Threads: w.Threads,
		Memory:  memory,
		Grain:   Grain(j.Submission.CheckpointEvery),
		Network: s.config.Network,
	}
}
