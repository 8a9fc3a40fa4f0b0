package store

import (
	"context"
	"errors"
	"time"
)

const (
	// patience outlasts an election, or a server's restart.
	patience   = 45 * time.Second
	firstPause = 50 * time.Millisecond
	maxPause   = 500 * time.Millisecond
)

// transient marks an error that may pass.
type transient struct{ error }

func (t transient) Unwrap() error { return t.error }

// retry repeats a call while it fails with a transient error.
func retry(ctx context.Context, call func() error) error {
	giveUp := time.Now().Add(patience)
	for pause := firstPause; ; pause = min(2*pause, maxPause) {
		err := call()
		if !errors.As(err, new(transient)) || time.Now().After(giveUp) {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
