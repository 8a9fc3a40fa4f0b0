package task

import (
	"github.com/ludolph-cluster/ludolph/internal/shard"
	"github.com/ludolph-cluster/ludolph/verify"
)

// Header describes one part of a value. It is small, and travels in messages
// and the ledger as JSON.
type Header struct {
	// Bytes is the size in memory and, before compression, in the store. A
	// part of no bytes is all in its header, so it is never saved or lost.
	Bytes int64 `json:"bytes,omitempty"`
	// Holds lists the values that this one is made of. They live as long as
	// it does.
	Holds []ValueID `json:"holds,omitempty"`
	// Fingerprint differs between parts with different contents.
	Fingerprint uint64 `json:"fingerprint,omitempty"`

	// At most one of these is set.
	Real       *Real           `json:"real,omitempty"`
	Run        *Run            `json:"run,omitempty"`
	Summary    *shard.Summary  `json:"summary,omitempty"`
	Partial    *verify.Partial `json:"partial,omitempty"`
	Conversion *Conversion     `json:"conversion,omitempty"`
	Outcome    *Outcome        `json:"outcome,omitempty"` // on the output of a job's root
}

// Real describes a number. Its bytes are the limbs of its mantissa, little
// endian, unless it is sharded.
type Real struct {
	shard.Ball
	// Words repeats a mantissa of up to ShownLimbs limbs for the planner.
	Words []uint64 `json:"words,omitempty"`
	// Layout says where the mantissa of a sharded number is.
	Layout *shard.Layout `json:"layout,omitempty"`
}

// ShownLimbs is the longest mantissa that a header shows.
const ShownLimbs = 5

// Run describes a run of digits. Its bytes are the digits in ASCII, unless it
// is made of Pieces.
type Run struct {
	Tally  verify.Tally `json:"tally"`
	Pieces []Piece      `json:"pieces,omitempty"`
	// Proved says that the last digit holds for all values within the slack.
	Proved bool `json:"proved,omitempty"`
}

// Conversion is what a Convert node found out before any digit was made.
type Conversion struct {
	Negative bool `json:"negative,omitempty"`
	// Shortfall is the number of bits by which the value was too inexact to be
	// worth converting.
	Shortfall int64 `json:"shortfall,omitempty"`
}

// Outcome is a finished job's result. Its text is a minus sign if Negative,
// then the digits of the pieces with a point after the first IntegerDigits.
type Outcome struct {
	Negative      bool    `json:"negative,omitempty"`
	IntegerDigits int64   `json:"integer_digits"` // at least 1
	Pieces        []Piece `json:"pieces"`
	// The tallies of the digits before and after the point.
	Integer  verify.Tally `json:"integer"`
	Fraction verify.Tally `json:"fraction"`

	Formula       string         `json:"formula"`
	SecondFormula string         `json:"second_formula,omitempty"`
	Proved        bool           `json:"proved"`
	Checks        []verify.Check `json:"checks,omitempty"`
}

// Piece is a run of digits of a result: a value of one part whose bytes are
// the digits in ASCII. No piece spans the point.
type Piece struct {
	Value  ValueID `json:"value"`
	Digits int64   `json:"digits"`
	// Residue is the InnerResidue of the piece's own tally.
	Residue uint64 `json:"residue"`
}
