package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/bus"
	"github.com/ludolph-cluster/ludolph/internal/output"
	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/verify"
)

// Delivery takes the digits of a job to their target.
type Delivery struct {
	Job    sched.JobID
	Target output.Target
	// Watch sees the job's status while it is being computed.
	Watch func(bus.JobStatus) error
	// KeepPartial leaves what was fetched when the delivery breaks off, for the
	// next one to go on from.
	KeepPartial bool

	// Handled counts the bytes written and then read back, of Total.
	Handled, Total atomic.Int64
}

// Deliver waits for the job, writes its digits, checks what was written and
// only then lets it appear. Text that differs from what was computed is
// written once more, and then is a *verify.Mismatch.
func (c Client) Deliver(ctx context.Context, d *Delivery) (verify.Report, error) {
	var faults []verify.Fault
	for {
		d.Total.Store(0)
		if err := c.Wait(ctx, d.Job, d.Watch); err != nil {
			return verify.Report{}, err
		}
		report, err := c.deliverOnce(ctx, d, faults)
		if _, differs := errors.AsType[*verify.Mismatch](err); differs && len(faults) == 0 {
			faults = append(faults, verify.Fault{Task: "writing the digits", Cause: err.Error()})
			if err = c.rejectWrongPiece(ctx, d.Job); err == nil {
				continue
			}
		}
		if denial, ok := errors.AsType[*plan.Refusal](err); !ok || denial.Reason != bus.NotDone {
			return report, err
		}
		// A lost piece is being computed again.
		if err := pause(ctx, retryEvery, nil); err != nil {
			return report, err
		}
	}
}

// rejectWrongPiece finds out whether the text was wrong before it was written.
func (c Client) rejectWrongPiece(ctx context.Context, job sched.JobID) error {
	result, err := call(ctx, c, bus.ResultCall, job)
	if err != nil {
		return err
	}
	for _, piece := range result.Outcome.Pieces {
		tally, err := verify.NewTally(result.Report.Base)
		if err != nil {
			return err
		}
		for excerpt := range excerpts(job, piece, 0) {
			digits, err := c.fetch(ctx, block{excerpt: excerpt}, nil)
			if err != nil {
				return err
			}
			_, _ = tally.Write(digits) // A byte that is no digit leaves the tally short.
		}
		if tally.Len() != piece.Digits || tally.InnerResidue() != piece.Residue {
			_, err := call(ctx, c, bus.RejectCall, bus.Rejection{Job: job, Piece: piece.Value})
			return err
		}
	}
	return nil
}

func (c Client) deliverOnce(ctx context.Context, d *Delivery, faults []verify.Fault) (verify.Report, error) {
	result, err := call(ctx, c, bus.ResultCall, d.Job)
	if err != nil {
		return verify.Report{}, err
	}
	began := time.Now()
	text := layoutOf(d.Job, result.Outcome)
	draft, kept, err := d.Target.Continue(text.size)
	if err != nil {
		return verify.Report{}, err
	}
	d.Handled.Store(kept)
	d.Total.Store(2 * text.size)
	if err := c.copyText(ctx, text, kept, countingWriter{draft, &d.Handled}); err != nil {
		if d.KeepPartial {
			draft.Leave()
		} else {
			draft.Discard()
		}
		return verify.Report{}, err
	}
	defer draft.Discard()

	report := result.Report
	if err := checkDraft(ctx, draft, result.Outcome, &report, &d.Handled); err != nil {
		return report, err
	}
	writing := time.Since(began).Seconds()
	report.Phases = append(report.Phases, verify.Phase{Name: "output", Seconds: writing})
	report.Seconds += writing
	report.Finished = time.Now().UTC()
	report.Faults = append(report.Faults, faults...)
	report.Retries += len(faults)
	document, err := json.MarshalIndent(report, "", "  ")
	if err != nil {
		return report, fmt.Errorf("write the report: %w", err)
	}
	return report, draft.Commit(append(document, '\n'))
}
