package cli

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/loopback"
	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/verify"
)

func TestRunPrintsTruncatedDigitsAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for expression, want := range map[string]string{
		"π":             "3.1415926535",
		"E":             "2.7182818284",
		"exp( 1 / 3 )":  "1.3956124250",
		"e^(1/3)":       "1.3956124250",
		"exp(.25)":      "1.2840254166",
		"exp(−1/2)":     "0.6065306597",
		"exp(1/10^50)":  "1.0000000000",
		"exp(-1/10^50)": "0.9999999999",
		"exp(0)":        "1.0000000000",
		"exp(10)":       "22026.4657948067",
		"exp(-1000)":    "0.0000000000",
		"-exp(-1000)":   "-0.0000000000",
		"log(1/2)":      "-0.6931471805",
		"1/8":           "0.1250000000",
	} {
		require.Equal(t, want, environment{}.succeed(t, "run", expression, "-n", "10"), expression)
	}
	require.Empty(t, filesHere(t))
}

func TestRunIsRightAtEveryAwkwardLength(t *testing.T) {
	t.Chdir(t.TempDir())
	lengths := []int{1, 2, 19, 20, 761, 762, 767, 768, 4095, 4096, 4097}
	expressions := []string{"pi"}
	if os.Getenv("LUDOLPH_TEST_LONG") != "" {
		expressions, lengths = []string{"pi", "e"}, nil
		for n := 1; n <= 8193; n++ {
			nearPower := n&(n-1) == 0 || n&(n+1) == 0 || (n-1)&(n-2) == 0
			if n <= 100 || n >= 755 && n <= 770 || nearPower {
				lengths = append(lengths, n)
			}
		}
	}
	for _, expression := range expressions {
		whole := environment{}.succeed(t, "run", expression, "-n", "10,000")
		require.NoError(t, reference.Find(expression, 10, 10_000).Check([]byte(whole)))
		for _, n := range lengths {
			require.Equal(t, whole[:2+n], environment{}.succeed(t, "run", expression, "-n", strconv.Itoa(n)))
		}
	}
}

func TestTheReportOfAMillionDigits(t *testing.T) {
	t.Chdir(t.TempDir())
	row := reference.Find("pi", 10, 1e6)
	status, stdout, stderr := inProcess(t.Context(), "run", "pi", "--digits", "1m", "--json")
	require.Equal(t, statusDone, status, stderr)
	require.Contains(t, stderr, "pi-1000000.txt")
	require.NotContains(t, stderr, "\x1b")
	require.Equal(t, []string{"pi-1000000.txt", "pi-1000000.txt.report.json"}, filesHere(t))
	digits, err := os.ReadFile("pi-1000000.txt")
	require.NoError(t, err)
	require.NoError(t, row.Check(digits))
	beside, err := os.ReadFile("pi-1000000.txt.report.json")
	require.NoError(t, err)
	require.JSONEq(t, stdout, string(beside))

	report := decodeJSON[verify.Report](t, stdout)
	require.Equal(t, row.SHA256, report.SHA256)
	require.Equal(t, string(digits[len(digits)-50:]), report.LastDigits)
	require.Equal(t, "404089929205932130", report.Residue)
	require.Equal(t, []int64{99959, 99758, 100026, 100229, 100230, 100359, 99548, 99800, 99985, 100106}, report.DigitCounts)
	require.Equal(t, "chudnovsky", report.Formula)
	require.True(t, report.Proved)
	require.True(t, report.Verified)
	require.Subset(t, checkNames(report.Checks), []string{"bbp", "residues", "read-back"})
	require.Len(t, report.Workers, 1)
	require.Equal(t, verify.Tasks{Total: report.Workers[0].Tasks}, report.Tasks)
}

func TestAnUnverifiedResultSaysSo(t *testing.T) {
	t.Chdir(t.TempDir())
	status, stdout, stderr := inProcess(t.Context(), "run", "e", "-n", "100", "--verify", "none", "--json", "--quiet")
	require.Equal(t, statusDone, status)
	require.Empty(t, stderr)
	require.False(t, decodeJSON[verify.Report](t, stdout).Verified)
}

func TestAValueOnABoundaryIsWrittenButNotProved(t *testing.T) {
	t.Chdir(t.TempDir())
	status, stdout, stderr := inProcess(t.Context(), "run", "log(e)", "-n", "5", "--json", "-o", "one.txt")
	require.Equal(t, statusUnproved, status, stderr)
	require.Contains(t, stderr, "not proved")
	require.False(t, decodeJSON[verify.Report](t, stdout).Proved)
	digits, err := os.ReadFile("one.txt")
	require.NoError(t, err)
	require.Equal(t, "1.00000", string(digits))
}

