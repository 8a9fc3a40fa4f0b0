package checkpoint

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
)

// Keys that stand beside raft's own.
const (
	formatKey  = "Format"
	nodeKey    = "NodeID"
	clusterKey = "ClusterID"
	termKey    = "CurrentTerm" // raft's
)

// diskRetry is the pause after a write that failed.
const diskRetry = 200 * time.Millisecond

// database holds raft's log and its few variables.
type database interface {
	raft.LogStore
	raft.StableStore
}

// ledgerStorage is all that a node keeps. It stands between raft and the
// database, because raft panics when it cannot save its term.
type ledgerStorage struct {
	database
	snapshots raft.SnapshotStore
	close     func() error
	life      context.Context
	dir       string
	nodeID    string

	mu        sync.Mutex
	clusterID string // empty until the node founds a cluster or is taken into one
	lastErr   error
}

func openStorage(dir string) (*ledgerStorage, error) {
	s := &ledgerStorage{life: context.Background(), dir: dir, nodeID: randomID()}
	if dir == "" {
		s.database = raft.NewInmemStore()
		s.snapshots = raft.NewInmemSnapshotStore()
		s.close = func() error { return nil }
		return s, nil
	}
	if err := s.openFiles(); err != nil {
		return nil, fmt.Errorf("open the ledger in %s: %w", dir, markFull(err))
	}
	return s, nil
}

func randomID() string {
	return strings.ToLower(rand.Text()[:16])
}

// text returns a variable, or "" if it was never set.
func (s *ledgerStorage) text(key string) (string, error) {
	value, err := s.Get([]byte(key))
	if errors.Is(err, raftboltdb.ErrKeyNotFound) {
		return "", nil
	}
	return string(value), err
}

// hasHistory reports whether the node holds any entry or snapshot.
func (s *ledgerStorage) hasHistory() (bool, error) {
	last, err := s.LastIndex()
	if err != nil || last > 0 {
		return last > 0, err
	}
	snapshots, err := s.snapshots.List()
	return len(snapshots) > 0, err
}

func (s *ledgerStorage) cluster() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.clusterID
}

// join makes a node that is in no cluster part of this one for good, and fails
// for a node of another.
func (s *ledgerStorage) join(cluster string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch s.clusterID {
	case cluster:
		return nil
	case "":
		if err := s.database.Set([]byte(clusterKey), []byte(cluster)); err != nil {
			return markFull(err)
		}
		s.clusterID = cluster
		return nil
	default:
		return errors.New("the node belongs to another cluster")
	}
}

// failure returns the error of the latest write, if it failed.
func (s *ledgerStorage) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lastErr
}

// write records how a write went. After a failure it pauses, or raft would spin.
func (s *ledgerStorage) write(do func() error) error {
	if s.life.Err() != nil {
		return ErrClosed
	}
	err := do()
	if err != nil {
		err = fmt.Errorf("write the ledger in %s: %w", s.dir, markFull(err))
	}
	s.mu.Lock()
	s.lastErr = err
	s.mu.Unlock()
	if err != nil {
		select {
		case <-time.After(diskRetry):
		case <-s.life.Done():
		}
	}
	return err
}

func (s *ledgerStorage) StoreLog(entry *raft.Log) error {
	return s.StoreLogs([]*raft.Log{entry})
}

func (s *ledgerStorage) StoreLogs(entries []*raft.Log) error {
	return s.write(func() error { return s.database.StoreLogs(entries) })
}

func (s *ledgerStorage) Set(key, value []byte) error {
	return s.write(func() error { return s.database.Set(key, value) })
}

// SetUint64 waits for the disk rather than fail. It gives up only when the
// ledger closes, after which no vote or entry is saved that could rely on it.
func (s *ledgerStorage) SetUint64(key []byte, value uint64) error {
	// Raft saves the term that it has just read as it starts, which must not
	// block on a full disk.
	if old, err := s.GetUint64(key); old == value && (err == nil || errors.Is(err, raftboltdb.ErrKeyNotFound)) {
		return nil
	}
	for s.life.Err() == nil {
		if s.write(func() error { return s.database.SetUint64(key, value) }) == nil {
			break
		}
	}
	return nil
}
