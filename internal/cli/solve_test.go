package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/output"
	"github.com/ludolph-cluster/ludolph/internal/reference"
	"github.com/ludolph-cluster/ludolph/verify"
)

func TestSolvePrintsAZero(t *testing.T) {
	for want, args := range map[string][]string{
		"0.7390851332\n":  {"cos(x)-x", "--near", "0.7"},
		"-1.4142135623\n": {"-x^2+2", "--near", "-1", "--method", "newton"},
		"-3.243f6a8885\n": {"sin(x)", "--between", "-4,-pi/2", "--base", "16"},
	} {
		status, stdout, stderr := inProcess(t.Context(), append([]string{"solve", "-n", "10"}, args...)...)
		require.Equal(t, statusDone, status, stderr)
		require.Equal(t, want, stdout)
	}
}

func TestSolveWritesAFileAndItsReport(t *testing.T) {
	row := reference.Find("x^3-2*x-5", 10, 100_000)
	path := filepath.Join(t.TempDir(), "zero.txt")
	status, stdout, stderr := inProcess(t.Context(), "solve", row.Expr, "--near", row.Near, "-n", "100k", "-o", path, "--json")
	require.Equal(t, statusDone, status, stderr)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, row.Check(text))

	report, err := verify.ParseReport([]byte(stdout))
	require.NoError(t, err)
	require.Equal(t, row.SHA256, report.SHA256)
	require.Equal(t, row.Digits, report.Digits)
	require.True(t, report.Proved)
	require.FileExists(t, path+output.ReportSuffix)
}

func TestSolveWarnsOfAZeroOnABoundary(t *testing.T) {
	status, stdout, _ := inProcess(t.Context(), "solve", "x-sqrt(2)^2", "--near", "1", "-n", "3")
	require.Equal(t, statusUnproved, status)
	require.Equal(t, "2.000\n", stdout)
}

func TestSolveRefusesBadInput(t *testing.T) {
	for want, args := range map[string][]string{
		"where is the zero": {"x"},
		"not both":          {"x", "--near", "0", "--between", "0,1"},
		"--near: 0,7 is":    {"x", "--near", "0,7"},
		"not an interval":   {"x", "--between", "1"},
		"quadratic":         {"x", "--near", "0", "--method", "halley"},
		"runs in memory":    {"x", "--near", "0", "-n", "10^16"},
		"a pole":            {"1/x", "--between", "-1,2"},
	} {
		status, stdout, stderr := inProcess(t.Context(), append([]string{"solve", "-n", "10"}, args...)...)
		require.Equal(t, statusBadInput, status, args)
		require.Empty(t, stdout)
		require.Contains(t, stderr, want)
	}
}
