package sched

import (
	"fmt"
	"slices"
	"time"
)

// recordBulk keeps a record well under the size that raft carries easily.
const recordBulk = 500

// journal is the changes that the Scheduler has made and the ledger has not yet.
// Tasks never wait for it: what it loses in a crash is done again.
type journal struct {
	seq       uint64 // of the last record proposed
	unwritten []change
	since     time.Time // when the first of them was made
	inFlight  int       // changes in the open record
	made      int       // changes so far
	committed int
	hurried   int // changes up to this one are written at once
	gated     []gatedAction
}

type gatedAction struct {
	after  int
	action Action
}

// try makes a change that may be refused.
func (s *Scheduler) try(c change) error {
	if err := s.apply(&c); err != nil {
		return err
	}
	if len(s.unwritten) == 0 {
		s.since = s.now
	}
	s.unwritten = append(s.unwritten, c)
	s.made++
	return nil
}

// record makes a change to j. If the fold refuses it, j fails.
func (s *Scheduler) record(j *job, c change) {
	c.Job = j.id()
	s.mark(j)
	if err := s.try(c); err != nil && c.Kind != moved {
		s.fail(j, Surroundings, fmt.Sprintf("the plan cannot be %s, which is a bug in Ludolph: %v", c.Kind, err))
	}
}

// hurry has the changes so far written as soon as may be.
func (s *Scheduler) hurry() { s.hurried = s.made }

// afterCommit does action once the changes so far are in the ledger.
func (s *Scheduler) afterCommit(action Action) {
	if s.committed == s.made {
		s.do(action)
		return
	}
	s.hurry()
	s.gated = append(s.gated, gatedAction{s.made, action})
}

func (s *Scheduler) propose() {
	if s.inFlight > 0 || len(s.unwritten) == 0 {
		return
	}
	if s.hurried <= s.committed && s.now.Sub(s.since) < s.config.Linger {
		return
	}
	s.clockIn()
	for bulk := 0; s.inFlight < len(s.unwritten) && bulk < recordBulk; s.inFlight++ {
		bulk += s.unwritten[s.inFlight].bulk()
	}
	s.seq++
	s.do(Propose{Record{s.config.Epoch, s.seq, slices.Clip(s.unwritten[:s.inFlight])}})
	s.unwritten = s.unwritten[s.inFlight:]
}

// clockIn counts the time that the current job has run.
func (s *Scheduler) clockIn() {
	if j := s.current; j != nil && s.now.After(j.clock) {
		s.record(j, change{Kind: ran, Seconds: s.now.Sub(j.clock).Seconds()})
		j.clock = s.now
	}
}

func (e Committed) happen(s *Scheduler) {
	if e.Seq != s.seq {
		return
	}
	s.committed += s.inFlight
	s.inFlight = 0
	for len(s.gated) > 0 && s.gated[0].after <= s.committed {
		s.do(s.gated[0].action)
		s.gated = s.gated[1:]
	}
}
