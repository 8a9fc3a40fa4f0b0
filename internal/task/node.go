// Package task says what each kind of task computes.
//
// A Node names an Op with its input and output values. A Runner computes one
// task of a node. Every value has a small Header, which the scheduler and the
// planner see, and bytes, which only workers and the store see. Tasks are
// pure: the same op on the same inputs gives the same bytes on any machine.
package task

// ValueID names a value within one job.
type ValueID uint64

// Part names what one task made of a value: a node of width w makes each of
// its outputs in w parts. Most values have the single part 0.
type Part struct {
	Value ValueID `json:"value"`
	Index int     `json:"index,omitempty"`
}

// Access is how the tasks of a node read its inputs.
type Access uint8

const (
	// Load inputs have one part each and are whole in the worker's memory.
	// The outputs stay in its memory.
	Load Access = iota
	// Ranges inputs, and the values that they hold, are read piecewise from
	// the store. The outputs are written straight to the store.
	Ranges
	// Headers inputs need only have been computed once. Such a node is always
	// expanded, never run.
	Headers
)

// Phase is the stage of a job that a node belongs to, for progress and the
// report.
type Phase string

// The phases, in the order that a job passes them.
const (
	PhaseSeries     Phase = "series"
	PhaseArithmetic Phase = "arithmetic"
	PhaseRadix      Phase = "radix conversion"
	PhaseVerify     Phase = "verification"
)

// Node is one vertex of a job's plan. It is stored in the ledger as JSON.
type Node struct {
	Op      Op        `json:"op"`
	Inputs  []ValueID `json:"in,omitempty"` // may name one value twice
	Outputs []ValueID `json:"out"`
	Access  Access    `json:"access,omitempty"`
	// Width is the number of tasks that the node runs as; 0 means 1.
	Width int   `json:"width,omitempty"`
	Phase Phase `json:"phase"`
	// Work is the estimated time of the whole node in seconds on one thread.
	// Siblings share their parent's part of the job's progress by it.
	Work float64 `json:"work"`
	// Pin keeps the outputs until the job ends, since losing them late would
	// cost most of the job.
	Pin bool `json:"pin,omitempty"`
	// Independent marks the second formula, which should run on other workers
	// than the first.
	Independent bool `json:"independent,omitempty"`
	// Scratch outputs live only until the next wave and are cheap to make
	// again: they need no sync and no replicas, and are no checkpoint.
	Scratch bool `json:"scratch,omitempty"`
}

// Tasks returns the number of tasks that the node runs as.
func (n *Node) Tasks() int { return max(n.Width, 1) }
