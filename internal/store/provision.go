package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ludolph-cluster/ludolph/checkpoint"
	"github.com/ludolph-cluster/ludolph/internal/chunk"
)

const maxClusterName = 64

// CheckCluster reports whether a cluster's name can stand in subjects and in
// the names of streams.
func CheckCluster(name string) error {
	if len(name) > maxClusterName || strings.Contains(name, "/") || chunk.CheckKey(name) != nil {
		return fmt.Errorf("--cluster %q must be 1 to %d letters, digits, '-' and '_'", name, maxClusterName)
	}
	return nil
}

// DurableStream names the stream that holds a cluster's saved values.
func DurableStream(cluster string) string {
	return cluster + "-values"
}

// Provision creates the streams of the JetStream store, unless they exist.
func Provision(ctx context.Context, config Config, replicas int) error {
	j, err := newJetStream(config)
	if err != nil {
		return err
	}
	return j.provision(ctx, replicas)
}

func (j *jetStream) provision(ctx context.Context, replicas int) error {
	for _, s := range j.streams() {
		settings := jetstream.StreamConfig{
			Name:              s.name,
			Subjects:          []string{s.root + ".>"},
			Storage:           jetstream.FileStorage,
			Replicas:          replicas,
			MaxMsgsPerSubject: 1, // a chunk that is sent again replaces itself
			AllowDirect:       true,
			Discard:           jetstream.DiscardNew, // under an operator's limit, saved values stay
		}
		if s == j.scratch {
			settings.Replicas = 1
			settings.PersistMode = jetstream.AsyncPersistMode
		}
		if err := retry(ctx, func() error { return j.create(ctx, settings) }); err != nil {
			return fmt.Errorf("create the stream %s: %w", s.name, err)
		}
	}
	return nil
}

func (j *jetStream) create(ctx context.Context, settings jetstream.StreamConfig) error {
	ctx, cancel := context.WithTimeout(ctx, firstTimeout)
	defer cancel()
	streams := j.config.Conn.JetStream
	_, err := streams.Stream(ctx, settings.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		_, err = streams.CreateStream(ctx, settings)
	}
	if err == nil || j.config.Conn.NATS.IsClosed() {
		return err
	}
	return transient{err}
}

// Move takes the saved values out of one NATS system and into another. Both
// must be provisioned. It frees the source as it goes, and can be cut short
// and repeated.
func Move(ctx context.Context, from, to Config) error {
	source, err := newJetStream(from)
	if err != nil {
		return err
	}
	target, err := newJetStream(to)
	if err != nil {
		return err
	}
	const freeEvery = 64
	held, err := from.Conn.JetStream.Stream(ctx, source.durable.name)
	if err != nil {
		return err
	}
	state := held.CachedInfo().State
	for next, moved := max(state.FirstSeq, 1), 1; next <= state.LastSeq; moved++ {
		// In this order a layout still comes after its chunks.
		message, err := source.durable.message(ctx, server.JSApiMsgGetRequest{Seq: next, NextFor: source.durable.root + ".>"})
		if errors.Is(err, checkpoint.ErrMissing) {
			next++ // past a damaged message
			continue
		}
		if err != nil {
			return err
		}
		if err := target.durable.publish(ctx, message.Subject, message.Data); err != nil {
			return err
		}
		next = message.Sequence + 1
		if moved%freeEvery == 0 {
			if err := source.durable.purge(ctx, server.JSApiStreamPurgeRequest{Sequence: next}); err != nil {
				return err
			}
		}
	}
	return nil
}
