package sched

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

const ample = 100 * partBytes

// cluster returns a world with workers of one thread, named w0, w1 and so on,
// whose invariants are checked at every step.
func cluster(t *testing.T, planner plannerFunc, memories ...int64) *world {
	w := newWorld(t, 1, planner)
	w.encode = true
	w.inspect = func() { require.NoError(t, w.violation()) }
	for i, memory := range memories {
		w.addMachine(fmt.Sprint("w", i), 1, memory)
	}
	return w
}

// flat plans a job as the nodes that build adds, and a last one that reads the
// values that it returns.
func flat(build func(d *draft) []task.ValueID) plannerFunc {
	return func(n task.Node, _ []plan.Input, _ plan.Resources, next task.ValueID) (plan.Decision, error) {
		if name, _ := parseOp(n.Op); name != "job" {
			return asIs(n)
		}
		d := &draft{plan.Expansion{Next: next}}
		d.add(op("add"), task.Load, build(d), n.Outputs)
		return d.decision()
	}
}

// leaf adds a node that has no inputs.
func (d *draft) leaf(label int) *task.Node {
	return d.add(op("direct", 0, label), task.Load, nil, ids(d.fresh()))
}

func (w *world) untilTasks(id JobID, tasks int64) {
	w.until(func() bool { return w.job(id).Counters.Tasks >= tasks })
}

func kindsRun(w *world) (kinds []task.Kind) {
	for _, run := range logged[Run](w) {
		kinds = append(kinds, run.Node.Op.Kind)
	}
	return kinds
}

func TestOneMachineTouchesNeitherStoreNorLedger(t *testing.T) {
	w := newWorld(t, 1, fakePlan)
	w.s.config.Linger = time.Hour
	m := w.addMachine("local", 1, ample)
	m.Local = true
	w.connect(m)
	w.step(Submit{Job: Submission{ID: "a", Root: fakeRoot(12), CheckpointEvery: AutoCheckpoint, InMemory: true}})
	w.finish("a", 12)

	assert.Greater(t, w.runs, 30)
	assert.Empty(t, logged[Save](w))
	assert.Empty(t, logged[Propose](w))
	assert.Equal(t, []Settled{{"a", JobDone}}, logged[Settled](w))
	w.drain()
	assert.Len(t, m.memory, 2, "only the result is left")
}

func TestOneWorkerGoesDepthFirstAndTheTreeStaysSmall(t *testing.T) {
	w := newWorld(t, 1, fakePlan)
	w.addMachine("w", 1, ample)
	w.submit("a", 256, 0)
	var nodes, stored int
	var progress []float64
	w.inspect = func() {
		nodes = max(nodes, len(w.s.index["a"].nodes))
		progress = append(progress, w.job("a").Progress)
		if w.proposal == nil && len(w.errands) == 0 {
			stored = max(stored, len(w.store))
		}
	}
	w.finish("a", 256)

	assert.Greater(t, w.runs, 700)
	assert.Less(t, nodes, 80)
	assert.Less(t, stored, 25)
	assert.IsNonDecreasing(t, progress)
	assert.InDelta(t, 1, progress[len(progress)-1], 0)
	assert.Zero(t, w.job("a").Counters.Repeated)
}

func TestTheLongestChainGoesFirstWhenWorkersAreShort(t *testing.T) {
	w := cluster(t, flat(func(d *draft) []task.ValueID {
		short, alsoShort, long := d.leaf(1).Outputs[0], d.leaf(2).Outputs[0], d.leaf(3).Outputs[0]
		end := d.fresh()
		d.add(op("add"), task.Load, ids(long), ids(end)).Work = 100
		return ids(short, alsoShort, end)
	}), ample, ample)
	w.submit("a", 1, AutoCheckpoint)
	assert.Equal(t, []task.Kind{"direct 0 3", "direct 0 1"}, kindsRun(w))
}

func TestATaskRunsWhereItsOperandsAre(t *testing.T) {
	w := cluster(t, flat(func(d *draft) []task.ValueID {
		last := d.leaf(5).Outputs
		for range 10 {
			last = d.add(op("add"), task.Load, last, ids(d.fresh())).Outputs
		}
		return last
	}), ample, ample, ample)
	w.submit("a", 1, AutoCheckpoint)
	w.untilState(JobDone)
	assert.Len(t, w.job("a").Counters.Workers, 1)
	assert.Len(t, logged[Save](w), 1, "only the result")
}

