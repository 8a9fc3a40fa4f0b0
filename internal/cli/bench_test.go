package cli

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/measure"
)

func TestBenchMeasuresEverything(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every zero finder and a whole job")
	}
	status, stdout, stderr := inProcess(t.Context(), "bench", "--limbs", "200", "--threads", "2", "--json")
	require.Equal(t, statusDone, status, stderr)
	var keys struct{ Mul []map[string]float64 }
	require.NoError(t, json.Unmarshal([]byte(stdout), &keys))
	require.Len(t, keys.Mul, 4)
	require.Equal(t, map[string]float64{"limbs": 200, "threads": 2, "seconds": keys.Mul[3]["seconds"]}, keys.Mul[3])

	var figures measure.Figures
	require.NoError(t, json.Unmarshal([]byte(stdout), &figures))
	require.Len(t, figures.Costs, 5)
	require.Len(t, figures.ZeroFinders, 15)
	require.EqualValues(t, 2000, figures.Job.Digits)
	require.NotEmpty(t, figures.Job.Phases)
}

func TestBenchRefusesSizesOutOfRange(t *testing.T) {
	for _, limbs := range []string{"99", "1g"} {
		status, _, stderr := inProcess(t.Context(), "bench", "--limbs", limbs)
		require.Equal(t, statusBadInput, status)
		require.Contains(t, stderr, "between 100 and 10000000")
	}
}
