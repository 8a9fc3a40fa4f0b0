package store

import (
	"bytes"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/bus"
)

func startNATS(t testing.TB) Config {
	t.Helper()
	running, err := bus.StartServer(t.Context(), bus.ServerConfig{Dir: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, running.Close()) })
	conn, err := bus.Connect(t.Context(), bus.ConnectConfig{Server: running})
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	return Config{Conn: conn, Cluster: "test"}
}

func TestJetStreamNoticesLostAndSwappedChunks(t *testing.T) {
	config := startNATS(t)
	s := mustOpen(t, NATS, config)
	j, err := newJetStream(config)
	require.NoError(t, err)
	values, data := j.durable, noise(300)
	put(t, s, "v", data, checkpoint.PutOptions{ChunkSize: 100})

	first, err := values.message(t.Context(), server.JSApiMsgGetRequest{LastFor: values.chunkSubject("v", 100, 0)})
	require.NoError(t, err)
	require.NoError(t, values.publish(t.Context(), values.chunkSubject("v", 100, 1), first.Data))
	require.NoError(t, values.purge(t.Context(), server.JSApiStreamPurgeRequest{Subject: values.chunkSubject("v", 100, 2)}))

	requireValue(t, s, "v", data[:100], 0)
	require.ErrorIs(t, s.ReadAt(t.Context(), "v", make([]byte, 100), 100), checkpoint.ErrDamaged)
	require.ErrorIs(t, s.ReadAt(t.Context(), "v", make([]byte, 100), 200), checkpoint.ErrMissing)

	put(t, s, "v", data, checkpoint.PutOptions{ChunkSize: 100})
	requireValue(t, s, "v", data, 0)
}

func TestJetStreamIsFullWhileAnyCoordinatorIs(t *testing.T) {
	config := startNATS(t)
	s := mustOpen(t, NATS, config)
	_, err := ServeSpace(config, "roomy", 1<<40)
	require.NoError(t, err)
	cramped, err := ServeSpace(config, "cramped", 1<<40)
	require.NoError(t, err)
	room := func(free int64) {
		require.Eventually(t, func() bool {
			reported := cramped.Report(free)
			measured, err := s.Free(t.Context())
			return reported == nil && err == nil && measured == free
		}, time.Minute, 10*time.Millisecond)
	}
	save := func() error {
		_, err := s.Put(t.Context(), "v", bytes.NewReader(noise(5000)), checkpoint.PutOptions{ChunkSize: 1000})
		return err
	}

	room(900)
	require.ErrorIs(t, save(), checkpoint.ErrFull)
	requireKeys(t, s, "")
	room(1 << 20)
	require.Eventually(t, func() bool { return save() == nil }, time.Minute, 50*time.Millisecond)
	requireValue(t, s, "v", noise(5000), 0)
}

func TestJetStreamIsFullAtAnOperatorsLimit(t *testing.T) {
	config := startNATS(t)
	s := mustOpen(t, NATS, config)
	values, err := config.Conn.JetStream.Stream(t.Context(), DurableStream(config.Cluster))
	require.NoError(t, err)
	settings := values.CachedInfo().Config
	settings.MaxBytes = 20_000
	_, err = config.Conn.JetStream.UpdateStream(t.Context(), settings)
	require.NoError(t, err)

	put(t, s, "kept", noise(5000), checkpoint.PutOptions{})
	_, err = s.Put(t.Context(), "big", bytes.NewReader(noise(50_000)), checkpoint.PutOptions{ChunkSize: 5000})
	require.ErrorIs(t, err, checkpoint.ErrFull)
	requireValue(t, s, "kept", noise(5000), 0)
}
