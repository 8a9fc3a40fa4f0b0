package cli

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPlanAnswersInTextAndJSON(t *testing.T) {
	status, stdout, _ := inProcess(t.Context(), "plan", "e", "--digits", "100k", "--threads", "1")
	require.Equal(t, statusDone, status)
	require.Contains(t, stdout, "e to 100,000 digits on 1 worker of 1 thread (simulated)")

	status, stdout, _ = inProcess(t.Context(), "plan", "pi", "-n", "100k", "--workers", "3", "--memory", "128MiB", "--network", "1Gbit", "--json")
	require.Equal(t, statusDone, status)
	var answer map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(stdout), &answer))
	for _, key := range []string{"seconds", "memory_bytes", "store_bytes", "traffic_bytes", "tasks"} {
		var figure float64
		require.NoError(t, json.Unmarshal(answer[key], &figure), key)
		require.Positive(t, figure, key)
	}
	require.JSONEq(t, "125000000", string(answer["network_bytes_per_second"]))
}

func TestPlanRefusesBadInput(t *testing.T) {
	for _, flags := range [][]string{
		{"--workers", "0"}, {"--workers", "1b"}, {"--network", "0"}, {"--network", "fast"},
		{"--memory", "1MiB"}, {"--threads", "0"}, {"--digits", "1e17"},
	} {
		status, stdout, stderr := inProcess(t.Context(), append([]string{"plan", "pi", "-n", "1000"}, flags...)...)
		require.Equal(t, statusBadInput, status, flags)
		require.Empty(t, stdout)
		require.NotEmpty(t, stderr)
	}
}

func TestRunRefusesWhatNoDiskHolds(t *testing.T) {
	state := filepath.Join(t.TempDir(), "state")
	status, _, stderr := inProcess(t.Context(), "run", "pi", "-n", "1e16", "--state", state, "--out", "-")
	require.Equal(t, statusBadInput, status)
	require.Regexp(t, `needs about [\d.]+ PB in .*state, and .* is free\nuse --state`, stderr)
	require.NoDirExists(t, state)
}
