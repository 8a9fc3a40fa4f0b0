package sched

import (
	"bytes"
	"flag"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

var update = flag.Bool("update", false, "write the fixtures of the current format version")

const (
	recordsFixture  = "testdata/records-v1.jsonl"
	snapshotFixture = "testdata/snapshot-v1.json"
)

// writeFixtures stops a job after a sharded product, with a removed job, a loss
// and a change of leader behind it.
func writeFixtures(t *testing.T) {
	w := cluster(t, fakePlan, 4*partBytes)
	w.submit("old", 2, AutoCheckpoint)
	w.untilTasks("old", 1)
	w.step(Control{Job: "old", Verb: Remove})
	w.until(func() bool { return len(w.state.book.jobs) == 0 })
	w.submit("a", 2, AutoCheckpoint)
	w.submit("a", 2, time.Second)
	w.until(func() bool { return len(w.store) > 0 })
	w.lose(sortedRefs(w.store)[0])
	w.untilTasks("a", 7)
	w.step(Suspend{})
	w.drain()
	w.elect()
	w.tick(time.Second)
	w.drain()

	snapshot, err := w.state.Snapshot()
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(snapshotFixture, snapshot, 0o600))
	require.NoError(t, os.WriteFile(recordsFixture, bytes.Join(w.records, []byte("\n")), 0o600))
}

func fixtures(t testing.TB) (records [][]byte, snapshot []byte) {
	lines, err := os.ReadFile(recordsFixture)
	require.NoError(t, err)
	snapshot, err = os.ReadFile(snapshotFixture)
	require.NoError(t, err)
	return bytes.Split(lines, []byte("\n")), snapshot
}

func TestFixturesOfVersion1(t *testing.T) {
	if *update {
		writeFixtures(t)
	}
	records, snapshot := fixtures(t)
	folded, restored := NewState(), NewState()
	for _, record := range records {
		require.NoError(t, folded.Apply(record))
	}
	require.NoError(t, restored.Restore(snapshot))
	assert.Equal(t, restored.capture(), folded.capture())

	w := cluster(t, fakePlan)
	w.inspect = nil // the store of the fixture is gone, which the job must survive
	w.state, w.config.Epoch = restored, restored.epoch
	w.elect()
	assert.EqualValues(t, 7, w.job("a").Counters.Tasks)
	assert.Greater(t, w.job("a").Progress, 0.3)
	w.addMachine("w", 1, ample)
	w.finish("a", 2)
}

func TestRecordsOutOfTurnHaveNoEffect(t *testing.T) {
	state := NewState()
	submit := func(epoch, seq uint64, id JobID) error {
		return state.fold(Record{epoch, seq, []change{{Kind: submitted, Job: id, Node: 1, Submission: &Submission{ID: id, Root: fakeRoot(1)}}}})
	}
	require.NoError(t, submit(2, 1, "first"))
	require.NoError(t, submit(2, 1, "a repeat"))
	require.ErrorIs(t, submit(1, 2, "from a former leader"), ErrStale)
	require.ErrorIs(t, submit(3, 1, "from one that missed a record"), ErrStale)
	require.ErrorIs(t, submit(2, 3, "after a gap"), ErrStale)
	assert.Len(t, state.book.jobs, 1)

	_, err := New(state, Config{Epoch: 2}, time.Time{})
	assert.ErrorContains(t, err, "epoch 2 cannot follow")
}

func TestOtherVersionsAndDamageAreNamed(t *testing.T) {
	state := NewState()
	require.ErrorContains(t, state.Apply([]byte(`{"version":2,"changes":7}`)), "has version 2, and this release reads version 1")
	require.ErrorContains(t, state.Restore([]byte(`{"version":2}`)), "has version 2")
	require.ErrorContains(t, state.Apply([]byte(`{"vers`)), "damaged")
	require.ErrorContains(t, state.Restore([]byte(`{"version":1,"jobs":[{}]}`)), "damaged")
}

func TestARecordOfManyTasksStaysSmall(t *testing.T) {
	w := newWorld(t, 1, flat(func(d *draft) []task.ValueID {
		wave := d.leaf(1)
		wave.Width, wave.Access = 3000, task.Ranges
		return nil
	}))
	w.encode, w.s.config.Linger = true, time.Hour
	w.addMachine("w", 1, 1<<20)
	w.submit("a", 1, 0)
	held := w.proposal
	w.proposal = nil
	w.drain()
	w.proposal = held
	w.drain()
	require.EqualValues(t, 3001, w.state.book.jobs[0].Counters.Tasks)
	for _, record := range w.records {
		assert.Less(t, len(record), 128<<10)
	}
}

func FuzzRestore(f *testing.F) {
	records, snapshot := fixtures(f)
	f.Add(snapshot, records[len(records)-1])
	f.Fuzz(func(t *testing.T, snapshot, record []byte) {
		state := NewState()
		if state.Restore(snapshot) != nil || state.Apply(record) != nil {
			return
		}
		again, err := state.Snapshot()
		require.NoError(t, err)
		require.NoError(t, NewState().Restore(again))
	})
}
