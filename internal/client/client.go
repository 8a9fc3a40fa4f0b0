// Package client asks things of a cluster, across changes of its leader, and
// turns a finished job into checked output.
//
// client.go has the calls, and deliver.go the way of the digits.
package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/sched"
)

const (
	callTimeout = 5 * time.Second
	retryEvery  = 100 * time.Millisecond
	pollEvery   = 250 * time.Millisecond

	// DefaultPatience outlasts an election.
	DefaultPatience = 20 * time.Second
)

// Client talks to whichever coordinator leads.
type Client struct {
	Cluster bus.Cluster
	// Patience is how long a call waits for there to be a leader; 0 is for ever.
	Patience time.Duration
	// ReadLocal, if set, fetches digits from a coordinator in this process.
	ReadLocal func(ctx context.Context, excerpt bus.Excerpt, dst []byte) error
}

// call repeats a call until a leader answers it.
func call[Question, Answer any](ctx context.Context, c Client, what bus.Call[Question, Answer], question Question) (Answer, error) {
	for began := time.Now(); ; {
		once, cancel := context.WithTimeout(ctx, callTimeout)
		answer, err := what.Do(once, c.Cluster, question)
		cancel()
		if !errors.Is(err, bus.ErrNoLeader) {
			return answer, err
		}
		if c.Patience > 0 && time.Since(began) > c.Patience {
			return answer, fmt.Errorf("%w %q\nmost of its coordinators must be up, and --cluster must be the name that they have", err, c.Cluster.Name)
		}
		if err := pause(ctx, retryEvery, nil); err != nil {
			return answer, err
		}
	}
}

// pause waits for some time, or until woken.
func pause(ctx context.Context, d time.Duration, wake <-chan struct{}) error {
	select {
	case <-time.After(d):
	case <-wake:
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

// Submit starts a job, or finds the one that has the same request.
func (c Client) Submit(ctx context.Context, submission bus.Submission) (bus.Receipt, error) {
	return call(ctx, c, bus.SubmitCall, submission)
}

// Control pauses, resumes, cancels or removes a job.
func (c Client) Control(ctx context.Context, job sched.JobID, verb sched.Verb) error {
	_, err := call(ctx, c, bus.ControlCall, bus.Control{Job: job, Verb: verb})
	return err
}

// Status describes the cluster, with one job or, given no id, with all.
func (c Client) Status(ctx context.Context, job sched.JobID) (bus.Status, error) {
	return call(ctx, c, bus.StatusCall, bus.StatusQuery{Job: job})
}

// Job describes one job.
func (c Client) Job(ctx context.Context, id sched.JobID) (bus.JobStatus, error) {
	status, err := c.Status(ctx, id)
	if err != nil {
		return bus.JobStatus{}, err
	}
	if len(status.Jobs) != 1 || status.Jobs[0].ID != id {
		return bus.JobStatus{}, fmt.Errorf("there is no job %q", id)
	}
	return status.Jobs[0], nil
}

// Wait returns once a job is done. It shows each status that it sees to watch,
// which may end the wait with an error. A failed job's error is its *plan.Refusal.
func (c Client) Wait(ctx context.Context, id sched.JobID, watch func(bus.JobStatus) error) error {
	wake := make(chan struct{}, 1)
	stop, err := c.Cluster.ListenToSettled(func(sched.JobID) {
		select {
		case wake <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return err
	}
	defer stop()
	for {
		job, err := c.Job(ctx, id)
		if err != nil {
			return err
		}
		if err := watch(job); err != nil {
			return err
		}
		switch {
		case job.State == sched.JobDone:
			return nil
		case job.State == sched.JobCancelled:
			return &plan.Refusal{Reason: sched.Surroundings, Message: fmt.Sprintf("job %s was cancelled", id)}
		case job.State == sched.JobFailed && job.Failure != nil:
			return job.Failure
		}
		if err := pause(ctx, pollEvery, wake); err != nil {
			return err
		}
	}
}
