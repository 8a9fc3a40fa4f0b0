package sched

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

func TestSeededSchedules(t *testing.T) {
	schedules := uint64(700)
	switch {
	case os.Getenv("LUDOLPH_TEST_LONG") == "1":
		schedules = 10_000
	case testing.Short():
		schedules = 30
	}
	var seen chaosTotals
	for seed := range schedules {
		runSchedule(t, seed, &seen)
	}
	t.Logf("%d schedules: %+v", schedules, seen)
	require.Positive(t, seen.repeated)
	require.Positive(t, seen.resumes)
}

type chaosTotals struct {
	steps, faults, resumes int
	tasks, repeated        int64
}

type chaos struct {
	*world
	terms map[JobID]int
	every time.Duration
}

func runSchedule(t *testing.T, seed uint64, seen *chaosTotals) {
	defer func() {
		if t.Failed() {
			t.Logf("seed %d", seed)
		}
	}()
	w := newWorld(t, seed, fakePlan)
	w.encode = seed%16 == 0
	w.config.Linger = time.Duration(w.rng.IntN(2)) * 3 * time.Second
	w.inspect = func() {
		seen.steps++
		if err := w.violation(); err != nil {
			require.NoError(t, err)
		}
	}
	c := chaos{w, map[JobID]int{"a": 4 + w.rng.IntN(6)}, []time.Duration{0, 2 * time.Second, AutoCheckpoint}[seed%3]}
	if seed%5 == 0 {
		c.terms["b"] = 4
	}
	for i := range 1 + w.rng.IntN(4) {
		w.addMachine(fmt.Sprint("w", i), 1+w.rng.IntN(2), c.someMemory())
	}
	c.submitAll()

	for range 3 + w.rng.IntN(12) {
		for range w.rng.IntN(50) {
			if !w.move() {
				w.tick(500 * time.Millisecond)
			}
		}
		c.strike()
		seen.faults++
	}
	c.heal()
	for _, id := range c.jobs() {
		w.finish(id, c.terms[id])
		counters := w.job(id).Counters
		seen.tasks += counters.Tasks
		seen.repeated += counters.Repeated
		seen.resumes += counters.Resumes
	}
	c.checkNothingIsLeft()
}

func (c chaos) jobs() []JobID { return []JobID{"a", "b"}[:len(c.terms)] }

func (c chaos) someMemory() int64 { return []int64{4, 7, 100}[c.rng.IntN(3)] * partBytes }

// submitAll does as clients that are unsure whether they were heard.
func (c chaos) submitAll() {
	for _, id := range c.jobs() {
		c.submit(id, c.terms[id], c.every)
	}
}

func (c chaos) reconnectAll() {
	for _, m := range c.machines {
		if !m.connected && !m.frozen {
			c.connect(m)
		}
	}
}

// strike makes one thing go wrong, or right again.
func (c chaos) strike() {
	m := c.machines[c.rng.IntN(len(c.machines))]
	switch c.rng.IntN(17) {
	case 0: // it dies, and comes back as another machine
		c.disconnect(m)
		m.wipe()
		m.Threads, m.Memory, m.salt = 1+c.rng.IntN(3), c.someMemory(), uint64(c.rng.IntN(2))
		c.connect(m)
	case 1: // it restarts before it is missed
		m.wipe()
		c.connect(m)
	case 2:
		c.disconnect(m)
	case 3:
		m.frozen = !m.frozen
		c.tick(time.Minute)
	case 4:
		c.connect(m)
	case 5, 6:
		c.elect()
		c.reconnectAll()
		c.submitAll()
	case 7: // the power fails
		c.elect()
		for _, m := range c.machines {
			m.wipe()
		}
		c.reconnectAll()
		c.submitAll()
	case 8, 9, 10:
		if refs := sortedRefs(c.store); len(refs) > 0 {
			c.lose(refs[c.rng.IntN(len(refs))])
		}
	case 11:
		if refs := sortedRefs(m.memory); len(refs) > 0 {
			delete(m.memory, refs[c.rng.IntN(len(refs))])
		}
	case 12: // answers are delivered again
		for _, done := range m.finished {
			m.outbox = append(m.outbox, done)
		}
		m.outbox = slices.Concat(m.outbox, m.outbox)
	case 13:
		c.full = !c.full
	case 14:
		cause := []task.Cause{task.FailedCheck, task.Other, task.OutOfMemory}[c.rng.IntN(3)]
		m.fail = func(Run) *task.Failure {
			m.fail = nil
			return &task.Failure{Cause: cause, Message: "injected"}
		}
	case 15:
		c.step(Control{Job: "a", Verb: []Verb{Pause, Resume, Resume, Remove}[c.rng.IntN(4)]})
		c.submitAll()
	case 16:
		c.step(Leaving{m.Name})
	}
}

func (c chaos) heal() {
	c.full = false
	for _, m := range c.machines {
		m.frozen, m.fail = false, nil
		if k := c.s.workers[m.Name]; k == nil || k.leaving || !m.connected {
			c.connect(m)
		}
	}
	c.drain()
	for _, id := range c.jobs() {
		// Only the failures injected above may end a job, never a fault of the plan.
		if failure := c.job(id).Failure; failure != nil {
			require.Contains(c.t, failure.Message, "injected")
		}
		c.step(Control{Job: id, Verb: Resume})
	}
}

// checkNothingIsLeft checks that the ledger agrees with the leader, that only
// the results remain, and that they go with their jobs.
func (c chaos) checkNothingIsLeft() {
	rest := func() {
		for range 4 {
			c.drain()
			c.tick(sweepLater)
		}
		c.drain()
	}
	rest()
	require.Equal(c.t, c.s.capture(), c.state.capture().Jobs)
	require.Len(c.t, c.store, 2*len(c.terms))
	for _, m := range c.machines {
		require.Empty(c.t, m.memory, m.Name)
	}
	for _, id := range c.jobs() {
		c.step(Control{Job: id, Verb: Remove})
	}
	rest()
	require.Empty(c.t, c.store)
	require.Empty(c.t, c.state.book.jobs)
}
