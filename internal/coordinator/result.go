package coordinator

import (
	"context"
	"fmt"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/jobstore"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// readTimeout frees the slot of a read whose client has long given up.
const readTimeout = 30 * time.Second

// finished returns where the pieces of a result are. It runs in the loop.
func (r *reign) finished(id sched.JobID) (sched.JobStatus, sched.Result, error) {
	job, exists := r.scheduler.Job(id)
	if !exists {
		return job, sched.Result{}, noSuchJob(id)
	}
	result, known := r.results[id]
	if !known && job.State == sched.JobDone {
		result, known = r.scheduler.Result(id)
	}
	if !known || job.State != sched.JobDone {
		return job, result, &bus.Denial{Reason: bus.NotDone, Message: fmt.Sprintf("job %s is %s, not done", id, job.State)}
	}
	r.results[id] = result
	return job, result, nil
}

func (r *reign) result(id sched.JobID) (bus.Result, error) {
	return ask(r, func() (bus.Result, error) {
		job, result, err := r.finished(id)
		if err != nil {
			return bus.Result{}, err
		}
		outcome := *result.Header.Outcome
		return bus.Result{Outcome: outcome, Report: r.draftReport(job, outcome)}, nil
	})
}

func (r *reign) excerpt(excerpt bus.Excerpt) ([]byte, error) {
	if excerpt.Length < 0 || excerpt.Length > bus.MaxExcerpt {
		return nil, wrongf("cannot read %d digits at once", excerpt.Length)
	}
	digits := make([]byte, excerpt.Length)
	return digits, r.read(excerpt, digits)
}

// locate returns where a piece is, and in which store.
func (r *reign) locate(job sched.JobID, id task.ValueID) (piece sched.Location, store string, err error) {
	result, err := ask(r, func() (sched.Result, error) {
		_, result, err := r.finished(job)
		return result, err
	})
	piece, exists := result.Parts[id]
	if err == nil && !exists {
		err = &bus.Denial{Reason: bus.NotDone, Message: "the result was computed again in other pieces"}
	}
	return piece, result.Store, err
}

// read fills dst from a piece, and has the piece made again if it is lost.
func (r *reign) read(excerpt bus.Excerpt, dst []byte) error {
	piece, store, err := r.locate(excerpt.Job, excerpt.Piece)
	if err != nil {
		return err
	}
	if excerpt.Offset < 0 || excerpt.Offset > piece.Header.Bytes-int64(len(dst)) {
		return wrongf("the piece has only %d digits", piece.Header.Bytes)
	}
	if r.ReadLocal != nil && r.ReadLocal(piece.Ref, dst, excerpt.Offset) {
		return nil
	}
	ctx, cancel := context.WithTimeout(r.life, readTimeout)
	defer cancel()
	err = r.Stores.ReadAt(ctx, store, piece.Ref, dst, excerpt.Offset)
	if !jobstore.IsLost(err) {
		return err
	}
	r.remake(piece.Ref, err.Error())
	return &bus.Denial{Reason: bus.NotDone, Message: err.Error()}
}

func (r *reign) reject(rejection bus.Rejection) (struct{}, error) {
	piece, _, err := r.locate(rejection.Job, rejection.Piece)
	if err == nil {
		r.remake(piece.Ref, "its digits no longer have the residue that they were made with")
	}
	return struct{}{}, err
}

func (r *reign) remake(piece sched.Ref, reason string) {
	r.post(func() {
		if _, known := r.results[piece.Job]; known {
			r.Log.Warn("a piece of a result will be computed again", "job", piece.Job, "cause", reason)
		}
		delete(r.results, piece.Job)
		r.step(sched.Damaged{Ref: piece, Reason: reason})
	})
}
