package bus

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func BenchmarkStartAndConnect(b *testing.B) {
	for b.Loop() {
		server, err := StartServer(b.Context(), ServerConfig{Dir: b.TempDir()})
		require.NoError(b, err)
		conn, err := Connect(b.Context(), ConnectConfig{Server: server})
		require.NoError(b, err)
		_, err = conn.JetStream.AccountInfo(b.Context())
		require.NoError(b, err)
		conn.Close()
		require.NoError(b, server.Close())
	}
}