func TestTheSecondFormulaPrefersAnotherWorker(t *testing.T) {
	w := cluster(t, flat(func(d *draft) []task.ValueID {
		first := d.leaf(1).Outputs[0]
		second := d.add(op("add"), task.Ranges, ids(first), ids(d.fresh()))
		second.Independent = true
		return second.Outputs
	}), ample)
	w.submit("a", 1, AutoCheckpoint)
	w.step(Control{Job: "a", Verb: Pause})
	w.drain()
	w.addMachine("fresh", 1, ample)
	w.step(Control{Job: "a", Verb: Resume})
	assert.Equal(t, "fresh", logged[Run](w)[1].Worker)
}

func TestMemoryIsNeverExceeded(t *testing.T) {
	w := cluster(t, fakePlan, shardBelow)
	checked := w.inspect
	w.inspect = func() {
		checked()
		require.LessOrEqual(t, int64(len(w.machines[0].memory))*partBytes, int64(shardBelow))
	}
	w.submit("a", 32, AutoCheckpoint)
	w.finish("a", 32)
	assert.Greater(t, len(logged[Save](w)), 2, "values were spilled")
}

func TestCheckpointsComeOnTimeAndStretchWhenSlow(t *testing.T) {
	w := cluster(t, fakePlan, ample)
	w.submit("a", 32, AutoCheckpoint)
	w.untilTasks("a", 3)
	w.tick(59 * time.Second)
	require.Empty(t, logged[Save](w))
	w.tick(time.Second)
	saves := len(logged[Save](w))
	require.Positive(t, saves)

	w.tick(10 * time.Second)
	w.until(func() bool { return w.s.index["a"].saving == 0 })
	w.untilTasks("a", w.job("a").Counters.Tasks+3)
	w.tick(189 * time.Second)
	assert.Len(t, logged[Save](w), saves, "10 s of saving buy 200 s")
	w.tick(time.Second)
	assert.Greater(t, len(logged[Save](w)), saves)
}

// powerCut ends every process, and starts them again.
func (w *world) powerCut() {
	w.elect()
	for _, m := range w.machines {
		m.wipe()
		w.connect(m)
	}
}

func TestSuspendSavesEverything(t *testing.T) {
	w := cluster(t, fakePlan, ample, ample)
	w.submit("a", 32, AutoCheckpoint)
	w.untilTasks("a", 20)
	w.step(Suspend{})
	w.until(func() bool { return len(logged[Suspended](w)) > 0 })
	require.NoError(t, logged[Suspended](w)[0].Err)
	before := w.job("a").Progress

	w.powerCut()
	assert.InDelta(t, before, w.job("a").Progress, 0)
	w.finish("a", 32)
	assert.Zero(t, w.job("a").Counters.Repeated)
	assert.Equal(t, 1, w.job("a").Counters.Resumes)
}

func TestSuspendSaysWhenItCouldNotSave(t *testing.T) {
	w := cluster(t, fakePlan, ample)
	w.submit("a", 32, AutoCheckpoint)
	w.untilTasks("a", 5)
	w.full = true
	w.step(Suspend{})
	w.drain()
	assert.Equal(t, []Suspended{{errFull}}, logged[Suspended](w))
}

func TestANewLeaderAdoptsWhatWorkersHoldAndRun(t *testing.T) {
	undisturbed := cluster(t, fakePlan, ample)
	undisturbed.submit("a", 16, AutoCheckpoint)
	undisturbed.finish("a", 16)

	w := cluster(t, fakePlan, ample)
	m := w.machines[0]
	w.submit("a", 16, AutoCheckpoint)
	for _, answered := range []bool{false, true} {
		w.untilTasks("a", w.job("a").Counters.Tasks+10)
		w.until(func() bool { return len(m.tasks) > 0 && w.proposal == nil })
		if answered {
			w.compute(m)
		}
		w.elect()
		w.connect(m)
	}
	w.finish("a", 16)
	assert.Equal(t, undisturbed.runs, w.runs)
}

