package task

// Header describes one part of a value. It is small, and travels in messages
// and the ledger as JSON.
type Header struct {
	// Bytes is the size in memory and, before compression, in the store. A
	// part of no bytes is all in its header, so it is never saved or lost.
	Bytes int64 `json:"bytes,omitempty"`
	// Holds lists the values that this one is made of. They live as long as
	// it does.
	Holds []ValueID `json:"holds,omitempty"`
	// Fingerprint differs between parts with different contents. It is 0 in
	// modelled headers.
	Fingerprint uint64 `json:"fingerprint,omitempty"`

	// Outcome is set on the output of a job's root.
	Outcome *Outcome `json:"outcome,omitempty"`
}

// Outcome is a finished job's result. Its text is a minus sign if Negative,
// then the digits of the pieces with a point after the first IntegerDigits.
type Outcome struct {
	Negative      bool    `json:"negative,omitempty"`
	IntegerDigits int64   `json:"integer_digits"` // at least 1
	Pieces        []Piece `json:"pieces"`
	Formula       string  `json:"formula"`
	SecondFormula string  `json:"second_formula,omitempty"`
	Proved        bool    `json:"proved"`
	// Faults tells of failed checks that the plan itself repaired.
	Faults []string `json:"faults,omitempty"`
}

// Piece is a run of digits of a result: a value of one part whose bytes are
// the digits in ASCII. No piece spans the point.
type Piece struct {
	Value  ValueID `json:"value"`
	Digits int64   `json:"digits"`
}
