package sched

import (
	"encoding/json"
	"errors"
	"fmt"
	"sync"
)

// State is the fold of the ledger's records. It is safe for concurrent use.
type State struct {
	mu    sync.Mutex
	epoch uint64
	seq   uint64
	book  book
}

// ErrStale is the error for a record whose leader had not seen all of the
// ledger. The record has no effect.
var ErrStale = errors.New("the record is from a former leader")

// NewState returns the State of an empty ledger.
func NewState() *State { return &State{} }

// Apply folds in an encoded Record. One that was applied before has no effect.
func (s *State) Apply(data []byte) error {
	record, err := decode[encodedRecord]("record", data)
	if err != nil {
		return err
	}
	return s.fold(Record{record.Epoch, record.Seq, record.Changes})
}

func (s *State) fold(record Record) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if record.Epoch == s.epoch && record.Seq <= s.seq {
		return nil
	}
	if record.Epoch < s.epoch || record.Seq != s.seq+1 {
		return ErrStale
	}
	s.epoch, s.seq = record.Epoch, record.Seq
	for i := range record.changes {
		c := &record.changes[i]
		if err := s.book.apply(c); err != nil {
			return fmt.Errorf("change %d (%s) of record %d of the ledger does not apply: %w", i, c.Kind, record.Seq, err)
		}
	}
	return nil
}

// Snapshot encodes the State.
func (s *State) Snapshot() ([]byte, error) {
	return json.Marshal(s.capture())
}

func (s *State) capture() snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	return snapshot{Version: formatVersion, Epoch: s.epoch, Seq: s.seq, Jobs: s.book.capture()}
}

// Restore replaces the State by a Snapshot, unless that is damaged.
func (s *State) Restore(data []byte) error {
	snap, err := decode[snapshot]("snapshot", data)
	if err != nil {
		return err
	}
	restored, err := restoreBook(snap.Jobs)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.epoch, s.seq, s.book = snap.Epoch, snap.Seq, restored
	return nil
}
