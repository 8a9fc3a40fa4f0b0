package verify

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/limb"
)

const tallyVersion = 1

// storedTally has the residues as strings because many readers of JSON round
// numbers to 53 bits.
type storedTally struct {
	Version int     `json:"version"`
	Counts  []int64 `json:"counts"` // as many as the base
	Residue uint64  `json:"residue,string"`
	Inner   uint64  `json:"inner_residue,string"`
	Last    string  `json:"last"`
}

// MarshalJSON writes the tally, and null for the zero Tally.
func (t Tally) MarshalJSON() ([]byte, error) {
	if t.base == 0 {
		return []byte("null"), nil
	}
	return json.Marshal(storedTally{
		Version: tallyVersion,
		Counts:  t.Counts(),
		Residue: t.Residue(),
		Inner:   t.InnerResidue(),
		Last:    t.last,
	})
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (t *Tally) UnmarshalJSON(data []byte) error {
	var stored *storedTally
	if err := json.Unmarshal(data, &stored); err != nil || stored == nil {
		return err
	}
	if stored.Version != tallyVersion {
		return fmt.Errorf("the tally has version %d, and this release reads version %d", stored.Version, tallyVersion)
	}
	read, err := NewTally(len(stored.Counts))
	if err != nil {
		return fmt.Errorf("damaged tally: %w", err)
	}
	copy(read.counts[:], stored.Counts)
	read.value = residues{mersenne: stored.Residue, inner: limb.Residue(stored.Inner)}
	read.last = stored.Last
	if slices.Min(stored.Counts) < 0 || int64(len(read.last)) != min(read.Len(), lastDigits) ||
		stored.Residue >= mersennePrime || stored.Inner >= InnerPrime {
		return errors.New("damaged tally: its figures are out of range")
	}
	*t = read
	return nil
}
