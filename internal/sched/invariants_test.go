package sched

import (
	"fmt"
	"slices"
)

// violation works out the scheduler's bookkeeping afresh, and returns the first
// way in which it is wrong or in which the world is unsafe.
func (w *world) violation() error {
	for _, j := range w.s.jobs {
		if err := j.miscount(); err != nil {
			return fmt.Errorf("job %s: %w", j.id(), err)
		}
	}
	for _, k := range w.s.present {
		if err := w.s.mishandled(k); err != nil {
			return fmt.Errorf("worker %s: %w", k.Name, err)
		}
	}
	for _, j := range slices.Concat(w.s.jobs, w.state.book.jobs) {
		if err := w.unbacked(j); err != nil {
			return err
		}
	}
	return nil
}

// everyValue visits the values in the tree, in no particular order.
func (j *job) everyValue(visit func(*value)) {
	visit(j.result())
	j.root.walk(func(n *node) {
		for _, v := range n.inner {
			visit(v)
		}
	})
}

// unbacked checks that whatever is called saved is in the store with the content
// of its header, unless the test has broken it.
func (w *world) unbacked(j *job) (err error) {
	j.everyValue(func(v *value) {
		if v.stored == 0 {
			return
		}
		for _, p := range v.parts {
			if p == nil || !p.saved {
				continue
			}
			if content, ok := w.store[j.ref(p)]; ok && content != p.header.Fingerprint || !ok && !w.broken[j.ref(p)] {
				err = fmt.Errorf("%+v is called saved (by the ledger: %t), and the store has %d, %t", j.ref(p), j.agenda == nil, content, ok)
			}
		}
	})
	return err
}

func (j *job) miscount() (err error) {
	need, keep := make([]int, j.Next), make([]int, j.Next)
	lend := func(values []*value, needed, kept bool) {
		for _, v := range values {
			need[v.id] += step(false, needed)
			keep[v.id] += step(false, kept)
			if v.gone && needed {
				err = fmt.Errorf("value %d is needed and gone", v.id)
			}
		}
	}
	active := 0
	j.root.walk(func(n *node) {
		missing, _, exposed := n.shortfall()
		active += step(false, missing > 0)
		lend(n.inputs, missing > 0, exposed)
		switch {
		case n.missing != missing || n.exposed != exposed:
			err = fmt.Errorf("node %q has stale counts", n.Op.Kind)
		case n.wantsWorker() && !n.queued && n.awaited == nil:
			err = fmt.Errorf("node %q would never get its turn", n.Op.Kind)
		case n.expanded && n.blockers == 0:
			err = fmt.Errorf("node %q should have collapsed", n.Op.Kind)
		case n.expanded && n.uncomputedInput() != nil && !n.uncomputedInput().gone:
			err = fmt.Errorf("node %q keeps a plan for a discarded input", n.Op.Kind)
		}
	})
	j.everyValue(func(v *value) { lend(v.holds, v.needed(), v.kept()) })
	j.everyValue(func(v *value) {
		var counted tally
		for _, p := range v.parts {
			if p == nil {
				continue
			}
			counted.count(p, 1)
			if !v.needed() && len(p.holders) > 0 && p.saver == nil || !v.kept() && p.saved {
				err = fmt.Errorf("value %d outlives its readers", v.id)
			}
		}
		if counted != v.tally || v.need != need[v.id] || v.keep != keep[v.id] {
			err = fmt.Errorf("value %d has stale counts", v.id)
		}
	})
	if active != j.active {
		return fmt.Errorf("%d nodes are active, not %d", active, j.active)
	}
	return err
}

func (s *Scheduler) mishandled(k *worker) error {
	var bytes int64
	for p := range k.held {
		bytes += p.header.Bytes
		if !p.current() || !slices.Contains(p.holders, k) {
			return fmt.Errorf("it holds value %d unknown to the plan", p.value.id)
		}
	}
	r := k.run
	switch {
	case bytes != k.heldBytes:
		return fmt.Errorf("it holds %d bytes, not %d", bytes, k.heldBytes)
	case !s.rosterChanged && slices.Contains(s.idle, k) != (r == nil && k.usable()):
		return fmt.Errorf("the list of idle workers is wrong about it")
	case r != nil && !r.aborted && r.node != nil && (r.node.gone || r.node.expanded || r.node.stamp() != r.claim.Stamp):
		return fmt.Errorf("it runs %q in vain", r.node.Op.Kind)
	}
	return nil
}
