package task

// Cause sorts failures by what should be done about them.
type Cause string

const (
	// FailedCheck means that the worker computed wrongly. The task should run
	// again, elsewhere if possible, and the fault counts against the worker.
	FailedCheck Cause = "check"
	// BadInput means that Failure.Input is missing or does not match its
	// residue. That copy should be discarded and the value made again.
	BadInput Cause = "input"
	// OutOfMemory means that the task did not fit the worker.
	OutOfMemory Cause = "memory"
	// StoreFull means that an output could not be written for lack of room.
	StoreFull Cause = "store-full"
	// Mismatch means that two formulas disagree. The job fails at once.
	Mismatch Cause = "mismatch"
	// Other is any other failure. The task is worth a few more attempts.
	Other Cause = "other"
)

// Failure is the error of a task, in a form that can be sent.
type Failure struct {
	Cause   Cause  `json:"cause"`
	Message string `json:"message"`
	Input   *Part  `json:"input,omitempty"`
	// Corrupt says that Input could be read and fails its residue, so that the
	// worker that made or held it is at fault and not the store.
	Corrupt bool `json:"corrupt,omitempty"`
}

func (f *Failure) Error() string { return f.Message }
