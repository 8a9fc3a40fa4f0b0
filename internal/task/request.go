package task

import "fmt"

// Level says how thoroughly a job is verified.
type Level string

// The levels.
const (
	VerifyNone Level = "none" // error bounds and chunk checksums only
	VerifyAuto Level = "auto" // residues and a second formula
	VerifyFull Level = "full" // and pi a second time in full
)

// ParseLevel returns the level of that name.
func ParseLevel(name string) (Level, error) {
	switch level := Level(name); level {
	case VerifyNone, VerifyAuto, VerifyFull:
		return level, nil
	}
	return "", fmt.Errorf("unknown verification level %q: use auto, full or none", name)
}

// Request is what a job computes.
type Request struct {
	Expr    string `json:"expr"` // normalised
	Digits  int64  `json:"digits"`
	Base    int    `json:"base"`
	Formula string `json:"formula,omitempty"` // for pi; empty is the fastest
	Verify  Level  `json:"verify"`
}
