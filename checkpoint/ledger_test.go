package checkpoint

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/raft"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	patience = time.Minute
	poll     = 10 * time.Millisecond
)

// journal is a state machine that strings its commands together.
type journal struct {
	mu       sync.Mutex
	text     []byte
	restored bool
}

func (j *journal) Apply(command []byte) []byte {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.text = append(j.text, command...)
	return bytes.Clone(j.text)
}

func (j *journal) Snapshot() ([]byte, error) {
	return j.Apply(nil), nil
}

func (j *journal) Restore(snapshot []byte) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.text, j.restored = snapshot, true
	return nil
}

func (j *journal) String() string {
	return string(j.Apply(nil))
}

func openAlone(t *testing.T, dir string) (*Ledger, *journal) {
	t.Helper()
	state := new(journal)
	ledger, err := OpenLedger(state, LedgerConfig{Dir: dir})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ledger.Close()) })
	_, err = ledger.Lead(t.Context())
	require.NoError(t, err)
	return ledger, state
}

func apply(t *testing.T, ledger *Ledger, commands ...string) {
	t.Helper()
	for _, command := range commands {
		answer, err := ledger.Apply(t.Context(), []byte(command))
		require.NoError(t, err)
		require.True(t, strings.HasSuffix(string(answer), command))
	}
}

func TestLedgerResumesFromSnapshotAndLog(t *testing.T) {
	dir := t.TempDir()
	first, _ := openAlone(t, dir)
	apply(t, first, "a", "b")
	require.NoError(t, first.Snapshot(t.Context()))
	apply(t, first, "c")
	require.NoError(t, first.Close())

	second, state := openAlone(t, dir)
	assert.Equal(t, "abc", state.String())
	assert.True(t, state.restored)
	assert.Equal(t, first.ID(), second.ID())
}

func TestClosingEndsLeadershipAndCalls(t *testing.T) {
	ledger, _ := openAlone(t, "")
	leading, err := ledger.Lead(t.Context())
	require.NoError(t, err)
	require.NoError(t, ledger.Close())
	<-leading.Done()
	_, err = ledger.Apply(t.Context(), []byte("late"))
	require.ErrorIs(t, err, ErrClosed)
	_, err = ledger.Lead(t.Context())
	require.ErrorIs(t, err, ErrClosed)
}

func TestDamagedLedgerIsAnError(t *testing.T) {
	damages := map[string]func([]byte) []byte{
		"changed command": func(file []byte) []byte { return bytes.ReplaceAll(file, []byte("precious"), []byte("spurious")) },
		"zeroed":          func(file []byte) []byte { return make([]byte, len(file)) },
		"zeroed pages": func(file []byte) []byte {
			clear(file[2*os.Getpagesize():])
			return file
		},
	}
	for name, damage := range damages {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			ledger, _ := openAlone(t, dir)
			apply(t, ledger, "precious")
			require.NoError(t, ledger.Close())
			path := filepath.Join(dir, databaseName)
			file, err := os.ReadFile(path)
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(path, damage(file), 0o600))

			_, err = OpenLedger(new(journal), LedgerConfig{Dir: dir})
			require.ErrorIs(t, err, ErrDamaged)
		})
	}
}

// fillingDatabase simulates a disk that is full on demand.
type fillingDatabase struct {
	database
	full    atomic.Bool
	refused atomic.Int32 // attempts to save a term
}

func (d *fillingDatabase) StoreLogs(entries []*raft.Log) error {
	if d.full.Load() {
		return syscall.ENOSPC
	}
	return d.database.StoreLogs(entries)
}

func (d *fillingDatabase) SetUint64(key []byte, value uint64) error {
	if d.full.Load() {
		d.refused.Add(1)
		return syscall.ENOSPC
	}
	return d.database.SetUint64(key, value)
}

func TestLedgerOutlastsAFullDisk(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for an election")
	}
	t.Parallel()
	storage, err := openStorage(t.TempDir())
	require.NoError(t, err)
	disk := &fillingDatabase{database: storage.database}
	storage.database = disk
	state := new(journal)
	ledger, err := startLedger(state, LedgerConfig{}, storage)
	require.NoError(t, err)
	defer ledger.Close()
	leading, err := ledger.Lead(t.Context())
	require.NoError(t, err)
	apply(t, ledger, "a")

	disk.full.Store(true)
	_, err = ledger.Apply(t.Context(), []byte("lost"))
	require.ErrorIs(t, err, ErrFull)
	<-leading.Done()
	_, err = ledger.Lead(t.Context())
	require.ErrorIs(t, err, ErrFull)
	require.Eventually(t, func() bool { return disk.refused.Load() > 0 }, patience, poll)

	disk.full.Store(false)
	require.Eventually(t, func() bool {
		_, err := ledger.Lead(t.Context())
		return err == nil
	}, patience, poll)
	apply(t, ledger, "b")
	assert.Equal(t, "ab", state.String())
}

func BenchmarkLedgerStart(b *testing.B) {
	for b.Loop() {
		ledger, err := OpenLedger(new(journal), LedgerConfig{Dir: b.TempDir()})
		require.NoError(b, err)
		_, err = ledger.Lead(b.Context())
		require.NoError(b, err)
		require.NoError(b, ledger.Close())
	}
}

func TestReadsVersion1(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/ledger-v1")))
	_, state := openAlone(t, dir)
	assert.Equal(t, "in the snapshot, in the log", state.String())
}
