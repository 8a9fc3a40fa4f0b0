package sched

import "slices"

// Everything that is run, dropped, deleted or forgotten follows from two counts
// on each value, whether the job goes forward or has just lost something.
//
// A node is active if an output is not yet computed, or is needed and has no
// copy. It is exposed if it is active, or if an output is kept and could be lost
// in a crash. An active node needs its inputs, and an exposed one keeps them. A
// value passes both on to those that it holds.
//
// So a value that is not needed leaves memory, one that is not kept leaves the
// store, and a loss makes nodes active as far back as the nearest copies.

// nodeDemand is what a node has last been counted as.
type nodeDemand struct {
	active   bool
	exposed  bool
	missing  int   // tasks to run, at least
	todo     int64 // weight not yet done
	blocking bool  // keeps its parent from collapsing
	blockers int   // its blocking children and inner values
	touched  bool
	changed  bool
}

// valueDemand is a value's counts, and what it has last been counted as.
type valueDemand struct {
	need, keep         int
	lent               []*value // the holds that its counts have reached
	lentNeed, lentKeep bool
	holdsChanged       bool
	blocking           bool
	touched            bool
	changed            bool
	waiters            []*node
}

// demand is a job's work lists: what is to be counted again, and what the
// scheduler has to look at once the counts are right.
type demand struct {
	touchedNodes  queue[*node]
	touchedValues queue[*value]
	changedNodes  queue[*node]
	changedValues queue[*value]
	changedParts  queue[*part]

	active int   // nodes
	todo   int64 // their weight not yet done
	// losses grows whenever a saved part that is needed goes.
	losses int
}

func (v *value) rooted() bool { return v.pinned || v.owner == nil }
func (v *value) needed() bool { return v.need > 0 || v.rooted() }
func (v *value) kept() bool   { return v.keep > 0 || v.rooted() }

// fragile reports whether a crash could lose some of v.
func (v *value) fragile() bool { return v.unsaved > 0 || v.scratch }

// lacks reports whether the task of that index has to run.
func (n *node) lacks(index int) bool {
	return slices.ContainsFunc(n.outputs, func(v *value) bool {
		p := v.part(index)
		return p == nil || v.needed() && p.absent()
	})
}

func (j *job) touchNode(n *node) {
	if j.agenda != nil && !n.touched {
		n.touched = true
		j.touchedNodes.push(n)
	}
}

func (j *job) touchValue(v *value) {
	if j.agenda != nil && !v.touched {
		v.touched = true
		j.touchedValues.push(v)
	}
}

func (j *job) touchPart(p *part) {
	if j.agenda != nil {
		j.changedParts.push(p)
		j.touchValue(p.value)
	}
}

// retire has the copies of discarded parts removed.
func (j *job) retire(parts []*part) {
	if j.agenda == nil {
		return
	}
	j.losses++
	for _, p := range parts {
		if p != nil {
			j.changedParts.push(p)
		}
	}
}

// recount brings the counts up to date. Nodes go first, so that an input handed
// from a parent to its children is never seen without a reader.
func (j *job) recount() {
	for {
		if n, ok := j.touchedNodes.pop(); ok {
			j.recountNode(n)
		} else if v, ok := j.touchedValues.pop(); ok {
			j.recountValue(v)
		} else {
			return
		}
	}
}

// shortfall returns how many of n's tasks at least must run, how many it has,
// and whether it is exposed.
func (n *node) shortfall() (missing, tasks int, exposed bool) {
	tasks = n.Tasks()
	if n.gone || n.expanded {
		return 0, tasks, false
	}
	for _, v := range n.outputs {
		lacking := len(v.parts) - v.known
		if v.parts == nil {
			lacking = tasks
		}
		if v.needed() {
			lacking += v.absent
		}
		missing = max(missing, min(lacking, tasks))
		exposed = exposed || v.kept() && v.fragile()
	}
	return missing, tasks, exposed || missing > 0
}

func (j *job) recountNode(n *node) {
	n.touched = false
	missing, tasks, exposed := n.shortfall()
	active := missing > 0
	todo := n.weight - n.weight/int64(tasks)*int64(tasks-missing)
	if !active {
		todo = 0
	}
	j.todo += todo - n.todo
	j.active += step(n.active, active)
	j.lend(n.inputs, step(n.active, active), step(n.exposed, exposed))
	n.active, n.exposed, n.missing, n.todo = active, exposed, missing, todo

	j.block(n.parent, &n.blocking, exposed || n.expanded)
	if !n.changed {
		n.changed = true
		j.changedNodes.push(n)
	}
}

func (j *job) recountValue(v *value) {
	v.touched = false
	needed, kept := v.needed(), v.kept()
	if v.holdsChanged {
		j.lend(v.lent, step(v.lentNeed, false), step(v.lentKeep, false))
		v.lent, v.lentNeed, v.lentKeep, v.holdsChanged = v.holds, false, false, false
	}
	j.lend(v.lent, step(v.lentNeed, needed), step(v.lentKeep, kept))
	v.lentNeed, v.lentKeep = needed, kept

	j.block(v.owner, &v.blocking, !v.gone && (kept || v.stored > 0 || v.held > 0))
	if v.producer != nil {
		j.touchNode(v.producer)
	}
	if !v.changed {
		v.changed = true
		j.changedValues.push(v)
	}
}

// lend adds to the counts of values.
func (j *job) lend(values []*value, need, keep int) {
	if need == 0 && keep == 0 {
		return
	}
	for _, v := range values {
		v.need += need
		v.keep += keep
		j.touchValue(v)
	}
}

// block records whether a child or inner value keeps n from collapsing.
func (j *job) block(n *node, blocking *bool, now bool) {
	if n != nil && *blocking != now {
		n.blockers += step(*blocking, now)
		j.touchNode(n)
	}
	*blocking = now
}

// step returns the change in a count when a condition goes from was to now.
func step(was, now bool) int {
	switch {
	case was == now:
		return 0
	case now:
		return 1
	}
	return -1
}

// queue is first in, first out.
type queue[T any] struct {
	items []T
	head  int
}

func (q *queue[T]) push(item T) { q.items = append(q.items, item) }

func (q *queue[T]) pop() (item T, ok bool) {
	if q.head == len(q.items) {
		clear(q.items)
		q.items, q.head = q.items[:0], 0
		return item, false
	}
	q.head++
	return q.items[q.head-1], true
}
