package cli

import (
	"archive/zip"
	"bytes"
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/verify"
)

var makeState = flag.String("make-state", "", "write the state of a half-finished job to this zip `file`")

var halfFinishedJob = []string{"run", "pi", "--digits", "10k", "--checkpoint-every", "0s", "--out", "pi.txt"}

// The fixtures are --state folders that releases wrote. Add one when a format
// changes, with -make-state, and never change an old one.
func TestTheStateOfEveryReleaseResumes(t *testing.T) {
	fixtures, err := filepath.Glob("testdata/state-*.zip")
	require.NoError(t, err)
	require.NotEmpty(t, fixtures)
	for _, fixture := range fixtures {
		t.Run(filepath.Base(fixture), func(t *testing.T) {
			archive, err := zip.OpenReader(fixture)
			require.NoError(t, err)
			defer archive.Close()
			t.Chdir(t.TempDir())
			require.NoError(t, os.CopyFS(defaultState, archive))

			report := decodeJSON[verify.Report](t, environment{}.succeed(t, append(halfFinishedJob, "--json")...))
			requireFile(t, "pi.txt", reference.Find("pi", 10, 10_000))
			require.Equal(t, 1, report.Resumes)
			require.Positive(t, report.Traffic[1].RawBytes, "saved values were read")
			require.Zero(t, report.Tasks.Repeated)
			require.Empty(t, report.Faults)
			require.NoDirExists(t, defaultState)
		})
	}
}

// interrupter is a log that interrupts its program after some tasks.
type interrupter struct {
	tasks     int
	interrupt context.CancelCauseFunc
}

func (i *interrupter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("task done")) {
		if i.tasks--; i.tasks == 0 {
			i.interrupt(interruptedError{os.Interrupt})
			time.Sleep(time.Second) // The worker is held up until the job is suspended.
		}
	}
	return len(line), nil
}

func TestMakeState(t *testing.T) {
	if *makeState == "" {
		t.Skip("writes a new fixture when given -make-state")
	}
	file, err := os.Create(*makeState)
	require.NoError(t, err)
	defer file.Close()
	t.Chdir(t.TempDir())
	ctx, interrupt := context.WithCancelCause(t.Context())
	defer interrupt(nil)
	c := newConsole(io.Discard, &interrupter{tasks: 5, interrupt: interrupt}, func(string) string { return "" })
	require.Equal(t, statusInterrupted, execute(ctx, coordinatorCommand, c, append(halfFinishedJob, "--verbose")))

	archive := zip.NewWriter(file)
	require.NoError(t, archive.AddFS(os.DirFS(defaultState)))
	require.NoError(t, archive.Close())
}
