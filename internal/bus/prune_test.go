package bus

import (
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
)

func TestPruneQueueKeepsOnlyTheLiving(t *testing.T) {
	c := Cluster{Conn: connect(t, ConnectConfig{Server: startServer(t, ServerConfig{})}), Name: "test"}
	require.NoError(t, c.EnsureQueue(t.Context(), 1))
	for _, name := range []string{"LIVING", "DEAD"} {
		_, err := c.JetStream.CreateConsumer(t.Context(), c.queueName(),
			jetstream.ConsumerConfig{Name: name, FilterSubject: c.subject("queue", name)})
		require.NoError(t, err)
	}

	require.NoError(t, c.PruneQueue(t.Context(), []Instance{"LIVING"}))
	_, err := c.JetStream.Consumer(t.Context(), c.queueName(), "LIVING")
	require.NoError(t, err)
	_, err = c.JetStream.Consumer(t.Context(), c.queueName(), "DEAD")
	require.ErrorIs(t, err, jetstream.ErrConsumerNotFound)
}
