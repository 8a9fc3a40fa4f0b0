// Package jobstore finds the parts of jobs' values in their stores: it opens
// each store once, and turns the scheduler's references into keys and back.
package jobstore

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/store"
)

// Stores holds the stores that a process has opened. It is safe for concurrent use.
type Stores struct {
	cluster bus.Cluster

	mu   sync.Mutex
	open map[string]checkpoint.Store
}

// New returns Stores that reach NATS through the cluster's connection.
func New(cluster bus.Cluster) *Stores {
	return &Stores{cluster: cluster, open: map[string]checkpoint.Store{}}
}

// SetFolder says what bus.FolderStore stands for in this process.
func (s *Stores) SetFolder(folder checkpoint.Store) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open[bus.FolderStore] = folder
}

// Open returns the store that a job names.
func (s *Stores) Open(ctx context.Context, url string) (checkpoint.Store, error) {
	s.mu.Lock()
	opened := s.open[url]
	s.mu.Unlock()
	if opened != nil {
		return opened, nil
	}
	if url == bus.FolderStore {
		return nil, errors.New("the job keeps its values in a folder that this machine cannot see")
	}
	// Opening may wait on the network, so two callers may race; either result will do.
	opened, err := store.Open(ctx, url, store.Config{Conn: s.cluster.Conn, Cluster: s.cluster.Name})
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open[url] = opened
	return opened, nil
}

// partFormat is the key of a part below its job's: value, index and attempt.
const partFormat = "%d-%d-%x"

// Key returns the key of a part.
func Key(ref sched.Ref) string {
	return string(ref.Job) + "/" + fmt.Sprintf(partFormat, ref.Value, ref.Index, ref.Attempt)
}

// ReadAt fills dst with the bytes of a part from offset on.
func (s *Stores) ReadAt(ctx context.Context, url string, ref sched.Ref, dst []byte, offset int64) error {
	opened, err := s.Open(ctx, url)
	if err != nil {
		return err
	}
	return opened.ReadAt(ctx, Key(ref), dst, offset)
}

// List returns the parts of a job that are in its store.
func List(ctx context.Context, opened checkpoint.Store, job sched.JobID) ([]sched.Ref, error) {
	keys, err := opened.List(ctx, string(job))
	if err != nil {
		return nil, err
	}
	refs := make([]sched.Ref, 0, len(keys))
	for _, key := range keys {
		ref := sched.Ref{Job: job}
		_, part, _ := strings.Cut(key, "/")
		if _, err := fmt.Sscanf(part, partFormat, &ref.Value, &ref.Index, &ref.Attempt); err == nil && Key(ref) == key {
			refs = append(refs, ref)
		}
	}
	return refs, nil
}

// IsLost reports whether a read failed because the part is gone or damaged,
// so that only computing it again will help.
func IsLost(err error) bool {
	return errors.Is(err, checkpoint.ErrMissing) || errors.Is(err, checkpoint.ErrDamaged)
}