func TestALeavingWorkerHandsItsValuesOver(t *testing.T) {
	w := cluster(t, fakePlan, ample)
	w.submit("a", 16, AutoCheckpoint)
	w.untilTasks("a", 10)
	w.step(Leaving{"w0"})
	w.until(func() bool { return len(logged[Release](w)) > 0 })
	before := w.job("a").Progress
	w.disconnect(w.machines[0])
	assert.InDelta(t, before, w.job("a").Progress, 0)
	assert.Equal(t, "there are no workers", w.job("a").Waiting)
	assert.Zero(t, w.job("a").Counters.FaultCount)

	w.addMachine("next", 1, ample)
	w.finish("a", 16)
}

func TestAJobResumesWithLessMemory(t *testing.T) {
	for tasks := int64(1); tasks < 40; tasks += 3 {
		w := cluster(t, fakePlan, 5*partBytes, 5*partBytes)
		w.submit("a", 8, 0)
		w.untilTasks("a", tasks)
		w.machines = w.machines[:1]
		w.machines[0].Memory = 3 * partBytes
		w.powerCut()
		w.finish("a", 8)
	}
}

func TestAnOversizedTaskWaitsForALargerWorker(t *testing.T) {
	w := cluster(t, flat(func(d *draft) []task.ValueID { return d.leaf(1).Outputs }), partBytes)
	w.submit("a", 1, AutoCheckpoint)
	w.drain()
	assert.Equal(t, "a task needs a worker with 20 B of memory to spare", w.job("a").Waiting)
	w.addMachine("large", 1, ample)
	w.untilState(JobDone)
}

func TestJobsRunInOrderAndObeyCommands(t *testing.T) {
	w := cluster(t, fakePlan, ample)
	for _, id := range []JobID{"a", "b", "c", "retry-of-a"} {
		w.step(Submit{Ticket: 1, Job: Submission{ID: id, Key: string(id[len(id)-1:]), Root: fakeRoot(8), CheckpointEvery: AutoCheckpoint}})
	}
	require.Empty(t, logged[Reply](w), "not before the ledger has them")
	w.until(func() bool { return len(logged[Reply](w)) == 4 })
	assert.Equal(t, JobID("a"), logged[Reply](w)[3].Job)
	assert.Len(t, w.s.Status().Jobs, 3)
	assert.Equal(t, "job a runs first", w.job("b").Waiting)

	w.untilTasks("a", 4)
	w.step(Control{Job: "a", Verb: Pause})
	w.untilTasks("b", 4)
	w.step(Control{Job: "b", Verb: Cancel})
	w.finish("c", 8)
	w.drain()
	assert.Subset(t, logged[Settled](w), []Settled{{"a", JobPaused}, {"b", JobCancelled}, {"c", JobDone}})
	assert.False(t, slices.ContainsFunc(sortedRefs(w.store), func(ref Ref) bool { return ref.Job == "b" }))

	w.powerCut()
	w.step(Control{Job: "a", Verb: Resume})
	w.finish("a", 8)
	assert.Zero(t, w.job("a").Counters.Repeated)

	assert.ErrorIs(t, w.s.control("a", Pause), ErrState)
	assert.ErrorIs(t, w.s.control("b", Resume), ErrState)
	assert.ErrorIs(t, w.s.control("z", Cancel), ErrNoJob)
	assert.NoError(t, w.s.control("b", Cancel))
}

// BenchmarkWideJob reports the cost of a task with 1000 workers and 10^5 live nodes.
func BenchmarkWideJob(b *testing.B) {
	const tasks = 100_000
	planner := flat(func(d *draft) (all []task.ValueID) {
		for range tasks {
			all = append(all, d.leaf(1).Outputs...)
		}
		return all[:1]
	})
	for b.Loop() {
		s, err := New(NewState(), Config{Planner: planner, Epoch: 1}, time.Time{})
		require.NoError(b, err)
		for i := range 1000 {
			s.Step(time.Time{}, Joined{Machine: Machine{Name: fmt.Sprint(i), Memory: ample}})
		}
		pending := s.Step(time.Time{}, Submit{Job: Submission{ID: "a", Root: fakeRoot(1)}})
		for ; len(pending) > 0; pending = pending[1:] {
			switch a := pending[0].(type) {
			case Run:
				done := Done{Worker: a.Worker, Claim: a.Claim, Headers: []task.Header{{Bytes: 1}}}
				pending = append(pending, s.Step(time.Time{}, done)...)
			case Propose:
				pending = append(pending, s.Step(time.Time{}, Committed{a.Record.Seq})...)
			}
		}
		require.Equal(b, JobDone, s.index["a"].State)
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*tasks), "µs/task")
}
