//go:build unix

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	// patience is how long a test waits for anything, on a busy machine.
	patience = 3 * time.Minute
	poll     = 50 * time.Millisecond
	// logTail is how much of each process's log a failed test shows.
	logTail = 4000
)

// binaries is the folder of the programs under test.
var binaries string

func TestMain(m *testing.M) {
	var err error
	if binaries, err = os.MkdirTemp("", "ludolph-e2e-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaries)
	m.Run()
}

// build runs when the first test needs a program, so skipped tests cost nothing.
var build = sync.OnceValue(func() error {
	output, err := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-s", "-o", binaries, "../../cmd/...").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
})

// program returns the path of "coordinator" or "worker".
func program(t *testing.T, name string) string {
	t.Helper()
	require.NoError(t, build())
	return filepath.Join(binaries, name)
}

func skipUnlessLong(t *testing.T) {
	t.Helper()
	if os.Getenv("LUDOLPH_TEST_LONG") == "" {
		t.Skip("takes long: set LUDOLPH_TEST_LONG=1")
	}
}

// await fails the test unless the condition comes true. It calls it on the
// test's goroutine, so the condition may itself require things.
func await(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(patience); !condition(); time.Sleep(poll) {
		require.True(t, time.Now().Before(giveUp), "gave up waiting for %s", what)
	}
}

// transcript is what a process has written so far.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (r *transcript) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(p)
}

func (r *transcript) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.String()
}

func (r *transcript) reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.text = bytes.Buffer{}
}

// process is a command that can be started, killed and started again. Its
// transcripts run on through restarts.
type process struct {
	t      *testing.T
	argv   []string
	dir    string   // its working folder, and so that of its default --state
	env    []string // beside the test's own, less any LUDOLPH_ variable
	stdout transcript
	stderr transcript

	cmd    *exec.Cmd
	exited chan struct{}
}

// command prepares "coordinator" or "worker" in a folder of its own. The
// process is killed with the test, which shows its log if it has failed.
func command(t *testing.T, name string, args ...string) *process {
	t.Helper()
	return outside(t, append([]string{program(t, name)}, args...)...)
}

// outside is command for any program.
func outside(t *testing.T, argv ...string) *process {
	t.Helper()
	p := &process{t: t, argv: argv, dir: t.TempDir()}
	t.Cleanup(func() {
		p.kill()
		if log := p.stderr.String(); t.Failed() && log != "" && !p.cmd.ProcessState.Success() {
			t.Logf("%s:\n%s", strings.Join(p.argv, " "), log[max(len(log)-logTail, 0):])
		}
	})
	return p
}

func (p *process) start() *process {
	p.t.Helper()
	cmd := exec.CommandContext(context.Background(), p.argv[0], p.argv[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = p.dir, &p.stdout, &p.stderr
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "LUDOLPH_") }), p.env...)
	require.NoError(p.t, cmd.Start())
	exited := make(chan struct{})
	p.cmd, p.exited = cmd, exited
	go func() {
		defer close(exited)
		_ = cmd.Wait() // wait reads the status
	}()
	return p
}

func (p *process) alive() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.cmd != nil
	}
}

// signal does nothing to a process that has ended.
func (p *process) signal(signal syscall.Signal) {
	if p.alive() {
		_ = p.cmd.Process.Signal(signal)
	}
}

// kill is kill -9, and waits for the end.
func (p *process) kill() {
	if p.alive() {
		p.signal(syscall.SIGKILL)
		<-p.exited
	}
}

// wait returns the exit status, or -1 if a signal ended the process.
func (p *process) wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		require.FailNow(p.t, "the process does not end", "%v", p.argv)
	}
	return p.cmd.ProcessState.ExitCode()
}

// succeed runs the process to its end, and returns its standard output without
// the final newline.
func (p *process) succeed() string {
	p.t.Helper()
	require.Zero(p.t, p.start().wait(), "%v: %s", p.argv, &p.stderr)
	return strings.TrimSuffix(p.stdout.String(), "\n")
}
