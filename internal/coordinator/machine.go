package coordinator

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/sched"
)

// The first byte of a command says what it is, and that of a snapshot gives
// its version.
const (
	commandEpoch  = 'E' // begin a new epoch, and answer with its number
	commandRecord = 'R' // a scheduler's record follows; the answer is why it was refused

	snapshotVersion = 1 // then the epoch in 8 bytes, then the scheduler's state
)

// Machine is what the ledger replicates: the scheduler's state, and a count of
// the schedulers that there have been. Raft's term would not do for that,
// since a leader may have to build a second scheduler within one term.
type Machine struct {
	epoch uint64
	state *sched.State
}

// NewMachine returns the state of a new cluster.
func NewMachine() *Machine { return &Machine{state: sched.NewState()} }

// Apply implements checkpoint.StateMachine.
func (m *Machine) Apply(command []byte) []byte {
	switch {
	case len(command) == 1 && command[0] == commandEpoch:
		m.epoch++
		return binary.BigEndian.AppendUint64(nil, m.epoch)
	case len(command) > 1 && command[0] == commandRecord:
		if err := m.state.Apply(command[1:]); err != nil {
			return []byte(err.Error())
		}
		return nil
	}
	return []byte("unknown command")
}

// Snapshot implements checkpoint.StateMachine.
func (m *Machine) Snapshot() ([]byte, error) {
	state, err := m.state.Snapshot()
	return append(binary.BigEndian.AppendUint64([]byte{snapshotVersion}, m.epoch), state...), err
}

// Restore implements checkpoint.StateMachine.
func (m *Machine) Restore(snapshot []byte) error {
	if len(snapshot) < 9 || snapshot[0] != snapshotVersion {
		return errors.New("the ledger's snapshot is damaged, or from a later release")
	}
	m.epoch = binary.BigEndian.Uint64(snapshot[1:])
	return m.state.Restore(snapshot[9:])
}

// beginEpoch is also a barrier: every earlier record is applied when it returns.
func beginEpoch(ctx context.Context, ledger *checkpoint.Ledger) (uint64, error) {
	answer, err := ledger.Apply(ctx, []byte{commandEpoch})
	if err != nil {
		return 0, err
	}
	return binary.BigEndian.Uint64(answer), nil
}

func commit(ctx context.Context, ledger *checkpoint.Ledger, record []byte) error {
	refusal, err := ledger.Apply(ctx, append([]byte{commandRecord}, record...))
	if err == nil && len(refusal) > 0 {
		err = fmt.Errorf("the ledger refused a record: %s", refusal)
	}
	return err
}
