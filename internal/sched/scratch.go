package sched

import (
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

// The scratch values of a sharded operation are several times its operands. Idle
// workers may begin more of them only within this many bytes for each digit of
// the job, which bounds the store's peak on any number of workers.
const scratchPerDigit = 2

// scratchSpace follows the scratch values of a job.
type scratchSpace struct {
	scratchWaves []*node // begun, with outputs that are still needed
	rangeRuns    int     // that read or write the store
	heldBack     []*node
}

func (n *node) scratchBytes() float64 {
	if n.cost == nil {
		return 0
	}
	return float64(n.cost.Written) * float64(n.Tasks())
}

// hasRoomFor reports whether n may run. A wave that reads scratch always may,
// since it lets that go, and so does any when nothing else would make room.
func (j *job) hasRoomFor(n *node) bool {
	if !n.Scratch || j.rangeRuns == 0 || slices.Contains(j.scratchWaves, n) ||
		slices.ContainsFunc(n.inputs, func(v *value) bool { return v.scratch }) {
		return true
	}
	bytes := n.scratchBytes()
	for _, wave := range j.scratchWaves {
		bytes += wave.scratchBytes()
	}
	return bytes <= scratchPerDigit*float64(j.Submission.Request.Digits)
}

// countRun notes that a run of n has begun (1) or ended (-1).
func (j *job) countRun(n *node, sign int) {
	j.runs += sign
	if n.Access == task.Ranges {
		j.rangeRuns += sign
	}
	if sign > 0 && n.Scratch && !slices.Contains(j.scratchWaves, n) {
		j.scratchWaves = append(j.scratchWaves, n)
	}
}

// reclaimScratch gives the waves that were held back another turn once there may
// be room.
func (j *job) reclaimScratch() {
	before := len(j.scratchWaves)
	j.scratchWaves = slices.DeleteFunc(j.scratchWaves, func(n *node) bool {
		return !n.active && !slices.ContainsFunc(n.outputs, (*value).needed)
	})
	if len(j.scratchWaves) < before || j.rangeRuns == 0 {
		j.release(&j.heldBack)
	}
}
