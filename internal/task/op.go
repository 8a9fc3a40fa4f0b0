package task

// Kind names what an Op computes.
type Kind string

// Op is an operation with its parameters.
type Op struct {
	Kind Kind `json:"kind"`
}
