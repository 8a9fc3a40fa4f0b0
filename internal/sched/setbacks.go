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
	replans   int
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

func (n *node) troubled() *setbacks {
	if n.setbacks == nil {
		n.setbacks = &setbacks{score: map[int]int{}, failedOn: map[string]bool{}}
	}
	return n.setbacks
}

func (n *node) addSetback(index, weight int) int {
	n.troubled().score[index] += weight
	return n.setbacks.score[index]
}

// strike counts a failed check against w.
func (s *Scheduler) strike(j *job, w *worker, failure *task.Failure) {
	s.enrol(j, w)
	share := j.Counters.Workers[w.Name]
	if share.SetAside {
		return
	}
	share.FailedChecks++
	unfit := int64(share.FailedChecks) >= strikeLimit+share.Tasks/tasksPerPardon
	alone := !slices.ContainsFunc(s.present, func(other *worker) bool {
		return other != w && !j.Counters.Workers[other.Name].SetAside
	})
	share.SetAside = unfit && !alone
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
