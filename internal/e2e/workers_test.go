//go:build unix

package e2e

import (
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/verify"
)

// finish waits for a job, compares it with the reference and returns its report.
func (c *cluster) finish(id string, row reference.Row) verify.Report {
	c.t.Helper()
	download := c.client("download", id, "--wait", "--out", resultFile)
	download.succeed()
	return requireOnlyTheResult(c.t, download, row)
}

func TestATerminatedWorkerHandsItsResultsOver(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 20_000_000)
	c := newCluster(t, 1, 1, "LUDOLPH_VERBOSE=true").start()
	leaver := c.workers[0]
	id := c.client("submit", "pi", "--digits", "20m").succeed()
	awaitTasks(t, leaver, 1)
	leaver.signal(syscall.SIGTERM)
	require.Equal(t, 143, leaver.wait())
	require.Contains(t, leaver.stderr.String(), "handed over")
	require.Contains(t, c.client("status").succeed(), "there are no workers")

	c.command("worker", "--name", "heir").start()
	report := c.finish(id, row)
	require.Len(t, report.Workers, 2)
	require.Empty(t, report.Faults)
	require.LessOrEqual(t, report.Tasks.Repeated, 1, "only the task that was broken off")
}

func TestAHundredWorkersShareAJob(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 20_000_000)
	c := newCluster(t, 1, 100).start()
	report := c.finish(c.client("submit", "pi", "--digits", "20m").succeed(), row)
	t.Logf("%d tasks on %d workers in %.1f s", report.Tasks.Total, len(report.Workers), report.Seconds)
	require.Greater(t, len(report.Workers), 50)
}

func TestAWorkerThatAlwaysLiesIsSetAsideAndNamed(t *testing.T) {
	skipUnlessLong(t)
	faulty := filepath.Join(t.TempDir(), "worker")
	output, err := exec.CommandContext(context.Background(), "go", "build", "-tags", "faults", "-o", faulty, "../../cmd/worker").CombinedOutput()
	require.NoError(t, err, "%s", output)

	// The first is caught by its own checks, the second only by others'.
	for _, site := range []string{"product", "answer"} {
		t.Run(site, func(t *testing.T) {
			row := reference.Find("pi", 10, 10_000_000)
			c := newCluster(t, 1, 2)
			liar := c.workers[0]
			liar.argv[0] = faulty
			liar.env = append(liar.env, `LUDOLPH_TEST_FAULT={"Site":"`+site+`","Always":true}`)
			report := c.finish(c.start().client(submitArgs(row)...).succeed(), row)
			aside := slices.DeleteFunc(report.Workers, func(w verify.Worker) bool { return !w.SetAside })
			require.Len(t, aside, 1)
			require.Equal(t, "worker0", aside[0].Name)
			require.Regexp(t, `worker0 +set aside`, c.client("status").succeed())
		})
	}
}
