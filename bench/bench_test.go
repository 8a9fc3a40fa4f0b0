package main

import (
	"bytes"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

// TestMain lets the test program stand in for bench as its own child.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == childWord {
		main()
		return
	}
	m.Run()
}

func trackFor(t *testing.T, r row) *track {
	t.Helper()
	folder := t.TempDir()
	installed, err := findPrograms(t.Context(), settings{cc: "cc"}, []row{r}, folder, io.Discard)
	require.NoError(t, err)
	return newTrack(installed, folder)
}

func TestBigPiMatchesTheReference(t *testing.T) {
	for _, digits := range []int64{100, 10_000} {
		for threads := 1; threads <= 3; threads++ {
			require.NoError(t, reference.Find("pi", 10, digits).Check([]byte(bigPi(digits, threads))))
		}
	}
}

func TestPeersMustAgreeOnTheDigits(t *testing.T) {
	pi := work{"pi", 10_000}
	r := row{entrants: against(entrant{program: mathBig, work: pi, threads: 2}, gp)}
	track := trackFor(t, r)
	result, err := track.race(t.Context(), r, 2)
	require.NoError(t, err)
	require.Len(t, result.timings[0].seconds, 2)

	track.digits[pi] = witness{"a liar", "00"}
	_, err = track.race(t.Context(), r, 1)
	require.EqualError(t, err, "math/big: its 10000 digits of pi disagree with a liar")
}

func TestARowOfProductsRunsWithoutItsMissingPeer(t *testing.T) {
	if testing.Short() {
		t.Skip("times three products for half a second each")
	}
	var stdout, stderr bytes.Buffer
	require.NoError(t, run(t.Context(), []string{"-rows", "small-10$", "-repeats", "1", "-cc", "no-such-cc"}, &stdout, &stderr))
	require.Contains(t, stderr.String(), "leaving out GMP")
	require.Regexp(t, `small-10 +Ludolph +[\d.]+ .s\n.*Ludolph limbs.*\n +math/big +[\d.]+ .s +[\d.]+\n$`, stdout.String())
}

func TestMistakesAreNamed(t *testing.T) {
	for cause, args := range map[string][]string{
		"no row matches":       {"-rows", "tau"},
		"-rows: error parsing": {"-rows", "("},
		"at least 1":           {"-repeats", "0"},
		"unexpected argument":  {"pi"},
		"cannot use the FLINT": {"-rows", "mul-1000$", "-flint", t.TempDir(), "-cc", "no-such-cc"},
	} {
		require.ErrorContains(t, run(t.Context(), args, io.Discard, io.Discard), cause)
	}
}

func TestSlowRowsRunOnlyWhenNamed(t *testing.T) {
	rows, err := settings{threads: 2}.selectRows()
	require.NoError(t, err)
	for _, r := range rows {
		require.False(t, r.slow, r.name)
	}
	rows, err = settings{threads: 2, rows: "pi-1e9"}.selectRows()
	require.NoError(t, err)
	require.Len(t, rows, 1)
}

// madeUp is a result in which FLINT takes ratio times as long as our 2 s.
func madeUp(digits int64, ratio float64) result {
	entrants := against(entrant{program: ludolph, work: work{"pi", digits}, threads: 2}, flint)
	return result{row{name: "pi", group: functions, plotted: true}, []timing{
		{entrants[0], []float64{9, 1, 2}, 5 * digits},
		{entrants[1], []float64{ratio, 3 * ratio}, 0},
	}}
}

func TestTableHasMediansAndRatios(t *testing.T) {
	require.Regexp(t, `^pi +Ludolph +2 s +5.0 MB, 5.0 bytes a digit\n +FLINT +6 s +3.00\n$`, madeUp(1e6, 3).lines(false))
	require.Equal(t, "functions, 2 rows: FLINT takes 4.00 times our time in the geometric mean, and 2.00 at the least\n",
		summary([]result{madeUp(1e6, 2), madeUp(1e7, 8)}))
}

func TestPlotHasACurveForEachProgram(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot.svg")
	require.ErrorContains(t, writePlot(path, nil), "nothing to plot")
	require.NoError(t, writePlot(path, []result{madeUp(1e6, 5), madeUp(1e7, 50)}))
	svg, err := os.ReadFile(path)
	require.NoError(t, err)
	var parsed struct {
		Curves []struct {
			Points string `xml:"points,attr"`
		} `xml:"polyline"`
	}
	require.NoError(t, xml.Unmarshal(svg, &parsed))
	require.Len(t, parsed.Curves, 2)
	require.Equal(t, "70.0,205.0 620.0,50.0", parsed.Curves[0].Points)
}
