package sched

import (
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// A job's plan is a tree of nodes, joined across by values. A node is
// undecided, priced (it runs as it stands) or expanded. Collapsing makes an
// expanded node undecided again, with its outputs still known. A walk of the
// tree in order meets every node after those that it reads.
type node struct {
	task.Node
	id      Serial
	parent  *node
	inputs  []*value
	outputs []*value

	cost     *plan.Cost
	expanded bool
	children []*node
	inner    []*value // made and read within the expansion
	gone     bool     // removed from the tree

	path        []int32 // child indices from the root
	weight      int64   // its share of wholeJob
	tail        float64 // the work on the longest chain that follows it
	independent bool

	nodeDemand
	nodeTurn
}

// wholeJob is the weight of a root. Integers keep progress free of drift.
const wholeJob = 1 << 52

type value struct {
	id       task.ValueID
	owner    *node // in whose expansion it is inner; nil for the result
	producer *node // the deepest node that has it as an output
	parts    []*part
	holds    []*value // set once every part is known
	pinned   bool
	scratch  bool
	// gone values were inner to an expansion that is no more. Headers and
	// nodes elsewhere may still name them.
	gone bool

	stamp uint64
	tally
	valueDemand
}

// part is what one task made of a value. It is nil in value.parts until then.
type part struct {
	value   *value
	index   int
	header  task.Header
	origin  Serial // the attempt or expansion that defined the header
	attempt Serial // names the copies; 0 once they are given up
	saved   bool

	partCopies
}

// tally counts the parts of a value.
type tally struct {
	known   int
	absent  int // have bytes, and no copy
	unsaved int // have bytes, and no copy in the store
	stored  int
	held    int // in some worker's memory
}

func (t *tally) count(p *part, sign int) {
	t.known += sign
	switch {
	case p.saved:
		t.stored += sign
	case p.header.Bytes > 0:
		t.unsaved += sign
	}
	if p.absent() {
		t.absent += sign
	}
	if len(p.holders) > 0 {
		t.held += sign
	}
}

func (p *part) absent() bool {
	return p.header.Bytes > 0 && !p.saved && len(p.holders) == 0
}

// current reports whether p has not been discarded.
func (p *part) current() bool { return p.value.part(p.index) == p }

func (v *value) part(index int) *part {
	if index < 0 || index >= len(v.parts) {
		return nil
	}
	return v.parts[index]
}

// computed reports whether all of v's headers are known.
func (v *value) computed() bool { return v.known > 0 && v.known == len(v.parts) }

func (j *job) ref(p *part) Ref {
	return Ref{Job: j.id(), Value: p.value.id, Index: p.index, Attempt: p.attempt}
}

// part returns the part of that name, or nil.
func (j *job) part(name task.Part) *part {
	if v := j.values[name.Value]; v != nil {
		return v.part(name.Index)
	}
	return nil
}

// named returns the part whose copies go by ref, or nil.
func (j *job) named(ref Ref) *part {
	p := j.part(task.Part{Value: ref.Value, Index: ref.Index})
	if p == nil || p.attempt == 0 || p.attempt != ref.Attempt {
		return nil
	}
	return p
}

func (p *part) name() task.Part { return task.Part{Value: p.value.id, Index: p.index} }

// alter changes the copies of p, and keeps its value's tally right.
func (j *job) alter(p *part, change func()) {
	if !p.current() {
		change()
		return
	}
	p.value.count(p, -1)
	change()
	p.value.count(p, +1)
	j.touchPart(p)
}

// define gives v, which has that many parts, the part p.
func (j *job) define(v *value, parts int, p *part) {
	if v.parts == nil {
		v.parts = make([]*part, parts)
	}
	p.value = v
	v.parts[p.index] = p
	v.count(p, +1)
	v.stamp += mix(mix(uint64(p.origin)) + uint64(p.index))
	j.touchPart(p)
	if !v.computed() {
		return
	}
	for _, p := range v.parts {
		for _, id := range p.header.Holds {
			if held := j.values[id]; held != nil {
				v.holds = append(v.holds, held)
			}
		}
	}
	v.holdsChanged = true
}

// undefine forgets all parts of v.
func (j *job) undefine(v *value) {
	if v.parts == nil {
		return
	}
	j.retire(v.parts)
	v.parts, v.holds, v.stamp, v.tally = nil, nil, 0, tally{}
	v.holdsChanged = true
	j.touchValue(v)
}

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// stamp identifies the definitions of n's inputs. Those of the values that they
// hold need no place in it, since a holder is discarded with what it holds.
func (n *node) stamp() uint64 {
	var stamp uint64
	for _, v := range n.inputs {
		stamp = mix(stamp + v.stamp)
	}
	return stamp
}

// uncomputedInput returns the last input that is not computed, or nil. The last
// is likely to be computed last, so that waiting for it wakes n least often.
func (n *node) uncomputedInput() *value {
	for _, v := range slices.Backward(n.inputs) {
		if !v.computed() {
			return v
		}
	}
	return nil
}

// begun reports whether anything is known of n's outputs.
func (n *node) begun() bool {
	return slices.ContainsFunc(n.outputs, func(v *value) bool { return v.parts != nil })
}

// heir returns the node into which the expansion of a gone value collapsed.
func (v *value) heir() *node {
	n := v.owner
	for n.gone && n.parent != nil {
		n = n.parent
	}
	return n
}

// withHeld returns the values and all that they hold, each once.
func withHeld(values []*value) []*value {
	seen := make(map[*value]bool, len(values))
	var all []*value
	add := func(more []*value) {
		for _, v := range more {
			if !seen[v] {
				seen[v] = true
				all = append(all, v)
			}
		}
	}
	add(values)
	for i := 0; i < len(all); i++ {
		add(all[i].holds)
	}
	return all
}

// walk visits n and its descendants in order.
func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, child := range n.children {
		child.walk(visit)
	}
}