func TestRunRefusesBadInputBeforeItStarts(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("taken", nil, 0o600))
	deep := strings.Repeat("(", 201) + "1" + strings.Repeat(")", 201)
	for _, c := range []struct{ complaint, args string }{
		{"name an expression", "-n 5"},
		{"add --digits", "pi"},
		{"after --digits", "pi 1000"},
		{"^", "pie -n 5"},
		{"ambiguous", "exp(0,5) -n 5"},
		{"200", deep + " -n 5"},
		{"digits", "exp(10^30) -n 5"},
		{"zero", "1/0 -n 5"},
		{"--digits", "pi -n 0"},
		{"--digits", "pi -n -5"},
		{"--digits", "pi -n 1e17"},
		{"2 to 36", "pi -n 5 --base 37"},
		{"chudnovsky", "pi -n 5 --formula euclid"},
		{"none", "pi -n 5 --verify some"},
		{"90s", "pi -n 5 --checkpoint-every -1s"},
		{"avx2", "pi -n 5 --kernel neon"},
		{"--listen", "pi -n 5 --threads 0"},
		{"--threads", "pi -n 5 --threads -1"},
		{"96 MiB", "pi -n 5 --memory 64MiB"},
		{"--force", "pi -n 5 --out taken"},
		{"cannot write", "pi -n 5 --out missing/pi.txt"},
		{"is free", "pi -n 1e15 --out pi.txt"},
		{"standard output", "pi -n 5 --out - --json"},
		{"cannot keep state", "pi -n 5 --state taken"},
		{"dir:", "pi -n 5 --store ftp://host"},
		{"unknown flag", "pi --digit 5"},
	} {
		environment{}.fail(t, statusBadInput, c.complaint, append([]string{"run"}, strings.Fields(c.args)...)...)
	}
	require.Equal(t, []string{"taken"}, filesHere(t))
}

func TestRunGoesOnWhereItCannotKeepState(t *testing.T) {
	t.Chdir(t.TempDir())
	// A file in the folder's place stops root too, as permissions would not.
	require.NoError(t, os.WriteFile(defaultState, nil, 0o600))
	status, stdout, stderr := inProcess(t.Context(), "run", "pi", "-n", "5", "--checkpoint-every", "0s")
	require.Equal(t, statusDone, status, stderr)
	require.Equal(t, "3.14159\n", stdout)
	require.Contains(t, stderr, "without checkpoints")
	require.FileExists(t, defaultState)
}

func TestOneProcessForEachJobAndManyJobsInAFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	address := loopback.Address(t)
	env := environment{"LUDOLPH_JOIN": address}
	ctx, interrupt := context.WithCancelCause(t.Context())
	defer interrupt(nil)
	ended := make(chan exitStatus, 1)
	go func() {
		status, _, _ := inProcess(ctx, "run", "pi", "-n", "20", "--threads", "0", "--listen", address)
		ended <- status
	}()
	loopback.AwaitPort(t, address)
	eventually(t, "the job", func() bool { return strings.Contains(env.succeed(t, "status"), "there are no workers") })

	env.fail(t, statusBadInput, "another process", "run", "PI", "-n", "20")
	env.fail(t, statusBadInput, "one job of its own", "submit", "e", "-n", "20")
	require.Equal(t, "3.141", env.succeed(t, "run", "pi", "-n", "3"))

	interrupt(interruptedError{os.Interrupt})
	require.Equal(t, statusInterrupted, <-ended)
	report := decodeJSON[verify.Report](t, env.succeed(t, "run", "pi", "-n", "20", "--json"))
	require.Equal(t, "14159265358979323846", report.LastDigits)
	require.Equal(t, 1, report.Resumes)
	require.NoDirExists(t, defaultState)
}

func TestRunEmptiesAStoreElsewhere(t *testing.T) {
	t.Chdir(t.TempDir())
	shared := t.TempDir()
	report := decodeJSON[verify.Report](t, environment{}.succeed(t,
		"run", "e", "-n", "10k", "--json", "--store", "dir:"+shared, "--checkpoint-every", "0s"))
	require.Positive(t, report.Traffic[0].Bytes)
	require.Empty(t, valueFiles(t, shared))
}

// valueFiles lists what a folder store holds.
func valueFiles(t *testing.T, dir string) []string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(dir, "values", "*", "*"))
	require.NoError(t, err)
	return files
}
