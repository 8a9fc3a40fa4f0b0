package reference

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCheckTellsRightFromWrong(t *testing.T) {
	row := Find("1/8", 10, 50)
	require.NoError(t, row.Check([]byte("0.125"+strings.Repeat("0", 47))))
	require.ErrorContains(t, row.Check([]byte("0.124"+strings.Repeat("9", 47))), "wrong digest")
}

func TestRowsAreFiltered(t *testing.T) {
	rows := Rows(100, Solve)
	require.Len(t, rows, 4)
	require.Equal(t, "0.7", rows[0].Near)
}
