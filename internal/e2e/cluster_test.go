//go:build unix

package e2e

import (
	"cmp"
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/loopback"
	"github.com/ludolph-cluster/ludolph/internal/reference"
)

const (
	token = "the-secret-of-this-test"
	// turnPerDigit makes a turn of the workers a small part of any job.
	turnPerDigit = 10 * time.Nanosecond
)

// status holds the keys of "status --json" that these tests read.
type status struct {
	Leader       string `json:"leader"`
	Coordinators []node `json:"coordinators"`
	Workers      []node `json:"workers"`
	Jobs         []job  `json:"jobs"`
}

type node struct {
	Up bool `json:"up"`
}

type job struct {
	ID        string  `json:"id"`
	State     string  `json:"state"`
	Progress  float64 `json:"progress"`
	StoreFull bool    `json:"store_full"`
}

func countUp(nodes []node) int {
	return len(slices.DeleteFunc(slices.Clone(nodes), func(n node) bool { return !n.Up }))
}

func decode[T any](t *testing.T, text string) T {
	t.Helper()
	var document T
	require.NoError(t, json.Unmarshal([]byte(text), &document), text)
	return document
}

// setting reads one of the variables that widen the tests.
func setting(t *testing.T, name string, otherwise int64) int64 {
	t.Helper()
	value, err := strconv.ParseInt(cmp.Or(os.Getenv(name), strconv.FormatInt(otherwise, 10)), 10, 64)
	require.NoError(t, err, name)
	return value
}

// piRow is the job that failures strike.
func piRow(t *testing.T) reference.Row {
	t.Helper()
	return reference.Find("pi", 10, setting(t, "LUDOLPH_TEST_DIGITS", 1_000_000))
}

func submitArgs(row reference.Row) []string {
	return []string{"submit", row.Expr, "--digits", strconv.FormatInt(row.Digits, 10), "--base", strconv.Itoa(row.Base),
		"--checkpoint-every", "0s"}
}

// cluster is coordinators that only coordinate, and workers of one thread.
type cluster struct {
	t            *testing.T
	env          []string
	addresses    []string
	coordinators []*process
	workers      []*process
}

// newCluster prepares the processes, and starts none. All of them, and the
// clients, get the flags in env.
func newCluster(t *testing.T, coordinators, workers int, env ...string) *cluster {
	t.Helper()
	c := &cluster{t: t}
	for range coordinators {
		c.addresses = append(c.addresses, loopback.Address(t))
	}
	all := strings.Join(c.addresses, ",")
	c.env = append([]string{"LUDOLPH_TOKEN=" + token, "LUDOLPH_JOIN=" + all, "LUDOLPH_PEERS=" + all}, env...)
	for _, address := range c.addresses {
		c.coordinators = append(c.coordinators, c.command("coordinator", "serve", "--threads", "0", "--listen", address))
	}
	for i := range workers {
		c.workers = append(c.workers, c.command("worker", "--threads", "1", "--name", "worker"+strconv.Itoa(i)))
	}
	return c
}

func (c *cluster) command(name string, args ...string) *process {
	c.t.Helper()
	p := command(c.t, name, args...)
	p.env = slices.Clone(c.env)
	return p
}

func (c *cluster) client(args ...string) *process {
	c.t.Helper()
	return c.command("coordinator", args...)
}

func (c *cluster) processes() []*process {
	return slices.Concat(c.coordinators, c.workers)
}

// start starts what is not running, and waits until the leader sees all.
func (c *cluster) start() *cluster {
	c.t.Helper()
	for _, p := range c.processes() {
		if !p.alive() {
			p.start()
		}
	}
	await(c.t, "the whole cluster", func() bool {
		s := c.status()
		return len(s.Coordinators) == len(c.coordinators) && countUp(s.Coordinators) == len(c.coordinators) &&
			countUp(s.Workers) >= len(c.workers)
	})
	return c
}

// status waits for a leader's answer.
func (c *cluster) status() status {
	c.t.Helper()
	ask := c.client("status", "--json")
	await(c.t, "the status", func() bool {
		ask.stdout.reset()
		return ask.start().wait() == 0
	})
	return decode[status](c.t, ask.stdout.String())
}

func (c *cluster) leader() *process {
	c.t.Helper()
	return c.coordinators[slices.Index(c.addresses, c.status().Leader)]
}

// job describes the only job.
func (c *cluster) job() job {
	c.t.Helper()
	jobs := c.status().Jobs
	require.Len(c.t, jobs, 1)
	require.NotEqual(c.t, "failed", jobs[0].State)
	return jobs[0]
}

func (c *cluster) signalWorkers(signal syscall.Signal) {
	for _, worker := range c.workers {
		worker.signal(signal)
	}
}

// strikeMidJob starts a job and calls strike when part of it is done. Workers
// run in short turns until then, and stand still during the call, so that the
// job cannot end first however fast the machine is.
func (c *cluster) strikeMidJob(row reference.Row, strike func()) {
	c.t.Helper()
	c.signalWorkers(syscall.SIGSTOP)
	c.client(submitArgs(row)...).succeed()
	awaitMidJob(c.t, c.job, func() {
		c.signalWorkers(syscall.SIGCONT)
		time.Sleep(time.Duration(row.Digits) * turnPerDigit)
		c.signalWorkers(syscall.SIGSTOP)
	})
	strike()
	c.signalWorkers(syscall.SIGCONT)
}

func awaitMidJob(t *testing.T, describe func() job, turn func()) {
	t.Helper()
	await(t, "the middle of the job", func() bool {
		turn()
		now := describe()
		require.NotEqual(t, "done", now.State, "the job is too short to strike")
		return now.Progress > 0.25
	})
}

// requireDigits waits for the only job, and compares it with the reference.
func (c *cluster) requireDigits(row reference.Row) {
	c.t.Helper()
	await(c.t, "the end of the job", func() bool { return c.job().State == "done" })
	require.NoError(c.t, row.Check([]byte(c.client("download", c.job().ID, "--out", "-").succeed())))
	for _, p := range c.processes() {
		require.NotContains(c.t, p.stderr.String(), token)
		require.NotContains(c.t, p.stderr.String(), "panic")
	}
}
