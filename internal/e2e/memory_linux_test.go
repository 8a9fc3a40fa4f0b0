package e2e

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakResident follows a process until it ends or done, and returns the most
// memory that it held. The figure from wait would include this test's own.
func peakResident(t *testing.T, p *process, done func() bool) (peak int64) {
	await(t, "the process", func() bool {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)) // It may just have ended.
		if match := highWaterMark.FindSubmatch(status); match != nil {
			peak = decode[int64](t, string(match[1])) << 10
		}
		return !p.alive() || done()
	})
	return peak
}

func wavesDone(p *process) int { return strings.Count(p.stderr.String(), "kind=wave") }

func TestShardedJobKeepsItsCapAndResumesUnderALowerOne(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 20_000_000)
	p := soloRun(t, row, "--verbose", "--checkpoint-every", "0s", "--memory", "100MiB").start()
	require.Less(t, peakResident(t, p, func() bool { return wavesDone(p) > 2 }), int64(100<<20))
	require.True(t, p.alive(), "no product was sharded")
	p.kill()

	p.argv[len(p.argv)-1] = "96MiB"
	require.Less(t, peakResident(t, p.start(), func() bool { return false }), int64(96<<20))
	require.Zero(t, p.wait())
	report := requireOnlyTheResult(t, p, row)
	require.True(t, report.Verified)
	require.Equal(t, 1, report.Resumes)
}

// contain makes a process run in a container whose memory Docker caps. It
// returns the container's name.
func contain(t *testing.T, p *process, image string, mebibytes int, shared string) string {
	name, limit := "ludolph-test-"+strings.ToLower(rand.Text()[:8]), fmt.Sprint(mebibytes, "m")
	argv := []string{"docker", "run", "--rm", "--name", name, "--network", "host", "--memory", limit, "--memory-swap", limit, "--workdir", p.dir}
	for _, folder := range []string{binaries, p.dir, shared} {
		argv = append(argv, "--volume", folder+":"+folder)
	}
	for _, variable := range p.env {
		argv = append(argv, "--env", variable)
	}
	p.argv = append(append(argv, image), p.argv...)
	t.Cleanup(func() { outside(t, "docker", "rm", "--force", name).start().wait() })
	return name
}

// The programs must be static: run this with CGO_ENABLED=0.
func TestCappedContainersShareNumbersThatNoneCanHold(t *testing.T) {
	if os.Getenv("LUDOLPH_TEST_HUGE") == "" || os.Getenv("LUDOLPH_TEST_DOCKER") == "" {
		t.Skip("needs Docker and many minutes: set LUDOLPH_TEST_DOCKER=1 and LUDOLPH_TEST_HUGE=1")
	}
	image := outside(t, "sh", "-c", "tar -c --files-from /dev/null | docker import -").succeed()
	t.Cleanup(func() { outside(t, "docker", "rmi", image).start().wait() })
	for _, run := range []struct {
		store     string
		digits    int64
		mebibytes int
	}{{"dir", 1e8, 128}, {"nats", 1e8, 128}, {"s3", 1e8, 128}, {"dir", 1e9, 256}} {
		t.Run(run.store+strconv.FormatInt(run.digits, 10), func(t *testing.T) {
			shared := t.TempDir()
			var env []string
			switch run.store {
			case "dir":
				env = []string{"LUDOLPH_STORE=dir:" + shared}
			case "s3":
				env = s3Settings(t)
			}
			c := newCluster(t, 1, 3, env...)
			contain(t, c.coordinators[0], image, 512, shared)
			var victim string
			for _, worker := range c.workers {
				worker.argv = append(worker.argv, "--verbose")
				victim = contain(t, worker, image, run.mebibytes, shared)
			}
			row, last := reference.Find("pi", 10, run.digits), c.workers[len(c.workers)-1]
			client := c.start().client("submit", "pi", "--digits", strconv.FormatInt(row.Digits, 10), "--wait", "--out", resultFile).start()

			for wavesDone(last) < 10 {
				require.True(t, client.alive(), "no product was sharded")
				time.Sleep(poll)
			}
			outside(t, "docker", "kill", victim).succeed()
			<-client.exited
			require.Zero(t, client.wait(), client.stderr.String())
			report := requireOnlyTheResult(t, client, row)
			require.True(t, report.Verified)
			for _, p := range c.processes() {
				require.Equal(t, p != last, p.alive(), "%s", filepath.Base(p.dir))
			}
			t.Logf("%.0f s, %+v, %+v", report.Seconds, report.Tasks, report.Traffic)
		})
	}
}
