package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

// withMounts prepares a script that may mount what it likes, in a namespace of
// its own. It finds the coordinator in $0.
func withMounts(t *testing.T, script string) *process {
	t.Helper()
	private := []string{"unshare", "--map-root-user", "--mount", "sh", "-c"}
	trial := exec.CommandContext(t.Context(), private[0], slices.Concat(private[1:], []string{"mount -t tmpfs trial " + t.TempDir()})...)
	if output, err := trial.CombinedOutput(); err != nil {
		t.Skipf("cannot mount in a namespace: %v: %s", err, output)
	}
	return outside(t, append(private, script, program(t, "coordinator"))...)
}

func TestRunGoesOnAfterAFullDisk(t *testing.T) {
	skipUnlessLong(t)
	row := reference.Find("pi", 10, 10_000_000)
	for name, folder := range map[string]string{"state": "state", "output": "out"} {
		t.Run(name, func(t *testing.T) {
			// The job is stopped while the disk fills, so that it cannot finish first.
			p := withMounts(t, `
				mkdir state out && mount -t tmpfs -o size=200m disk `+folder+` || exit
				set -- run pi --digits 10m --state state --out out/pi.txt --checkpoint-every 0s
				"$0" "$@" --verbose 2>log &
				until grep -q "task done" log; do sleep 0.01; done
				kill -STOP $!; cat /dev/zero >`+folder+`/filler; kill -CONT $!
				wait $!; echo "status $?" >&2; grep -v ^time= log >&2
				test ! -e out/pi.txt && rm `+folder+`/filler && "$0" "$@" && cat out/pi.txt && ls -A state out >&2`)
			require.NoError(t, row.Check([]byte(p.succeed())))
			_, log, _ := strings.Cut(p.stderr.String(), "status ")
			require.Regexp(t, `(?s)^1\n.*no space left.*the same command goes on`, log)
			require.True(t, strings.HasSuffix(log, "out:\npi.txt\npi.txt.report.json\n\nstate:\n"), log)
		})
	}
}

func TestRunInAFolderThatCannotBeWritten(t *testing.T) {
	skipUnlessLong(t)
	p := withMounts(t, `mkdir here && mount -t tmpfs -o ro disk here && cd here && "$0" run pi --digits 1m`)
	require.NoError(t, reference.Find("pi", 10, 1_000_000).Check([]byte(p.succeed())))
	require.Contains(t, p.stderr.String(), "without checkpoints")
}
