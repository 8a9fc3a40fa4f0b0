//go:build faults

package cli

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/verify"
)

func arm(t *testing.T, schedule fault.Schedule) (strikes func() int64) {
	t.Helper()
	armed := fault.Arm(schedule)
	strikes = func() int64 {
		_, struck := armed.Disarm()
		return struck
	}
	t.Cleanup(func() { strikes() })
	return strikes
}

func TestAFlippedOutputBufferIsWrittenAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	// The three visits are the integer part, the point and the fraction.
	for seed := range uint64(12) {
		strikes := arm(t, fault.Schedule{Site: fault.Output, Visit: int64(seed%3 + 1), Seed: seed})
		report := decodeJSON[verify.Report](t, environment{}.succeed(t, "run", "pi", "-n", "10k", "-o", "pi.txt", "--force", "--json"))
		require.EqualValues(t, 1, strikes())
		requireFile(t, "pi.txt", reference.Find("pi", 10, 10_000))
		require.Len(t, report.Faults, 1)
	}
}

func TestOutputThatIsAlwaysWrongNeverAppears(t *testing.T) {
	t.Chdir(t.TempDir())
	strikes := arm(t, fault.Schedule{Site: fault.Output, Always: true})
	for _, out := range []string{"pi.txt", "-"} {
		environment{}.fail(t, statusMismatch, "read-back", "run", "pi", "-n", "10k", "-o", out)
		require.Equal(t, []string{defaultState}, filesHere(t))
	}
	strikes()

	// The computing was sound, and is not done again.
	report := decodeJSON[verify.Report](t, environment{}.succeed(t, "run", "pi", "-n", "10k", "-o", "pi.txt", "--json"))
	requireFile(t, "pi.txt", reference.Find("pi", 10, 10_000))
	require.Zero(t, report.Tasks.Repeated)
}

func TestOnlyTheReadBackSeesAFlippedOutputBuffer(t *testing.T) {
	t.Chdir(t.TempDir())
	wrong := 0
	for seed := range uint64(8) {
		arm(t, fault.Schedule{Site: fault.Output, Visit: 3, Seed: seed, Off: []fault.Net{fault.ReadBack}})
		if reference.Find("pi", 10, 100).Check([]byte(environment{}.succeed(t, "run", "pi", "-n", "100"))) != nil {
			wrong++
		}
	}
	require.Positive(t, wrong)
}

func TestAFailedSecondFormulaIsNeverHidden(t *testing.T) {
	for _, expression := range []string{"pi", "e", "exp(1/3)"} {
		t.Chdir(t.TempDir())
		arm(t, fault.Schedule{Site: fault.Coefficient, Always: true})
		for range 2 {
			status, stdout, stderr := inProcess(t.Context(), "run", expression, "-n", "10k", "-o", "out.txt")
			require.Equal(t, statusMismatch, status, stderr)
			require.Empty(t, stdout)
			require.Regexp(t, "position|integer part", stderr)
			require.Contains(t, stderr, "state is kept")
			require.Equal(t, []string{defaultState}, filesHere(t))
		}
	}
}

func TestAFailedJobOnAClusterHasStatus3(t *testing.T) {
	c := startCluster(t)
	c.addWorker("a")
	arm(t, fault.Schedule{Site: fault.TermCount, Always: true})
	c.fail(t, statusMismatch, "position", "submit", "e", "-n", "10k", "--wait")
	job := c.status().Jobs[0]
	require.Equal(t, sched.JobFailed, job.State)
	c.fail(t, statusMismatch, "position", "download", string(job.ID))
}

func TestAFlippedChunkIsComputedAgain(t *testing.T) {
	c := startCluster(t)
	c.addWorker("a")
	strikes := arm(t, fault.Schedule{Site: fault.Chunk, Visit: 1})
	report := decodeJSON[verify.Report](t, c.succeed(t, "submit", "pi", "-n", "10k", "--wait", "-o", "pi.txt", "--json"))
	require.EqualValues(t, 1, strikes())
	requireFile(t, "pi.txt", reference.Find("pi", 10, 10_000))
	require.NotEmpty(t, report.Faults)
}

func TestAMachineThatAlwaysFailsItsChecksGivesUp(t *testing.T) {
	t.Chdir(t.TempDir())
	arm(t, fault.Schedule{Site: fault.Answer, Always: true})
	environment{}.fail(t, statusMismatch, "test its memory", "run", "pi", "-n", "10k")
}
