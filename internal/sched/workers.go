package sched

import (
	"cmp"
	"fmt"
	"slices"
)

type worker struct {
	Machine
	held      map[*part]*job
	heldBytes int64
	run       *run
	leaving   bool
	setAside  bool // by the job that ran last
}

func (w *worker) usable() bool { return !w.leaving && !w.setAside }

// holding is a part in a worker's memory.
type holding struct {
	job  *job
	part *part
}

// holdings lists what w holds, oldest first.
func (w *worker) holdings() []holding {
	all := make([]holding, 0, len(w.held))
	for p, j := range w.held {
		all = append(all, holding{j, p})
	}
	slices.SortFunc(all, func(a, b holding) int {
		return cmp.Or(
			cmp.Compare(a.part.attempt, b.part.attempt),
			cmp.Compare(a.part.value.id, b.part.value.id),
			cmp.Compare(a.part.index, b.part.index))
	})
	return all
}

// roster is the workers that are present.
type roster struct {
	workers map[string]*worker
	present []*worker // in the order that they joined
	leavers []*worker // that are owed a Release

	// The rest is made anew by muster after rosterChanged.
	rosterChanged bool
	usable        []*worker // by falling memory
	idle          []*worker // usable, longest idle first
}

// muster brings the lists of workers up to date for the current job.
func (s *Scheduler) muster(j *job) {
	if !s.rosterChanged {
		return
	}
	s.rosterChanged = false
	s.usable, s.idle = s.usable[:0], s.idle[:0]
	for _, w := range s.present {
		w.setAside = j.Counters.Workers[w.Name].SetAside
		if !w.usable() {
			continue
		}
		s.usable = append(s.usable, w)
		if w.run == nil {
			s.idle = append(s.idle, w)
		}
	}
	slices.SortStableFunc(s.usable, func(a, b *worker) int { return cmp.Compare(b.Memory, a.Memory) })
	j.unpark()
}

func (e Joined) happen(s *Scheduler) {
	w := s.workers[e.Machine.Name]
	if w == nil {
		w = &worker{held: map[*part]*job{}}
		s.workers[e.Machine.Name] = w
		s.present = append(s.present, w)
	}
	w.Machine = e.Machine
	w.Threads = max(w.Threads, 1)
	w.leaving = false
	s.leavers = without(s.leavers, w)
	s.rosterChanged = true

	s.forgetHoldings(w)
	for i := range e.Finished {
		s.finish(w, &e.Finished[i])
	}
	s.adoptParts(w, e.Held)
	if r := w.run; r != nil && !slices.Contains(e.Running, r.claim) {
		s.interrupt(r)
	}
	for _, claim := range e.Running {
		s.adoptRun(w, claim)
	}
}

func (e Leaving) happen(s *Scheduler) {
	w := s.workers[e.Worker]
	if w == nil {
		s.do(Release(e))
		return
	}
	w.leaving = true
	s.leavers = append(without(s.leavers, w), w)
	s.retireWorker(w)
}

// retireWorker takes w off its task and has what it holds saved.
func (s *Scheduler) retireWorker(w *worker) {
	s.rosterChanged = true
	if w.run != nil {
		s.abort(w.run)
	}
	for _, h := range w.holdings() {
		h.job.touchPart(h.part)
		s.mark(h.job)
	}
}

func (s *Scheduler) releaseLeavers() {
	s.leavers = slices.DeleteFunc(s.leavers, func(w *worker) bool {
		for p := range w.held {
			if !p.saved {
				return false
			}
		}
		if w.run == nil {
			s.afterCommit(Release{w.Name})
		}
		return w.run == nil
	})
}

func (e Left) happen(s *Scheduler) {
	w := s.workers[e.Worker]
	if w == nil {
		return
	}
	if j := s.current; j != nil && !w.leaving {
		s.record(j, change{Kind: faulted, Fault: fmt.Sprintf("worker %q was lost", w.Name)})
	}
	if w.run != nil {
		s.interrupt(w.run)
	}
	s.forgetHoldings(w)
	delete(s.workers, w.Name)
	s.present = without(s.present, w)
	s.leavers = without(s.leavers, w)
	s.rosterChanged = true
}

func (s *Scheduler) forgetHoldings(w *worker) {
	for _, h := range w.holdings() {
		s.unhold(h.job, h.part, w)
	}
}

// adoptParts notes that w has those parts in memory, and has it drop the ones
// that the plan does not know.
func (s *Scheduler) adoptParts(w *worker, refs []Ref) {
	for _, ref := range refs {
		if j, p := s.lookUp(ref); p != nil {
			s.hold(j, p, w)
		} else if s.mine(ref.Attempt) {
			s.do(Drop{w.Name, ref})
		}
	}
}

func (s *Scheduler) lookUp(ref Ref) (*job, *part) {
	j := s.index[ref.Job]
	if j == nil {
		return nil, nil
	}
	return j, j.named(ref)
}

// mine reports whether an attempt is not that of a later leader, whose work a
// leader that has been deposed unawares must leave alone.
func (s *Scheduler) mine(attempt Serial) bool { return attempt.epoch() <= s.config.Epoch }

func without[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}
