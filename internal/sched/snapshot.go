package sched

import (
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

type snapshot struct {
	Version int           `json:"version"`
	Epoch   uint64        `json:"epoch"`
	Seq     uint64        `json:"seq"`
	Jobs    []jobSnapshot `json:"jobs"`
}

type jobSnapshot struct {
	facts
	Nodes  []nodeSnapshot  `json:"nodes"` // in the order of a walk
	Values []valueSnapshot `json:"values"`
}

type nodeSnapshot struct {
	ID       Serial     `json:"id"`
	Parent   Serial     `json:"parent,omitempty"`
	Node     task.Node  `json:"node"`
	Cost     *plan.Cost `json:"cost,omitempty"`
	Expanded bool       `json:"expanded,omitempty"`
}

type valueSnapshot struct {
	ID      task.ValueID    `json:"id"`
	Owner   Serial          `json:"owner,omitempty"` // of a gone value, its heir
	Gone    bool            `json:"gone,omitempty"`
	Pinned  bool            `json:"pinned,omitempty"`
	Scratch bool            `json:"scratch,omitempty"`
	Parts   []*partSnapshot `json:"parts,omitempty"`
}

type partSnapshot struct {
	Header  task.Header `json:"header"`
	Origin  Serial      `json:"origin"`
	Attempt Serial      `json:"attempt,omitempty"`
	Saved   bool        `json:"saved,omitempty"`
}

func (b *book) capture() []jobSnapshot {
	jobs := make([]jobSnapshot, len(b.jobs))
	for i, j := range b.jobs {
		jobs[i] = j.capture()
	}
	return jobs
}

func (j *job) capture() jobSnapshot {
	snap := jobSnapshot{facts: j.facts}
	snap.Counters = j.Counters.clone()
	values := []*value{j.result()}
	var read []*value
	j.root.walk(func(n *node) {
		entry := nodeSnapshot{ID: n.id, Node: n.Node, Cost: n.cost, Expanded: n.expanded}
		if n.parent != nil {
			entry.Parent = n.parent.id
		}
		snap.Nodes = append(snap.Nodes, entry)
		values = append(values, n.inner...)
		read = append(read, n.inputs...)
	})
	// The rest are the gone values that something still names.
	for _, v := range withHeld(slices.Concat(values, read)) {
		snap.Values = append(snap.Values, v.capture())
	}
	return snap
}

func (v *value) capture() valueSnapshot {
	snap := valueSnapshot{ID: v.id, Gone: v.gone}
	if v.owner != nil {
		snap.Owner = v.heir().id
	}
	if v.gone {
		return snap
	}
	snap.Pinned, snap.Scratch = v.pinned, v.scratch
	snap.Parts = make([]*partSnapshot, len(v.parts))
	for i, p := range v.parts {
		if p != nil {
			snap.Parts[i] = &partSnapshot{p.header, p.origin, p.attempt, p.saved}
		}
	}
	return snap
}

func restoreBook(jobs []jobSnapshot) (book, error) {
	var b book
	for i := range jobs {
		j, err := jobs[i].restore()
		if err != nil {
			return book{}, fmt.Errorf("job %q in a snapshot of the ledger is damaged: %w", jobs[i].Submission.ID, err)
		}
		b.add(j)
	}
	return b, nil
}

func (snap *jobSnapshot) restore() (*job, error) {
	j := &job{facts: snap.facts, nodes: map[Serial]*node{}, values: map[task.ValueID]*value{}}
	j.Counters = j.Counters.clone()
	for _, entry := range snap.Values {
		j.values[entry.ID] = &value{id: entry.ID, gone: entry.Gone, scratch: entry.Scratch}
	}
	if err := j.restoreNodes(snap.Nodes); err != nil {
		return nil, err
	}
	for _, entry := range snap.Values {
		if err := j.restoreValue(entry); err != nil {
			return nil, err
		}
	}
	for id, v := range j.values {
		if v.gone {
			delete(j.values, id)
		}
	}
	j.root.weight = wholeJob
	j.root.walk((*node).apportion)
	return j, nil
}

func (j *job) restoreNodes(entries []nodeSnapshot) error {
	if len(entries) == 0 || checkRoot(entries[0].Node) != nil {
		return errMalformed
	}
	for i, entry := range entries {
		parent := j.nodes[entry.Parent]
		unknown := slices.ContainsFunc(slices.Concat(entry.Node.Inputs, entry.Node.Outputs), func(id task.ValueID) bool {
			return j.values[id] == nil
		})
		if unknown || len(entry.Node.Outputs) == 0 || (parent == nil) != (i == 0) || j.nodes[entry.ID] != nil {
			return fmt.Errorf("node %d: %w", entry.ID, errMalformed)
		}
		n := j.addNode(parent, entry.ID, entry.Node)
		n.cost, n.expanded = entry.Cost, entry.Expanded
	}
	j.root = j.nodes[entries[0].ID]
	return nil
}

func (j *job) restoreValue(entry valueSnapshot) error {
	v := j.values[entry.ID]
	v.owner, v.pinned = j.nodes[entry.Owner], entry.Pinned
	if (v.owner == nil) != (v == j.result()) || v.parts != nil || v.gone && v.owner == nil {
		return fmt.Errorf("value %d: %w", entry.ID, errMalformed)
	}
	if v.owner != nil && !v.gone {
		v.owner.inner = append(v.owner.inner, v)
		if v.producer == nil {
			v.producer = v.owner
		}
	}
	for i, p := range entry.Parts {
		if p != nil {
			j.define(v, len(entry.Parts), &part{index: i, header: p.Header, origin: p.Origin, attempt: p.Attempt, saved: p.Saved})
		}
	}
	return nil
}
