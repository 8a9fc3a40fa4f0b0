package verify

import "fmt"

// Mismatch is the error of a check that found two values to differ.
type Mismatch struct {
	// Check names the check that failed.
	Check string `json:"check"`
	// Position is that of the first digit seen to differ, in Base: 1 is the
	// first after the point, and 0 is the integer part. Base is 0 if the check,
	// like a residue, cannot tell where.
	Position int64 `json:"position"`
	Base     int   `json:"base"`
	// OrEarlier says that the check did not look at the digits before Position.
	OrEarlier bool `json:"or_earlier,omitempty"`
	// Got and Want are what was compared, or an excerpt.
	Got  string `json:"got,omitempty"`
	Want string `json:"want,omitempty"`
}

// Error says which check failed, where, and on what.
func (m *Mismatch) Error() string {
	text := fmt.Sprintf("the %s check failed", m.Check)
	switch {
	case m.Base == 0:
	case m.Position == 0:
		text += " in the integer part"
	case m.Base == 2:
		text += fmt.Sprintf(" at position %d of the bits after the point", m.Position)
	default:
		text += fmt.Sprintf(" at position %d in base %d", m.Position, m.Base)
	}
	if m.OrEarlier {
		text += ", or earlier"
	}
	if m.Got != "" || m.Want != "" {
		text += fmt.Sprintf(": got %s, want %s", m.Got, m.Want)
	}
	return text
}
