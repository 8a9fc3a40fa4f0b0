package kernel

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSupportedKernelsParseAndResolveToThemselves(t *testing.T) {
	for _, kind := range Supported() {
		parsed, err := Parse(kind.String())
		require.NoError(t, err)
		resolved, err := parsed.Resolve()
		require.NoError(t, err)
		require.Equal(t, kind, resolved)
	}
}

func TestUnknownKernelsAreRefused(t *testing.T) {
	_, err := Parse("neon")
	require.ErrorContains(t, err, `unknown kernel "neon"`)
	_, err = Kind(9).Resolve()
	require.ErrorContains(t, err, "cannot run")
}
