//go:build unix

package e2e

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/loopback"
)

// failoverLimit is the promise: work goes on this soon after a leader's death.
const failoverLimit = 10 * time.Second

// threeByThree starts three coordinators and three workers.
func threeByThree(t *testing.T, env ...string) *cluster {
	t.Helper()
	skipUnlessLong(t)
	return newCluster(t, 3, 3, env...).start()
}

func TestWorkerIsKilled(t *testing.T) {
	c := threeByThree(t)
	c.strikeMidJob(piRow(t), c.workers[0].kill)
	c.requireDigits(piRow(t))
}

func TestLeaderIsKilled(t *testing.T) {
	c := threeByThree(t)
	var died time.Time
	c.strikeMidJob(piRow(t), func() {
		c.leader().kill()
		died = time.Now()
	})
	first := c.job()
	await(t, "progress under the new leader", func() bool {
		now := c.job()
		return now.Progress > first.Progress || now.State == "done"
	})
	pause := time.Since(died)
	t.Logf("work went on %v after the leader's death", pause.Round(time.Millisecond))
	assert.Less(t, pause, failoverLimit)
	c.requireDigits(piRow(t))
}

func (c *cluster) killAll() {
	for _, p := range c.processes() {
		p.signal(syscall.SIGKILL)
	}
	for _, p := range c.processes() {
		p.kill()
	}
}

func TestEverythingIsKilledAtOnce(t *testing.T) {
	c := threeByThree(t)
	c.strikeMidJob(piRow(t), c.killAll)
	c.start().requireDigits(piRow(t))
}

func TestWorkerIsFrozenAndThawed(t *testing.T) {
	c := threeByThree(t)
	frozen := c.workers[0]
	c.strikeMidJob(piRow(t), func() { c.workers = c.workers[1:] })
	// The others work in turns until it is given up, so that it thaws in mid-job.
	await(t, "the frozen worker to be given up", func() bool {
		c.signalWorkers(syscall.SIGSTOP)
		defer c.signalWorkers(syscall.SIGCONT)
		time.Sleep(time.Second)
		return countUp(c.status().Workers) < 3
	})
	require.NotEqual(t, "done", c.job().State)
	frozen.signal(syscall.SIGCONT)
	c.workers = append(c.workers, frozen)
	c.start().requireDigits(piRow(t))
}

func wipe(p *process) {
	p.kill()
	require.NoError(p.t, os.RemoveAll(filepath.Join(p.dir, ".ludolph")))
}

func TestLeadersDiskIsWiped(t *testing.T) {
	c := threeByThree(t)
	c.strikeMidJob(piRow(t), func() {
		leader := c.leader()
		wipe(leader)
		leader.start()
	})
	c.start().requireDigits(piRow(t))
}

func TestDeadCoordinatorIsReplaced(t *testing.T) {
	c := threeByThree(t)
	c.strikeMidJob(piRow(t), c.coordinators[0].kill)
	fresh := loopback.Address(t)
	c.coordinators[0] = c.command("coordinator", "serve", "--threads", "0", "--listen", fresh).start()
	c.client("members", "remove", c.addresses[0]).succeed()
	await(t, "the newcomer", func() bool { return c.client("members", "add", fresh).start().wait() == 0 })
	members := c.client("members", "list").succeed()
	assert.Contains(t, members, fresh)
	assert.NotContains(t, members, c.addresses[0])
	c.start().requireDigits(piRow(t))
}

func TestQuorumIsLostAndRecovered(t *testing.T) {
	c := threeByThree(t)
	var survivor *process
	c.strikeMidJob(piRow(t), func() {
		survivor = c.leader()
		c.killAll()
	})
	address := c.addresses[slices.Index(c.coordinators, survivor)]
	c.client("members", "recover", address, "--state", filepath.Join(survivor.dir, ".ludolph")).succeed()
	c.coordinators = []*process{survivor}
	c.start().requireDigits(piRow(t))
}

// filesBelow returns the files whose paths hold a part and have an ending.
func filesBelow(t *testing.T, dir, part, ending string) []string {
	t.Helper()
	var files []string
	require.NoError(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if strings.Contains(path, part) && strings.HasSuffix(path, ending) {
			files = append(files, path)
		}
		return err
	}))
	require.NotEmpty(t, files, "nothing was saved")
	return files
}

// flipBits damages a file in many places.
func flipBits(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for i := len(data) / 7; i < len(data); i += 100_000 {
		data[i] ^= 4
	}
	return os.WriteFile(path, data, 0o600)
}

// The workers are killed, so that no copy in memory hides the loss.
func TestSavedChunksAreLost(t *testing.T) {
	for name, harm := range map[string]func(string) error{"damaged": flipBits, "deleted": os.Remove} {
		t.Run(name+" in a folder", func(t *testing.T) {
			shared := t.TempDir()
			c := threeByThree(t, "LUDOLPH_STORE=dir:"+shared)
			c.strikeMidJob(piRow(t), c.killAll)
			harmFiles(t, shared, "values", ".chunks", harm)
			c.start().requireDigits(piRow(t))
		})
		for _, when := range []string{"stopped", "running"} {
			t.Run(name+" on every "+when+" replica", func(t *testing.T) {
				t.Parallel() // most of it is a wait for the stream to be rebuilt
				c := threeByThree(t)
				c.strikeMidJob(piRow(t), func() {
					if when == "stopped" {
						c.killAll()
					}
					for i, coordinator := range c.coordinators {
						c.workers[i].kill()
						harmFiles(t, coordinator.dir, "ludolph-values", ".blk", harm)
					}
				})
				c.start().requireDigits(piRow(t))
			})
		}
	}
}

func harmFiles(t *testing.T, dir, part, ending string, harm func(string) error) {
	t.Helper()
	for _, file := range filesBelow(t, dir, part, ending) {
		if err := harm(file); !errors.Is(err, fs.ErrNotExist) { // a running store deletes files too
			require.NoError(t, err)
		}
	}
}
