package sched

import (
	"fmt"
	"slices"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

const (
	// A task fails its job at setbackLimit. The loss of its worker counts 1, as
	// it is seldom the task's doing, and a failure counts failureWeight.
	setbackLimit  = 21
	failureWeight = 3
	firstBackOff  = 250 * time.Millisecond
	// A worker is set aside at strikeLimit failed checks, and is forgiven one
	// for every tasksPerPardon tasks.
	strikeLimit    = 3
	tasksPerPardon = 1000
)

// setbacks is what has gone wrong with a node's tasks under this leader.
type setbacks struct {
	score     map[int]int // by index
	failedOn  map[string]bool
	notBefore time.Time
	overruns  int // of memory
}

// answered ends and returns the run of w with that claim, or returns nil.
func (s *Scheduler) answered(w *worker, claim Claim) *run {
	r := w.run
	if r == nil || !r.started || r.claim != claim {
		return nil
	}
	s.end(r)
	return r
}

func (e Done) happen(s *Scheduler) {
	w := s.workers[e.Worker]
	if w == nil {
		s.suspectOrphansOf(e.Claim)
		return
	}
	s.finish(w, &e)
	s.adoptParts(w, e.Loaded)
	s.adoptParts(w, e.Made)
}

// finish records a task's result, if it is still of use.
func (s *Scheduler) finish(w *worker, e *Done) {
	r := s.answered(w, e.Claim)
	j, n := s.claimed(e.Claim)
	index := e.Claim.Index
	known := n != nil && n.outputs[0].part(index) != nil
	// An answer that nothing waits for may be a repeat, whose outputs have since
	// been deleted. It is not if the task is new to the plan and past the fence.
	if n == nil || r != nil && r.node != n || r == nil && (known || e.Claim.Attempt <= j.Fence) {
		s.suspectOrphansOf(e.Claim)
		return
	}
	if err := j.checkHeaders(n, index, e.Headers); err != nil {
		s.suspectOrphansOf(e.Claim)
		s.setBack(j, n, index, w, &task.Failure{Cause: task.Other, Message: err.Error()})
		return
	}

	finished := &finishedTask{Index: index, Headers: e.Headers, Written: e.Claim.Write, Repeated: known || r != nil && r.repeated}
	if n.contradicts(index, e.Headers) {
		s.record(j, change{Kind: faulted, Fault: fmt.Sprintf(
			"a task of kind %q gave another result on worker %q than before, so all that followed from it was discarded", n.Op.Kind, w.Name)})
	} else {
		finished.Spare = s.spareOutputs(j, n, e.Claim)
	}
	s.enrol(j, w)
	s.record(j, change{
		Kind: computed, Node: n.id, Serial: e.Claim.Attempt, Task: finished,
		Worker: w.Name, Seconds: e.Seconds, Traffic: e.Traffic,
	})
	if e.Claim.Write {
		s.wrote(j)
		if !n.Scratch {
			s.hurry()
		}
	}
	if r != nil && r.order != nil {
		s.pace.observe(r.expectedSeconds(), s.now.Sub(r.since).Seconds())
	}
	if n.setbacks != nil {
		delete(n.setbacks.score, index)
	}
	s.abortTask(n, index)
}

// spareOutputs lists the outputs of a repeated task that were not lost.
func (s *Scheduler) spareOutputs(j *job, n *node, claim Claim) []int {
	var spare []int
	for i, v := range n.outputs {
		if p := v.part(claim.Index); p != nil && p.header.Bytes > 0 && !p.absent() {
			spare = append(spare, i)
		}
	}
	if spare != nil {
		s.suspectOrphansOf(claim)
	}
	return spare
}

func (s *Scheduler) suspectOrphansOf(claim Claim) {
	if claim.Write {
		s.suspectOrphans(claim.Job, claim.Store)
	}
}

// enrol puts w's description in j's report.
func (s *Scheduler) enrol(j *job, w *worker) {
	if share := j.Counters.Workers[w.Name]; share.Kernel != w.Kernel || share.Threads != w.Threads {
		share.Kernel, share.Threads = w.Kernel, w.Threads
		s.record(j, change{Kind: judged, Worker: w.Name, Share: &share})
	}
}

func (e Failed) happen(s *Scheduler) {
	w := s.workers[e.Worker]
	if w == nil {
		s.suspectOrphansOf(e.Claim)
		return
	}
	wanted := w.run != nil && !w.run.aborted
	r := s.answered(w, e.Claim)
	switch {
	case r == nil || r.node == nil || !wanted:
		s.suspectOrphansOf(e.Claim)
	default:
		s.deleteOutputs(r)
		if e.Failure != nil {
			s.taskFailed(r, e.Failure)
		}
	}
	// The fetched copy of a bad input is not one to keep.
	s.adoptParts(w, slices.DeleteFunc(slices.Clone(e.Loaded), func(ref Ref) bool {
		bad := e.Failure != nil && e.Failure.Input != nil && *e.Failure.Input == task.Part{Value: ref.Value, Index: ref.Index}
		if bad {
			s.do(Drop{w.Name, ref})
		}
		return bad
	}))
}

// deleteOutputs removes what a failed attempt may have written, at once, since
// the store may be full.
func (s *Scheduler) deleteOutputs(r *run) {
	if !r.claim.Write {
		return
	}
	refs := make([]Ref, len(r.node.Outputs))
	for i, id := range r.node.Outputs {
		refs[i] = r.claim.Output(id)
	}
	s.deleteOrphans(r.job, r.claim.Attempt, refs)
}

func (s *Scheduler) taskFailed(r *run, failure *task.Failure) {
	j, n, w := r.job, r.node, r.worker
	switch {
	case failure.Cause == task.Mismatch:
		s.fail(j, plan.Unverifiable, failure.Message)
	case failure.Cause == task.StoreFull:
		s.stallJob(j, failure)
	case failure.Cause == task.BadInput && r.order == nil:
		// Which copy it read is not known. The next attempt will tell.
	case failure.Cause == task.BadInput && r.order.read(failure.Input) != nil:
		switch p := j.named(*r.order.read(failure.Input)); {
		case p == nil:
		case n.Access == task.Load && w.held[p] != nil:
			s.badInMemory(j, p, w, failure.Message)
		default:
			s.badInStore(j, p, failure.Message)
		}
	default:
		s.setBack(j, n, r.claim.Index, w, failure)
	}
}

// read returns the name under which the task was told to find a part, or nil.
func (order *Run) read(name *task.Part) *Ref {
	if name == nil {
		return nil
	}
	for _, operand := range order.Operands {
		if operand.Ref.Value == name.Value && operand.Ref.Attempt != 0 {
			return &operand.Ref
		}
	}
	for _, stored := range order.Stored {
		if stored.Value == name.Value && name.Index >= 0 && name.Index < len(stored.Attempts) {
			return &Ref{order.Claim.Job, name.Value, name.Index, stored.Attempts[name.Index]}
		}
	}
	return nil
}

func (s *Scheduler) setBack(j *job, n *node, index int, w *worker, failure *task.Failure) {
	s.record(j, change{Kind: faulted, Fault: fmt.Sprintf("a task of kind %q failed on worker %q: %s", n.Op.Kind, w.Name, failure.Message)})
	score := n.addSetback(index, failureWeight)
	reason := Surroundings
	switch failure.Cause {
	case task.FailedCheck:
		reason = plan.Unverifiable
		n.setbacks.failedOn[w.Name] = true
		s.strike(j, w, failure)
	case task.OutOfMemory:
		reason = plan.TooLarge
		n.setbacks.overruns = max(n.setbacks.overruns, score/failureWeight)
		s.record(j, change{Kind: priced, Node: n.id})
	default:
		n.setbacks.failedOn[w.Name] = true
		n.setbacks.notBefore = s.now.Add(firstBackOff << (score / failureWeight))
	}
	if score >= setbackLimit {
		s.fail(j, reason, fmt.Sprintf("a task of kind %q keeps failing, last on worker %q: %s", n.Op.Kind, w.Name, failure.Message))
	}
	if j.State == JobFailed {
		n.setbacks = nil
	}
}

func (n *node) addSetback(index, weight int) int {
	if n.setbacks == nil {
		n.setbacks = &setbacks{score: map[int]int{}, failedOn: map[string]bool{}}
	}
	n.setbacks.score[index] += weight
	return n.setbacks.score[index]
}

// strike counts a failed check against w.
func (s *Scheduler) strike(j *job, w *worker, failure *task.Failure) {
	s.enrol(j, w)
	share := j.Counters.Workers[w.Name]
	share.FailedChecks++
	unfit := int64(share.FailedChecks) >= strikeLimit+share.Tasks/tasksPerPardon
	alone := !slices.ContainsFunc(s.present, func(other *worker) bool {
		return other != w && !j.Counters.Workers[other.Name].SetAside
	})
	share.SetAside = share.SetAside || unfit && !alone
	s.record(j, change{Kind: judged, Worker: w.Name, Share: &share})
	switch {
	case unfit && alone:
		s.fail(j, plan.Unverifiable, fmt.Sprintf("worker %q has failed %d checks and there is no other; test its memory and processor: %s",
			w.Name, share.FailedChecks, failure.Message))
	case unfit:
		s.record(j, change{Kind: faulted, Fault: fmt.Sprintf("worker %q was set aside after %d failed checks", w.Name, share.FailedChecks)})
		w.setAside = true
		s.retireWorker(w)
	}
}

// interrupt ends a run that its worker will never answer.
func (s *Scheduler) interrupt(r *run) {
	wanted := r.started && !r.aborted && r.node != nil
	s.end(r)
	if r.started {
		s.suspectOrphansOf(r.claim)
	}
	if wanted && r.node.addSetback(r.claim.Index, 1) >= setbackLimit {
		r.node.setbacks = nil
		s.fail(r.job, Surroundings, fmt.Sprintf("workers keep dying on a task of kind %q, last %q; they may be short of memory", r.node.Op.Kind, r.worker.Name))
	}
}
