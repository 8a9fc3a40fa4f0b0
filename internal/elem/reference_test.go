package elem

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/reference"
)

func long() bool { return os.Getenv("LUDOLPH_TEST_LONG") != "" }

func checkRow(t *testing.T, row reference.Row, formula Formula, route Route) {
	t.Helper()
	digits, proved := digitsOf(t, row.Expr, Request{Digits: row.Digits, Base: row.Base, Formula: formula}, route, patience)
	require.True(t, proved)
	require.NoError(t, row.Check([]byte(digits)), "route %d", route)
}

func TestReferenceRows(t *testing.T) {
	most := int64(100_000)
	if testing.Short() {
		most = 1000
	} else if long() {
		most = 1_000_000
	}
	for _, row := range reference.Rows(most, reference.Series, reference.Functions) {
		if row.Set == reference.Series && row.Digits > 100_000 {
			continue // The tests of whole jobs cover these.
		}
		t.Run(row.Name(), func(t *testing.T) {
			checkRow(t, row, "", First)
			checkRow(t, row, "", Second)
		})
	}
}

func TestEveryFormulaGivesPi(t *testing.T) {
	for _, formula := range []Formula{Chudnovsky, Ramanujan, Machin, AGM} {
		for _, digits := range []int64{100, 10_000} {
			checkRow(t, reference.Find("pi", 10, digits), formula, First)
			checkRow(t, reference.Find("pi", 10, digits), formula, Second)
		}
		analysis := mustAnalyze(t, "pi", Request{Digits: 1, Base: 10, Formula: formula})
		require.Equal(t, string(formula), analysis.FormulaName(First))
		require.NotEqual(t, analysis.FormulaName(First), analysis.FormulaName(Second))
	}
}
