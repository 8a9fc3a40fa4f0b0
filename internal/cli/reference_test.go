package cli

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/internal/kernel"
	"github.com/ludolph-cluster/ludolph/internal/reference"
)

// everyKernelDigits is the length up to which a series runs on every kernel.
const everyKernelDigits = 1_000_000

// longestRow is set by LUDOLPH_TEST_ROWS, such as 100m.
func longestRow(t *testing.T) int64 {
	switch text := os.Getenv("LUDOLPH_TEST_ROWS"); {
	case text != "":
		digits, err := expr.ParseCount(text)
		require.NoError(t, err)
		return digits
	case testing.Short():
		return 10
	case os.Getenv("LUDOLPH_TEST_LONG") != "":
		return everyKernelDigits
	}
	return 10_000
}

func TestReferenceRows(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, row := range reference.Rows(longestRow(t), reference.Series, reference.Functions) {
		kernels := kernel.Supported()
		if row.Set != reference.Series || row.Digits > everyKernelDigits {
			kernels = kernels[:1]
		}
		for _, kind := range kernels {
			t.Run(fmt.Sprintf("%s %s %s", row.Set, row.Name(), kind), func(t *testing.T) {
				succeed(t, "run", row.Expr, "-n", fmt.Sprint(row.Digits), "--base", fmt.Sprint(row.Base), "--kernel", kind.String(), "-o", "row.txt", "--force")
				text, err := os.ReadFile("row.txt")
				require.NoError(t, err)
				require.NoError(t, row.Check(text))
			})
		}
	}
}
