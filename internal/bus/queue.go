package bus

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// queueMemory is how long the orders and the consumer of a dead worker last.
	queueMemory = time.Minute
	queueBytes  = 8 << 20
	// queuePrefetch covers a task and the saves and drops around it. Orders are
	// for one worker anyway, so none waits here that another could have taken.
	queuePrefetch = 64
)

func (c Cluster) queueName() string { return c.Name + "-queue" }

// EnsureQueue creates the work queue, which has a subject for each worker. It
// is kept in memory, since the ledger and the workers can rebuild it.
func (c Cluster) EnsureQueue(ctx context.Context, replicas int) error {
	_, err := c.JetStream.CreateOrUpdateStream(ctx, jetstream.StreamConfig{
		Name:      c.queueName(),
		Subjects:  []string{c.subject("queue", "*")},
		Retention: jetstream.WorkQueuePolicy,
		Storage:   jetstream.MemoryStorage,
		Replicas:  replicas,
		MaxAge:    queueMemory,
		MaxBytes:  queueBytes,
	})
	if err != nil {
		return fmt.Errorf("create the work queue: %w", err)
	}
	return nil
}

// PruneQueue deletes the consumers of all but the given workers. One that is
// alive after all makes itself a new one.
func (c Cluster) PruneQueue(ctx context.Context, keep []Instance) error {
	queue, err := c.JetStream.Stream(ctx, c.queueName())
	if err != nil {
		return err
	}
	var gone []string
	consumers := queue.ConsumerNames(ctx)
	for name := range consumers.Name() {
		if !slices.Contains(keep, Instance(name)) {
			gone = append(gone, name)
		}
	}
	for _, name := range gone {
		if err := queue.DeleteConsumer(ctx, name); err != nil {
			return err
		}
	}
	return consumers.Err()
}

// SendOrder puts an order in a worker's work queue. With bypass it also sends
// it straight to the worker: after a server's death JetStream takes a few
// seconds to elect its own leaders, and work need not stop for that.
func (c Cluster) SendOrder(to Instance, order Order, bypass bool) error {
	msg, err := encode(c.subject("queue", string(to)), order)
	if err != nil {
		return err
	}
	if err := c.NATS.PublishMsg(msg); err != nil || !bypass {
		return err
	}
	msg.Subject = c.subject("worker", string(to), "order")
	return c.NATS.PublishMsg(msg)
}

// PullOrders hands over the orders in a worker's work queue until ctx ends or
// the queue is lost, which is an error.
func (c Cluster) PullOrders(ctx context.Context, instance Instance, handle func(Order)) error {
	consumer, err := c.JetStream.CreateOrUpdateConsumer(ctx, c.queueName(), jetstream.ConsumerConfig{
		Name:              string(instance),
		FilterSubject:     c.subject("queue", string(instance)),
		AckPolicy:         jetstream.AckExplicitPolicy,
		MemoryStorage:     true,
		InactiveThreshold: queueMemory,
	})
	if err != nil {
		return fmt.Errorf("join the work queue: %w", err)
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(queuePrefetch), jetstream.PullExpiry(10*time.Second))
	if err != nil {
		return fmt.Errorf("pull from the work queue: %w", err)
	}
	defer messages.Stop()
	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return fmt.Errorf("pull from the work queue: %w", err)
		}
		// The scheduler, not the queue, decides when a task is tried again. An
		// order that is unreadable, or that comes twice, shows in the numbering.
		_ = msg.Ack()
		_ = deliver(msg.Headers(), msg.Data(), handle)
	}
}
