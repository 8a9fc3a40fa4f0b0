package coordinator

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/bus"
)

// pruneEvery leaves a new leader time to hear from the living workers.
const pruneEvery = 5 * time.Second

// pruneQueue clears the work queue of workers that are gone. JetStream would
// do so by itself, but begins to wait anew at each of its elections.
func (r *reign) pruneQueue() {
	ticks := time.NewTicker(pruneEvery)
	defer ticks.Stop()
	for {
		select {
		case <-ticks.C:
		case <-r.life.Done():
			return
		}
		present := make(chan []bus.Instance, 1)
		if !r.post(func() { present <- slices.Collect(maps.Keys(r.roster.byInstance)) }) {
			return
		}
		ctx, cancel := context.WithTimeout(r.life, pruneEvery)
		if err := r.Cluster.PruneQueue(ctx, <-present); err != nil {
			r.Log.Debug("the work queue was not pruned", "error", err)
		}
		cancel()
	}
}
