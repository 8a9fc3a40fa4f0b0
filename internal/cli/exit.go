package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/ludolph-cluster/ludolph/internal/digits"
	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/verify"
)

// exitStatus is what a program tells its caller. Scripts depend on the numbers.
type exitStatus int

const (
	statusDone         exitStatus = 0
	statusSurroundings exitStatus = 1 // disk, network or memory failed; any error not marked otherwise
	statusBadInput     exitStatus = 2 // nothing was started
	statusMismatch     exitStatus = 3 // a verification failed, or two files differ
	statusUnproved     exitStatus = 4 // a result was written, but it sits on a digit boundary
	statusInterrupted  exitStatus = 130
	statusTerminated   exitStatus = 143
)

// statusError is an error that chooses the exit status.
type statusError struct {
	status exitStatus
	err    error
}

func (e statusError) Error() string { return e.err.Error() }
func (e statusError) Unwrap() error { return e.err }

// withStatus marks err with an exit status. It keeps nil as it is.
func withStatus(status exitStatus, err error) error {
	if err == nil {
		return nil
	}
	return statusError{status, err}
}

// badInput marks err, which may be nil, as a mistake in the command.
func badInput(err error) error { return withStatus(statusBadInput, err) }

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }

// interruptedError is the cause of a context that a signal cancelled.
type interruptedError struct{ signal os.Signal }

func (interruptedError) Error() string { return "interrupted" }

func (e interruptedError) status() exitStatus {
	if e.signal == syscall.SIGTERM {
		return statusTerminated
	}
	return statusInterrupted
}

// conclude returns the exit status for what a command returned, and the error
// to print, if there is anything to say.
func conclude(ctx context.Context, err error) (exitStatus, error) {
	if err == nil {
		return statusDone, nil
	}
	if status := statusOf(err); status != statusSurroundings {
		return status, err
	}
	if interrupted, ok := errors.AsType[interruptedError](context.Cause(ctx)); ok {
		if errors.Is(err, context.Canceled) {
			err = interrupted
		}
		return interrupted.status(), err
	}
	if errors.Is(err, errReaderLeft) {
		return statusDone, nil
	}
	return statusSurroundings, err
}

// statusOf returns the status that an error is marked with, or that its type implies.
func statusOf(err error) exitStatus {
	if marked, ok := errors.AsType[statusError](err); ok {
		return marked.status
	}
	if _, ok := errors.AsType[*expr.InputError](err); ok {
		return statusBadInput
	}
	if _, ok := errors.AsType[*digits.FormatError](err); ok {
		return statusBadInput
	}
	if _, ok := errors.AsType[*verify.Mismatch](err); ok {
		return statusMismatch
	}
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok {
		switch refusal.Reason {
		case plan.BadRequest, plan.TooLarge:
			return statusBadInput
		case plan.Unverifiable:
			return statusMismatch
		}
	}
	return statusSurroundings
}

// advise adds a line that says what to do next.
func advise(err error, format string, args ...any) error {
	return fmt.Errorf("%w\n%s", err, fmt.Sprintf(format, args...))
}
