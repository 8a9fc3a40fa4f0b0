package bus

import (
	"time"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// StatusQuery asks for the status of the cluster.
type StatusQuery struct {
	Job sched.JobID `json:"job,omitempty"` // leave out the other jobs
}

// Status is a cluster at one moment, as its leader sees it. "status --json"
// prints it as it is.
type Status struct {
	Leader       string              `json:"leader"`
	Coordinators []CoordinatorStatus `json:"coordinators"`
	Workers      []WorkerStatus      `json:"workers"`
	Jobs         []JobStatus         `json:"jobs"`
}

// CoordinatorStatus describes one member of the ledger.
type CoordinatorStatus struct {
	Address string `json:"address"`
	Up      bool   `json:"up"`
}

// WorkerStatus describes a worker that is present, or was a short while ago.
type WorkerStatus struct {
	Name        string `json:"name"`
	Up          bool   `json:"up"`
	SetAside    bool   `json:"set_aside,omitempty"` // after failing its checks repeatedly
	Leaving     bool   `json:"leaving,omitempty"`
	Kernel      string `json:"kernel"`
	Threads     int    `json:"threads"`
	MemoryBytes int64  `json:"memory_bytes"` // for values and tasks
	MemoryInUse int64  `json:"memory_in_use"`
	Host

	// What it is computing, unless it is idle.
	Job   sched.JobID `json:"job,omitempty"`
	Task  task.Kind   `json:"task,omitempty"`
	Phase task.Phase  `json:"phase,omitempty"`
}

// JobStatus describes a job.
type JobStatus struct {
	ID sched.JobID `json:"id"`
	task.Request
	Store     string         `json:"store"`
	Submitted time.Time      `json:"submitted"`
	State     sched.JobState `json:"state"`
	Progress  float64        `json:"progress"`
	// SecondsLeft is 0 while it cannot be told.
	SecondsLeft float64        `json:"seconds_left,omitempty"`
	Phase       task.Phase     `json:"phase,omitempty"`
	Waiting     string         `json:"waiting,omitempty"` // why no task of it runs
	StoreFull   bool           `json:"store_full,omitempty"`
	Failure     *plan.Refusal  `json:"failure,omitempty"`
	Counters    sched.Counters `json:"counters"`
}
