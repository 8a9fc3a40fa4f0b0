package task

import (
	"math/big"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/shard"
	"github.com/ludolph-cluster/ludolph/split"
	"github.com/ludolph-cluster/ludolph/verify"
)

// Kind names what an Op computes. The names are stored in plans.
type Kind string

// Operations on reals. Unless a comment says otherwise, each is the method of
// arith.Ops with that name, applied to the Args and the parameters of the Op.
const (
	Copy       Kind = "copy" // its one Arg
	Add        Kind = "add"
	Mul        Kind = "mul"
	Round      Kind = "round"
	Window     Kind = "window"
	Widen      Kind = "widen" // with k = N
	Tail       Kind = "tail"
	Residual   Kind = "residual"
	MulWindow  Kind = "mul-window"
	MulAdd     Kind = "mul-add"
	Reciprocal Kind = "reciprocal"
	Div        Kind = "div"
	InvSqrt    Kind = "inv-sqrt"
	Sqrt       Kind = "sqrt"
	Power      Kind = "power"

	Evaluate    Kind = "evaluate"     // Job's expression, to Prec bits after the point
	Series      Kind = "series"       // the tuple of Terms.Range
	Merge       Kind = "merge"        // the tuples of Terms.Range and Terms.Right, joined
	SplitDigits Kind = "split-digits" // arith.SplitDigits, with N digits before the cut
	// IntegerPart is a fraction whose first Text.Digits digits are those of the
	// integer part of its Arg.
	IntegerPart Kind = "integer-part"
	// ScaledFloor is congruent, modulo the residues' prime, to the integer that
	// the digits of its Arg spell, up to Text.Digits after the point.
	ScaledFloor Kind = "scaled-floor"
)

// Other tasks.
const (
	Digits    Kind = "digits" // the Text of the fraction of its first Arg
	BBP       Kind = "bbp"    // a wave of partial sums for the bits of pi after position N
	ShardWave Kind = "wave"   // one wave of a sharded operation
)

// Steps that the planner always expands. They decide from headers alone.
const (
	Compute  Kind = "compute"  // a whole job, at one number of guard bits
	Convert  Kind = "convert"  // a value to its digits, with their check
	Join     Kind = "join"     // runs of digits to one
	Conclude Kind = "conclude" // digits and evidence to an outcome, or to another try
)

// Op is an operation with its parameters. Each kind uses only some of them.
type Op struct {
	Kind Kind  `json:"kind"`
	Args []Arg `json:"args,omitempty"`
	Prec int64 `json:"prec,omitempty"`
	N    int64 `json:"n,omitempty"`
	High int64 `json:"high,omitempty"`
	Low  int64 `json:"low,omitempty"`

	Job   *Job   `json:"job,omitempty"`
	Terms *Terms `json:"terms,omitempty"`
	Text  *Text  `json:"text,omitempty"`
	Wave  *Wave  `json:"wave,omitempty"`

	// Stored has the node's inputs if some are sharded, though together they
	// fit in memory. The task then gathers them itself.
	Stored []shard.Number `json:"stored,omitempty"`
	// Pending is set while a sharded operation waits for one of its waves.
	Pending *Pending `json:"pending,omitempty"`

	Check bool `json:"check,omitempty"` // by residues
	// Attempt counts the times that the plan has repeated this op after a
	// failed check.
	Attempt int `json:"attempt,omitempty"`
	// JobWork is the Work of the whole job, which sets the size of its tasks.
	JobWork float64 `json:"job_work,omitempty"`
}

// Arg is an operand: an input or a constant, seen through changes that cost
// nothing and so are not worth a task. They apply in the order of the fields.
type Arg struct {
	Input  int       `json:"input,omitempty"` // an index into the node's inputs
	Const  *big.Int  `json:"const,omitempty"` // instead of an input
	Mid    bool      `json:"mid,omitempty"`   // drop the radius
	Negate bool      `json:"negate,omitempty"`
	Scale  int64     `json:"scale,omitempty"` // multiply by 2^Scale
	Radius arith.Mag `json:"radius,omitzero"` // add to the radius
}

// Job is a request at some point of its evaluation.
type Job struct {
	Request
	Guard  int64 `json:"guard"`            // bits beyond the last digit
	Second bool  `json:"second,omitempty"` // evaluate by the second formula
	// Boundary gives up on proving the digits, and prints the boundary between
	// digits that the value sits on.
	Boundary bool `json:"boundary,omitempty"`
}

// Terms is a part of a series.
type Terms struct {
	Series *split.Series `json:"series"`
	Range  split.Range   `json:"range"`
	Right  split.Range   `json:"right,omitzero"`
}

// Whole returns the range that an op on these terms gives the tuple of.
func (t *Terms) Whole() split.Range {
	whole := t.Range
	if t.Right.To > 0 {
		whole.To, whole.Last = t.Right.To, t.Right.Last
	}
	return whole
}

// Text describes a run of digits.
type Text struct {
	Base   arith.Radix `json:"base"`
	Digits int64       `json:"digits"`
	Guard  int64       `json:"guard,omitempty"`
	// Slack is how far the true value may be from the operand, in units of
	// the last digit.
	Slack arith.Mag `json:"slack,omitzero"`
	// Trim drops leading zeros, but for a last one.
	Trim bool `json:"trim,omitempty"`
	// Unit is the length of the shortest runs that this one will be cut into.
	// The Args after the first are the base's odd part to the powers Unit,
	// 2*Unit, 4*Unit and so on.
	Unit int64 `json:"unit,omitempty"`
}

// Wave holds one of the waves of package shard.
type Wave struct {
	Sum     *shard.Sum     `json:"sum,omitempty"`
	Blocks  *shard.Blocks  `json:"blocks,omitempty"`
	Columns *shard.Columns `json:"columns,omitempty"`
	Rows    *shard.Rows    `json:"rows,omitempty"`
	Inverse *shard.Inverse `json:"inverse,omitempty"`
}

// Get returns the one that is set.
func (w *Wave) Get() shard.Wave {
	switch {
	case w.Sum != nil:
		return w.Sum
	case w.Blocks != nil:
		return w.Blocks
	case w.Columns != nil:
		return w.Columns
	case w.Rows != nil:
		return w.Rows
	}
	return w.Inverse
}

// Pending is what remains of a sharded operation. The node's last input is
// what the wave that it waits for wrote.
type Pending struct {
	// Operands is the number of inputs that the operation itself has.
	Operands int       `json:"operands"`
	Radius   arith.Mag `json:"radius,omitzero"` // of the result, before its cut
	// The Sum to be settled, or else the product whose Sum is still to come.
	Sum     *shard.Sum      `json:"sum,omitempty"`
	Product *PendingProduct `json:"product,omitempty"`
}

// PendingProduct is a product whose carries are not yet settled.
type PendingProduct struct {
	Whole   shard.Term   `json:"whole"`
	Addends []shard.Term `json:"addends,omitempty"`
	High    int64        `json:"high"`
	Low     int64        `json:"low"`
	// One of these made it.
	Blocks    *shard.Blocks    `json:"blocks,omitempty"`
	Transform *shard.Transform `json:"transform,omitempty"`
}

// BBPRanges returns the terms that each task of a BBP node sums.
func (n *Node) BBPRanges() ([]verify.Range, error) { return verify.Ranges(n.Op.N, n.Tasks()) }
