package worker

import (
	"fmt"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/ludolph-cluster/ludolph/internal/arena"
)

const (
	// MinMemory is the smallest cap on a process that leaves room to compute.
	MinMemory = 96 << 20
	// minWithStore is the same for a process whose NATS server carries the store.
	minWithStore = 112 << 20

	programMemory = 32 << 20 // the whole executable, and the arena's partly used pages
	leastHeap     = 28 << 20 // messages, the plan and chunks in flight
	serverHeap    = 96 << 20 // what a NATS server with a store adds
)

// Budget divides a cap on the resident memory of a whole process.
type Budget struct {
	Total  int64
	Heap   int64 // Go's collected heap
	Values int64 // the arena: values, and the scratch space of the running task
}

// NewBudget divides total bytes, or when that is 0, most of what the machine
// or its container has. A process whose NATS server carries the store keeps
// more for its heap.
func NewBudget(total int64, carriesStore bool) (Budget, error) {
	least := int64(MinMemory)
	if carriesStore {
		least = minWithStore
	}
	if total == 0 {
		available, err := machineMemory()
		if err != nil {
			return Budget{}, fmt.Errorf("cannot tell how much memory this machine has: %w\ngive --memory", err)
		}
		total = max(available-available/8, min(available, least))
	}
	if total < least {
		return Budget{}, fmt.Errorf("%s of memory is too little: the least that works is %s",
			humanize.IBytes(uint64(total)), humanize.IBytes(uint64(least)))
	}
	heap := leastHeap + total/32
	if carriesStore {
		heap += min(serverHeap, total/4)
	}
	return Budget{Total: total, Heap: heap, Values: total - heap - programMemory}, nil
}

// Resident estimates the process's peak when its values and task peak at that
// many bytes.
func (b Budget) Resident(values int64) int64 { return values + programMemory + leastHeap }

// Enforce sets the limits of the whole process.
func (b Budget) Enforce() {
	arena.SetLimit(b.Values)
	debug.SetMemoryLimit(b.Heap)
}

func machineMemory() (int64, error) {
	available, err := memlimit.FromSystem()
	if err != nil {
		return 0, err
	}
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 {
		available = min(available, limit)
	}
	return int64(available), nil
}
