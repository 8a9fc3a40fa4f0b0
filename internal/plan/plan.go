// Package plan turns a request into a graph of tasks, one level at a time.
//
// Root gives the single node that a job begins as. When a node's turn comes,
// the scheduler offers it to a Planner, which either prices it as a task or
// expands it into smaller nodes for the machines then present. Everything
// here is pure.
//
// The planner has no algorithms of its own. To expand a node it runs the same
// generic code as a worker would, on a recorder (recorder.go) that turns each
// operation into a node. Start at decide.go, then job.go.
package plan

import (
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// Resources describes the workers that a node is planned for.
type Resources struct {
	Workers int
	Threads int // of each
	// Memory is what one task may use for its inputs, outputs and scratch.
	Memory int64
	// Grain is the longest that one task should take, in seconds, so that
	// checkpoints can be made as often as the job asks. 0 asks for small tasks.
	Grain float64
	// Network is each worker's rate to the store in bytes a second, or 0 if it
	// is not known.
	Network float64
}

// Input is a computed value as the planner sees it.
type Input struct {
	ID    task.ValueID
	Parts []task.Header
}

// Cost is the estimated cost of each task of a node.
type Cost struct {
	Work    float64 // seconds on one thread
	Memory  int64   // peak bytes, loaded inputs included
	Read    int64   // bytes read from the store by range
	Written int64   // bytes written straight to the store
}

// Expansion replaces a node by smaller ones. It is stored in the ledger as
// JSON.
type Expansion struct {
	// Nodes read the parent's inputs, the values that those hold, Known values
	// and each other's outputs. They come in the order in which one worker
	// should run them, each after the nodes that it reads.
	Nodes []task.Node `json:"nodes,omitempty"`
	// Known values have no bytes and need no task. Together with Nodes they
	// make every output of the parent. They hold only the parent's inputs and
	// what those hold.
	Known []Known `json:"known,omitempty"`
	// Fault, if set, tells of a failed check that this expansion repairs.
	Fault string `json:"fault,omitempty"`
	// Next is the first value id that is still unused.
	Next task.ValueID `json:"next"`
}

// Known is a value that is all in its header.
type Known struct {
	ID     task.ValueID `json:"id"`
	Header task.Header  `json:"header"`
}

// Decision says how a node is computed: by its Expansion, or if that is nil,
// as it stands and at the given Cost.
type Decision struct {
	Expansion *Expansion
	Cost      Cost
}

// Planner decides how nodes are computed.
type Planner interface {
	// Decide plans a node whose inputs are all computed. New values get ids
	// from next on. An error is a *Refusal and ends the job.
	Decide(node task.Node, inputs []Input, resources Resources, next task.ValueID) (Decision, error)
}

// Reason sorts the ways in which planning can end a job.
type Reason string

// The reasons.
const (
	BadRequest   Reason = "input"     // the request is wrong or past a limit
	TooLarge     Reason = "resources" // no plan fits the workers' memory
	Unverifiable Reason = "mismatch"  // a check failed and cannot be repaired
)

// Refusal is why a job cannot go on.
type Refusal struct {
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
}

func (r *Refusal) Error() string { return r.Message }
