package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// onSmallDisk gives a process a state folder that is a file system of its own,
// in a private mount namespace.
func onSmallDisk(t *testing.T, p *process, bytes int64) {
	t.Helper()
	private := []string{"unshare", "--map-root-user", "--mount", "sh", "-c",
		fmt.Sprintf(`mkdir -p .ludolph && mount -t tmpfs -o size=%d small .ludolph && exec "$@"`, bytes), "sh"}
	trial := exec.CommandContext(t.Context(), private[0], append(private[1:], "true")...)
	trial.Dir = p.dir
	if output, err := trial.CombinedOutput(); err != nil {
		t.Skipf("cannot make a small disk in a namespace: %v: %s", err, output)
	}
	p.argv = append(private, p.argv...)
}

// fillDisk takes every byte of a process's small disk, and returns the file.
func fillDisk(t *testing.T, p *process) string {
	t.Helper()
	path := filepath.Join(fmt.Sprintf("/proc/%d/cwd", p.cmd.Process.Pid), ".ludolph", "filler")
	filler, err := os.Create(path)
	require.NoError(t, err)
	defer filler.Close()
	for block := make([]byte, 1<<20); err == nil; {
		_, err = filler.Write(block)
	}
	require.ErrorIs(t, err, syscall.ENOSPC)
	return path
}

func TestDisksFillUp(t *testing.T) {
	skipUnlessLong(t)
	for name, count := range map[string]int{"one": 1, "all": 3} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, 3, 3)
			for _, coordinator := range c.coordinators {
				onSmallDisk(t, coordinator, 100<<20+20*piRow(t).Digits)
			}
			var fillers []string
			full := c.start().coordinators
			if count == 1 {
				full = []*process{c.leader()}
			}
			c.strikeMidJob(piRow(t), func() {
				for _, coordinator := range full {
					fillers = append(fillers, fillDisk(t, coordinator))
				}
			})
			if count == 1 {
				await(t, "the job to wait for room", func() bool { return c.job().StoreFull })
			}
			for _, coordinator := range full {
				await(t, "a warning", func() bool { return strings.Contains(coordinator.stderr.String(), "the disk is full") })
			}
			for _, filler := range fillers {
				require.NoError(t, os.Remove(filler))
			}
			c.requireDigits(piRow(t))
			for _, coordinator := range c.coordinators {
				require.True(t, coordinator.alive())
			}
		})
	}
}
