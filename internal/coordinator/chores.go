package coordinator

import (
	"context"
	"time"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/jobstore"
	"github.com/ludolph-cluster/ludolph/internal/sched"
)

const (
	parallelChores = 8
	choreTimeout   = time.Minute
	// abandonedAfter is when a file that nobody writes to counts as a dead worker's.
	abandonedAfter = 10 * time.Minute
	// queueCheckEvery limits how often the work queue is looked after.
	queueCheckEvery = 2 * time.Second
	// queueExcuses is how many failures to create it are more than an election explains.
	queueExcuses = 4
)

// chore does something to a store, away from the loop. What fails is made up
// for by the scheduler's next sweep.
func (r *reign) chore(url string, do func(context.Context, checkpoint.Store) error) {
	r.helpers.Go(func() {
		r.chores <- struct{}{}
		defer func() { <-r.chores }()
		ctx, cancel := context.WithTimeout(r.life, choreTimeout)
		defer cancel()
		store, err := r.Stores.Open(ctx, url)
		if err == nil {
			err = do(ctx, store)
		}
		if err != nil && r.life.Err() == nil {
			r.Log.Info("cannot tidy the store now", "store", url, "error", err)
		}
	})
}

func (r *reign) delete(action sched.Delete) {
	r.chore(action.Store, func(ctx context.Context, store checkpoint.Store) error {
		return store.Delete(ctx, jobstore.Key(action.Ref))
	})
}

func (r *reign) sweep(action sched.Sweep) {
	r.chore(action.Store, func(ctx context.Context, store checkpoint.Store) error {
		refs, err := jobstore.List(ctx, store, action.Job)
		if err != nil {
			return err
		}
		r.post(func() { r.step(sched.Listed{Job: action.Job, Refs: refs}) })
		if folder, ok := store.(*checkpoint.Folder); ok {
			return folder.Sweep(ctx, abandonedAfter)
		}
		return nil
	})
}

// keepQueue creates the work queue, and again whenever it seems to be gone, as
// it is after a restart of a NATS system that others run.
func (r *reign) keepQueue() {
	for failures := 0; ; {
		err := r.Cluster.EnsureQueue(r.life, r.Node.Replicas())
		if failures++; err == nil {
			failures = 0
		}
		if failures == queueExcuses && r.life.Err() == nil {
			r.Log.Warn("there is no work queue, so orders go straight to the workers", "cause", err)
		}
		select {
		case <-time.After(queueCheckEvery):
		case <-r.life.Done():
			return
		}
		select {
		case <-r.wantQueue:
		case <-r.life.Done():
			return
		}
	}
}

func (r *reign) checkQueue() {
	select {
	case r.wantQueue <- struct{}{}:
	default:
	}
}
