package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// blocksInFlight hides the delay of the network and of the store.
const blocksInFlight = 6

// layout says where each byte of a result's text comes from.
type layout struct {
	job     sched.JobID
	outcome task.Outcome
	size    int64
}

func layoutOf(job sched.JobID, outcome task.Outcome) layout {
	text := layout{job: job, outcome: outcome, size: int64(len(sign(outcome)) + len("."))}
	for _, piece := range outcome.Pieces {
		text.size += piece.Digits
	}
	return text
}

func sign(outcome task.Outcome) string {
	if outcome.Negative {
		return "-"
	}
	return ""
}

// block is a stretch of the text: a sign or the point, or else digits.
type block struct {
	mark    string
	excerpt bus.Excerpt
}

// blocks yields the text in order, without its first skip bytes.
func (l layout) blocks(skip int64) iter.Seq[block] {
	return func(yield func(block) bool) {
		mark := func(text string) bool {
			skipped := min(skip, int64(len(text)))
			skip -= skipped
			return text[skipped:] == "" || yield(block{mark: text[skipped:]})
		}
		if !mark(sign(l.outcome)) {
			return
		}
		var digits int64
		for _, piece := range l.outcome.Pieces {
			offset := min(skip, piece.Digits)
			skip -= offset
			for excerpt := range excerpts(l.job, piece, offset) {
				if !yield(block{excerpt: excerpt}) {
					return
				}
			}
			if digits += piece.Digits; digits == l.outcome.IntegerDigits && !mark(".") {
				return
			}
		}
	}
}

// excerpts cuts a piece, from a digit on, at the borders of its chunks.
func excerpts(job sched.JobID, piece task.Piece, from int64) iter.Seq[bus.Excerpt] {
	return func(yield func(bus.Excerpt) bool) {
		for offset := from; offset < piece.Digits; {
			length := min(bus.MaxExcerpt-offset%bus.MaxExcerpt, piece.Digits-offset)
			if !yield(bus.Excerpt{Job: job, Piece: piece.Value, Offset: offset, Length: int(length)}) {
				return
			}
			offset += length
		}
	}
}

// copyText writes the text from a byte on, while the next blocks are fetched.
func (c Client) copyText(ctx context.Context, text layout, from int64, w io.Writer) error {
	group, ctx := errgroup.WithContext(ctx)
	ordered := make(chan chan []byte, blocksInFlight)
	spare := make(chan []byte, blocksInFlight+2)
	group.Go(func() error {
		defer close(ordered)
		for next := range text.blocks(from) {
			ready := make(chan []byte, 1)
			select {
			case ordered <- ready:
			case <-ctx.Done():
				return context.Cause(ctx)
			}
			group.Go(func() error {
				data, err := c.fetch(ctx, next, spare)
				if err == nil {
					ready <- data
				}
				return err
			})
		}
		return nil
	})
	group.Go(func() error {
		for ready := range ordered {
			select {
			case data := <-ready:
				fault.Bytes(fault.Output, data)
				if _, err := w.Write(data); err != nil {
					return err
				}
				if c.ReadLocal != nil && cap(data) == bus.MaxExcerpt {
					spare <- data
				}
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
		return nil
	})
	return group.Wait()
}

func (c Client) fetch(ctx context.Context, next block, spare <-chan []byte) (data []byte, err error) {
	switch {
	case next.mark != "":
		return []byte(next.mark), nil
	case c.ReadLocal == nil:
		return c.fetchRemote(ctx, next.excerpt)
	}
	select {
	case data = <-spare:
	default:
		data = make([]byte, bus.MaxExcerpt)
	}
	data = data[:next.excerpt.Length]
	return data, c.ReadLocal(ctx, next.excerpt, data)
}

// fetchRemote outwaits a store that is electing its own leader.
func (c Client) fetchRemote(ctx context.Context, excerpt bus.Excerpt) ([]byte, error) {
	for began := time.Now(); ; {
		data, err := call(ctx, c, bus.ReadCall, excerpt)
		if err == nil && len(data) != excerpt.Length {
			return nil, fmt.Errorf("asked for %d digits and got %d", excerpt.Length, len(data))
		}
		denial, denied := errors.AsType[*plan.Refusal](err)
		if !denied || denial.Reason != sched.Surroundings || time.Since(began) > DefaultPatience {
			return data, err
		}
		if err := pause(ctx, pollEvery, nil); err != nil {
			return nil, err
		}
	}
}

type countingWriter struct {
	io.Writer
	count *atomic.Int64
}

func (w countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.count.Add(int64(n))
	return n, err
}
