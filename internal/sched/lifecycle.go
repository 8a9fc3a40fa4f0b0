package sched

import (
	"fmt"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
)

func (e Submit) happen(s *Scheduler) {
	i := slices.IndexFunc(s.jobs, func(j *job) bool {
		sameKey := e.Job.Key != "" && j.Submission.Key == e.Job.Key
		return j.State != jobRemoved && (sameKey || j.id() == e.Job.ID)
	})
	if i >= 0 {
		j := s.jobs[i]
		if j.Submission.CheckpointEvery != e.Job.CheckpointEvery {
			s.record(j, change{Kind: retimed, Every: e.Job.CheckpointEvery})
		}
		j.announce = true
		s.mark(j)
		s.reply(e.Ticket, j.id(), nil)
		return
	}
	err := s.try(change{Kind: submitted, Job: e.Job.ID, Submission: &e.Job, At: s.now.UTC(), Node: s.serials(1)})
	if err == nil {
		s.open(s.index[e.Job.ID])
		s.reselect = true
	}
	s.reply(e.Ticket, e.Job.ID, err)
}

func (s *Scheduler) reply(ticket Ticket, id JobID, err error) {
	if ticket != 0 {
		s.afterCommit(Reply{Ticket: ticket, Job: id, Err: err})
	}
}

func (e Control) happen(s *Scheduler) {
	s.reply(e.Ticket, e.Job, s.control(e.Job, e.Verb))
}

// control is idempotent: a job that is already as asked is no error.
func (s *Scheduler) control(id JobID, verb Verb) error {
	j := s.index[id]
	if j == nil || j.State == jobRemoved && verb != Remove {
		return fmt.Errorf("%w: %q", ErrNoJob, id)
	}
	is := func(states ...JobState) bool { return slices.Contains(states, j.State) }
	switch {
	case verb == Pause && is(JobQueued, JobRunning):
		s.move(j, JobPaused, nil)
	case verb == Resume && is(JobPaused, JobFailed):
		s.move(j, JobQueued, nil)
	case verb == Cancel && is(JobQueued, JobRunning, JobPaused, JobFailed):
		s.erase(j, JobCancelled)
	case verb == Remove && !is(jobRemoved):
		s.erase(j, jobRemoved)
	case verb == Pause && is(JobPaused), verb == Resume && is(JobQueued, JobRunning),
		verb == Cancel && is(JobCancelled), verb == Remove:
	default:
		return fmt.Errorf("cannot %s job %q, which is %s: %w", verb, id, j.State, ErrState)
	}
	return nil
}

func (s *Scheduler) erase(j *job, state JobState) {
	s.move(j, state, nil)
	s.record(j, change{Kind: discarded, Node: j.root.id, Serial: s.serial})
	j.stall = stall{}
}

func (s *Scheduler) fail(j *job, reason plan.Reason, message string) {
	if j.unfinished() {
		s.move(j, JobFailed, &plan.Refusal{Reason: reason, Message: message})
		j.stall = stall{}
	}
}

func (j *job) unfinished() bool {
	return j.State == JobQueued || j.State == JobRunning || j.State == JobPaused
}

// move takes j to any state but running. The tasks of a job that is only paused
// may finish.
func (s *Scheduler) move(j *job, state JobState, failure *plan.Refusal) {
	if j == s.current {
		s.clockIn()
		s.current = nil
	}
	s.record(j, change{Kind: moved, State: state, Failure: failure})
	s.reselect = true
	j.announce = true
	s.sweepWithin(j, sweepSoon)
	s.recall(j, !j.unfinished())
	s.touchHeld(j)
}

// selectJob starts the first queued job if none is running, and reports whether
// it did.
func (s *Scheduler) selectJob() bool {
	if !s.reselect || s.current != nil || s.suspension != nil {
		return false
	}
	s.reselect = false
	for _, j := range s.jobs {
		if j.State == JobQueued {
			s.record(j, change{Kind: moved, State: JobRunning})
			s.makeCurrent(j)
			return true
		}
	}
	return false
}

func (s *Scheduler) makeCurrent(j *job) {
	s.current = j
	s.rosterChanged = true
	j.clock, j.lastCheckpoint = s.now, s.now
	j.saveFailures, j.streak = 0, lossStreak{}
}

// review moves a job on, once its counts are right.
func (s *Scheduler) review(j *job) {
	switch {
	case j.State == JobDone && j.active > 0:
		s.move(j, JobQueued, nil)
	case j.saving > 0 || j.stalled():
	case j.State == JobRunning:
		if j.active == 0 && s.secureResult(j) {
			s.move(j, JobDone, nil)
		}
	case j.announce && j.runs == 0 && j.State != JobQueued && j.State != jobRemoved:
		j.announce = false
		if j.State == JobDone && j.Submission.InMemory {
			s.do(Settled{j.id(), j.State})
		} else {
			s.afterCommit(Settled{j.id(), j.State})
		}
	}
}

// secureResult has the result saved, and reports whether it is where it should
// be.
func (s *Scheduler) secureResult(j *job) bool {
	secure := true
	for _, v := range withHeld(j.root.outputs) {
		for _, p := range v.parts {
			if p.header.Bytes > 0 && !p.saved && !j.mayStayInMemory(p) {
				s.save(j, p)
				secure = false
			}
		}
	}
	return secure
}

func (j *job) mayStayInMemory(p *part) bool {
	return j.Submission.InMemory && slices.ContainsFunc(p.holders, func(w *worker) bool { return w.Local })
}

// suspension is the state of a Scheduler after Suspend.
type suspension struct {
	answered bool
	err      error
}

func (Suspend) happen(s *Scheduler) {
	if s.suspension != nil {
		s.suspension.answered = false
		return
	}
	s.suspension = &suspension{}
	for _, j := range s.jobs {
		j.stall = stall{}
		s.recall(j, true)
		s.touchHeld(j)
	}
}

func (s *Scheduler) finishSuspension() {
	if s.suspension == nil || s.suspension.answered || slices.ContainsFunc(s.jobs, func(j *job) bool { return j.saving > 0 }) {
		return
	}
	s.suspension.answered = true
	s.clockIn()
	s.afterCommit(Suspended{s.suspension.err})
}
