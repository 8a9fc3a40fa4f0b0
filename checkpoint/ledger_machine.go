package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"

	"github.com/hashicorp/raft"
	"github.com/zeebo/xxh3"
)

// StateMachine is what a [Ledger] replicates. The ledger calls one method at a
// time, from a goroutine of its own.
type StateMachine interface {
	// Apply carries out a command. It must act alike on every node and on
	// every replay, so it reads no clock and reports a refusal in its answer.
	Apply(command []byte) (answer []byte)
	// Snapshot encodes the whole state into bytes that the ledger keeps.
	Snapshot() ([]byte, error)
	// Restore replaces the whole state by that of a snapshot.
	Restore(snapshot []byte) error
}

// raftMachine presents a StateMachine to raft.
type raftMachine struct {
	machine StateMachine
}

func (m raftMachine) Apply(entry *raft.Log) any {
	return m.machine.Apply(entry.Data)
}

func (m raftMachine) Snapshot() (raft.FSMSnapshot, error) {
	state, err := m.machine.Snapshot()
	return raftSnapshot(state), err
}

func (m raftMachine) Restore(snapshot io.ReadCloser) error {
	state, err := io.ReadAll(snapshot)
	if err != nil {
		return err
	}
	return m.machine.Restore(state)
}

type raftSnapshot []byte

func (s raftSnapshot) Persist(sink raft.SnapshotSink) error {
	if _, err := sink.Write(s); err != nil {
		return errors.Join(err, sink.Cancel())
	}
	return sink.Close()
}

func (raftSnapshot) Release() {}

// commandChecksum goes with each command, since raft checks only snapshots.
func commandChecksum(command []byte) []byte {
	return binary.LittleEndian.AppendUint64(nil, xxh3.Hash(command))
}

var discardLogger = slog.New(slog.DiscardHandler)

// debugWriter passes raft's log lines on.
type debugWriter struct {
	logger *slog.Logger
}

func (w debugWriter) Write(line []byte) (int, error) {
	w.logger.Debug("raft", "line", string(bytes.TrimSpace(line)))
	return len(line), nil
}
