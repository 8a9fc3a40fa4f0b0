package cli

import (
	"context"
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBBPPrintsDigits(t *testing.T) {
	status, stdout, _ := inProcess(t.Context(), "bbp", "1")
	require.Equal(t, statusDone, status)
	require.Equal(t, "243f6a8885a308d31319\n", stdout)

	status, stdout, _ = inProcess(t.Context(), "bbp", "1m", "--json", "--threads", "3", "--kernel", "generic")
	require.Equal(t, statusDone, status)
	var answer bbpAnswer
	require.NoError(t, json.Unmarshal([]byte(stdout), &answer))
	answer.Seconds, answer.Digits = 0, answer.Digits[:14]
	require.Equal(t, bbpAnswer{Position: 1e6, Digits: "26c65e52cb4593", Kernel: "generic", Threads: 3}, answer)
}

func TestBBPRefusesBadInput(t *testing.T) {
	for _, args := range [][]string{
		{}, {"0"}, {"-1"}, {"1.5"}, {"pi"}, {"1e17"}, {"1", "2"}, {"1", "--threads", "0"}, {"1", "--kernel", "neon"},
	} {
		status, stdout, stderr := inProcess(t.Context(), append([]string{"bbp"}, args...)...)
		require.Equal(t, statusBadInput, status, args)
		require.Empty(t, stdout)
		require.NotEmpty(t, stderr)
	}
}

func TestBBPAcceptsTheFurthestPositionAndStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(interruptedError{os.Interrupt})
	status, stdout, _ := inProcess(ctx, "bbp", "10^16")
	require.Equal(t, statusInterrupted, status)
	require.Empty(t, stdout)
}
