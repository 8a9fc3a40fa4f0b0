//go:build unix

package e2e

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/loopback"
	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/verify"
)

const resultFile = "result.txt"

// soloRun prepares "coordinator run", which writes resultFile.
func soloRun(t *testing.T, row reference.Row, flags ...string) *process {
	t.Helper()
	args := []string{"run", row.Expr, "--digits", strconv.FormatInt(row.Digits, 10), "--out", resultFile}
	return command(t, "coordinator", append(args, flags...)...)
}

// requireOnlyTheResult checks the digits that a process wrote, and returns their report.
func requireOnlyTheResult(t *testing.T, p *process, row reference.Row) verify.Report {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(p.dir, "*"))
	require.NoError(t, err)
	result := filepath.Join(p.dir, resultFile)
	require.Equal(t, []string{result, result + ".report.json"}, files)
	digits, err := os.ReadFile(files[0])
	require.NoError(t, err)
	require.NoError(t, row.Check(digits))
	report, err := os.ReadFile(files[1])
	require.NoError(t, err)
	return decode[verify.Report](t, string(report))
}

// tasksDone counts the tasks in the log of a process with --verbose.
func tasksDone(p *process) int { return strings.Count(p.stderr.String(), `msg="task done"`) }

// awaitTasks looks more often than await, to stop a short job in time.
func awaitTasks(t *testing.T, p *process, count int) {
	t.Helper()
	for giveUp := time.Now().Add(patience); tasksDone(p) < count && p.alive(); time.Sleep(time.Millisecond) {
		require.True(t, time.Now().Before(giveUp), "gave up waiting for task %d", count)
	}
}

func TestRunIsKilledAgainAndAgain(t *testing.T) {
	skipUnlessLong(t)
	const kills = 20
	row := reference.Find("pi", 10, 20_000_000)
	p := soloRun(t, row, "--checkpoint-every", "0s", "--verbose")
	random := rand.New(rand.NewPCG(uint64(setting(t, "LUDOLPH_TEST_SEED", 1)), 0))
	for range kills {
		// With no task to wait for, the kill strikes the start itself.
		awaitTasks(t, p.start(), tasksDone(p)+random.IntN(3))
		time.Sleep(time.Duration(random.Int64N(int64(30 * time.Millisecond))))
		require.True(t, p.alive(), "the job is too short for %d kills", kills)
		p.kill()
		require.NoFileExists(t, filepath.Join(p.dir, resultFile))
	}
	p.succeed()
	report := requireOnlyTheResult(t, p, row)
	t.Logf("%d resumes; %d tasks computed for %+v in the ledger", report.Resumes, tasksDone(p), report.Tasks)
	require.Positive(t, report.Resumes)
	// A kill may cost the task that is running, and one whose record is on its way.
	require.LessOrEqual(t, tasksDone(p), report.Tasks.Total-report.Tasks.Repeated+2*kills)
}

func TestRunSavesEverythingWhenInterrupted(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 20_000_000)
	p := soloRun(t, row, "--verbose", "--checkpoint-every", "2s")
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 143} {
		awaitTasks(t, p.start(), tasksDone(p)+1)
		p.signal(signal)
		require.Equal(t, status, p.wait())
		require.NoFileExists(t, filepath.Join(p.dir, resultFile))
	}
	require.Equal(t, 2, strings.Count(p.stderr.String(), "the same command goes on from there"))

	// Neither the threads nor the memory need stay the same.
	p.argv = append(p.argv, "--threads", "3", "--memory", "200MiB")
	p.succeed()
	report := requireOnlyTheResult(t, p, row)
	require.Equal(t, 2, report.Resumes)
	require.Zero(t, report.Tasks.Repeated)
	require.Empty(t, report.Faults)
}

func TestRunSharesItsJobWithWorkers(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 20_000_000)
	address := loopback.Address(t)
	for _, name := range []string{"a", "b"} {
		worker := command(t, "worker", "--join", address, "--threads", "1", "--name", name).start()
		await(t, "a worker that waits", func() bool { return strings.Contains(worker.stderr.String(), "waiting") })
	}
	p := soloRun(t, row, "--threads", "0", "--listen", address)
	p.succeed()
	report := requireOnlyTheResult(t, p, row)
	require.Len(t, report.Workers, 2)
	for _, worker := range report.Workers {
		require.Positive(t, worker.Tasks)
	}
}

func TestWorkersHelpWithAJobThatBeganAlone(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 10_000_000)
	p := soloRun(t, row, "--verbose", "--checkpoint-every", "0s")
	awaitTasks(t, p.start(), 3)
	p.signal(syscall.SIGINT)
	require.Equal(t, 130, p.wait())

	address := loopback.Address(t)
	command(t, "worker", "--join", address, "--name", "helper").start()
	p.argv = append(p.argv, "--threads", "0", "--listen", address)
	p.succeed()
	report := requireOnlyTheResult(t, p, row)
	require.Len(t, report.Workers, 2)
	require.Zero(t, report.Tasks.Repeated)
	require.Equal(t, "674276748858972329", report.Residue)
}

func TestRunEndsQuietlyOnAClosedPipe(t *testing.T) {
	skipUnlessLong(t)
	p := outside(t, "sh", "-c", `{ "$0" run pi --digits 1m; echo "status $?" >&2; } | head -c 7`, program(t, "coordinator"))
	require.Equal(t, "3.14159", p.succeed())
	require.NotContains(t, p.stderr.String(), "coordinator:")
	require.Contains(t, p.stderr.String(), "status 0")
	require.NoDirExists(t, filepath.Join(p.dir, ".ludolph"))
}
