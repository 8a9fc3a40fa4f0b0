package sched

import (
	"fmt"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

// lossLimit is how often a job may lose what it has just made again, without
// getting any further, before it fails.
const lossLimit = 20

// lossStreak is a run of losses between which a job got no further.
type lossStreak struct {
	began Serial
	todo  int64 // when it began
	again int   // losses of parts made since
}

// badInMemory deals with a copy of p that w has lost or finds damaged.
func (s *Scheduler) badInMemory(j *job, p *part, w *worker, failure *task.Failure) {
	s.countLoss(j, p, failure.Message)
	s.drop(j, p, w)
	if failure.Corrupt {
		s.strike(j, w, failure)
	}
}

// badInStore deals with a saved copy of p that is missing or damaged. A copy in
// memory gets one chance to replace it, since it may be the source of the harm.
func (s *Scheduler) badInStore(j *job, p *part, failure *task.Failure) {
	if !p.saved {
		return // known already
	}
	s.countLoss(j, p, failure.Message)
	if source := s.workers[p.source]; source != nil && failure.Corrupt {
		s.strike(j, source, failure)
	}
	if len(p.holders) == 0 || p.doubted || failure.Corrupt {
		s.giveUp(j, p)
		return
	}
	s.record(j, change{Kind: unsaved, Part: p.name()})
	p.doubted, p.due = true, true
}

func (s *Scheduler) countLoss(j *job, p *part, reason string) {
	s.record(j, change{Kind: faulted, Fault: fmt.Sprintf("part %d of value %d was lost or damaged: %s", p.index, p.value.id, reason)})
	j.losses++
	if j.streak.began == 0 || j.todo < j.streak.todo {
		j.streak = lossStreak{began: s.serial, todo: j.todo}
	}
	if p.attempt <= j.streak.began {
		return
	}
	if j.streak.again++; j.streak.again >= lossLimit {
		s.fail(j, Surroundings, "values are lost as fast as they are made again; check that all workers see the same store: "+reason)
	}
}

func (e Damaged) happen(s *Scheduler) {
	if j, p := s.lookUp(e.Ref); p != nil {
		s.countLoss(j, p, e.Reason)
		s.giveUp(j, p)
	}
}

// Sweeps remove what crashed, late and failed attempts left in the store.
const (
	sweepSoon     = time.Second
	sweepLater    = 10 * time.Second
	sweepRetry    = time.Minute
	sweepRegular  = 10 * time.Minute
	sweepsPerTick = 4
)

func (s *Scheduler) sweepWithin(j *job, delay time.Duration) {
	if at := s.now.Add(delay); j.sweepAt.IsZero() || at.Before(j.sweepAt) {
		j.sweepAt = at
	}
}

// suspectOrphans arranges a sweep for a job that may be long forgotten.
func (s *Scheduler) suspectOrphans(id JobID, store string) {
	if j := s.index[id]; j != nil {
		s.sweepWithin(j, sweepLater)
	} else {
		s.do(Sweep{store, id})
	}
}

func (s *Scheduler) startSweeps() {
	started := 0
	for _, j := range s.jobs {
		due := s.past(j.sweepAt) || s.past(j.sweepAgain)
		if !due || s.now.Before(s.graceUntil) || started == sweepsPerTick {
			continue
		}
		started++
		j.sweepAt, j.sweepAgain = time.Time{}, s.now.Add(sweepRetry)
		s.do(Sweep{j.Submission.Store, j.id()})
	}
}

// past reports whether t is set and has come.
func (s *Scheduler) past(t time.Time) bool { return !t.IsZero() && !s.now.Before(t) }

func (e Listed) happen(s *Scheduler) {
	j := s.index[e.Job]
	var orphans []Ref
	var fence Serial
	for _, ref := range e.Refs {
		if ref.Job != e.Job || !s.mine(ref.Attempt) || s.writing[ref.Attempt] > 0 {
			continue
		}
		switch _, p := s.lookUp(ref); {
		case p == nil:
			orphans = append(orphans, ref)
			fence = max(fence, ref.Attempt)
		case p.absent():
			s.giveUp(j, p)
		}
	}
	if j == nil {
		for _, ref := range orphans {
			s.afterCommit(Delete{e.Store, ref})
		}
		return
	}
	s.deleteOrphans(j, fence, orphans)
	j.sweepAgain = time.Time{}
	switch {
	case j.State == jobRemoved && len(e.Refs) == 0:
		s.record(j, change{Kind: forgotten})
	case j.State == jobRemoved:
		s.sweepWithin(j, sweepSoon)
	case j.State == JobRunning:
		s.sweepWithin(j, sweepRegular)
	}
}

// deleteOrphans deletes parts that the ledger has never pointed to, of attempts
// up to fence. Committing the fence also proves that this is still the leader.
func (s *Scheduler) deleteOrphans(j *job, fence Serial, orphans []Ref) {
	if len(orphans) == 0 {
		return
	}
	s.record(j, change{Kind: fenced, Serial: fence})
	for _, ref := range orphans {
		s.afterCommit(Delete{j.Submission.Store, ref})
	}
}
