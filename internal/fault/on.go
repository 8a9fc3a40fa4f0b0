//go:build faults

package fault

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"slices"
	"sync/atomic"
)

// Variable is the environment variable from which a process reads a
// Schedule, as JSON.
const Variable = "LUDOLPH_TEST_FAULT"

// Schedule says which visits of which site are corrupted.
type Schedule struct {
	Site   Site
	Visit  int64 // counted from 1; 0 only counts the visits
	Always bool  // every visit instead of one
	Seed   uint64
	Off    []Net
}

// Armed is a Schedule in force.
type Armed struct {
	schedule Schedule
	visits   atomic.Int64
	strikes  atomic.Int64
}

var current atomic.Pointer[Armed]

func init() {
	var schedule Schedule
	if json.Unmarshal([]byte(os.Getenv(Variable)), &schedule) == nil {
		Arm(schedule)
	}
}

// Arm puts a schedule in force for the whole process.
func Arm(schedule Schedule) *Armed {
	armed := &Armed{schedule: schedule}
	current.Store(armed)
	return armed
}

// Disarm ends the schedule and tells how often its site was passed and struck.
func (a *Armed) Disarm() (visits, strikes int64) {
	current.CompareAndSwap(a, nil)
	return a.visits.Load(), a.strikes.Load()
}

// strike returns a source of positions when this visit is to be corrupted.
func strike(site Site) *rand.Rand {
	armed := current.Load()
	if armed == nil || armed.schedule.Site != site {
		return nil
	}
	visit := armed.visits.Add(1)
	if !armed.schedule.Always && visit != armed.schedule.Visit {
		return nil
	}
	armed.strikes.Add(1)
	return rand.New(rand.NewPCG(armed.schedule.Seed, uint64(visit)))
}

func flip[T uint64 | byte](site Site, data []T, bits int) {
	if len(data) == 0 {
		return
	}
	if random := strike(site); random != nil {
		data[random.IntN(len(data))] ^= 1 << random.IntN(bits)
	}
}

// Words may flip one bit of data.
func Words(site Site, data []uint64) { flip(site, data, 64) }

// Bytes may flip one bit of data.
func Bytes(site Site, data []byte) { flip(site, data, 8) }

// Strikes reports whether the caller should misbehave now.
func Strikes(site Site) bool { return strike(site) != nil }

// Off reports whether a net is switched off.
func Off(net Net) bool {
	armed := current.Load()
	return armed != nil && slices.Contains(armed.schedule.Off, net)
}
