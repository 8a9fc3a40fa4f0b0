package sched

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/task"
)

// world is a cluster around a Scheduler. Whatever is under way in it is a move
// that may be made next, and a seed picks the order.
type world struct {
	t       testing.TB
	rng     *rand.Rand
	now     time.Time
	config  Config
	s       *Scheduler
	state   *State
	encode  bool // pass records through their encoding
	records [][]byte

	machines []*machine
	store    map[Ref]uint64
	broken   map[Ref]bool // by the test
	full     bool

	proposal *Record
	errands  []Action // Deletes and Sweeps
	log      []Action
	runs     int
	inspect  func() // after every step
}

type machine struct {
	Machine
	connected bool
	frozen    bool
	salt      uint64
	fail      func(Run) *task.Failure
	memory    map[Ref]uint64
	inbox     []Action
	outbox    []Event
	tasks     []Run
	saves     []Save
	finished  []Done
}

func newWorld(t testing.TB, seed uint64, planner plannerFunc) *world {
	w := &world{
		t:      t,
		rng:    rand.New(rand.NewPCG(seed, 1)),
		now:    time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC),
		state:  NewState(),
		store:  map[Ref]uint64{},
		broken: map[Ref]bool{},
		config: Config{Planner: planner, Grace: time.Second},
	}
	w.elect()
	return w
}

func (w *world) addMachine(name string, threads int, memory int64) *machine {
	m := &machine{Machine: Machine{Name: name, Kernel: "generic", Threads: threads, Memory: memory}, memory: map[Ref]uint64{}}
	w.machines = append(w.machines, m)
	w.connect(m)
	return m
}

func (w *world) machine(name string) *machine {
	return w.machines[slices.IndexFunc(w.machines, func(m *machine) bool { return m.Name == name })]
}

func (w *world) submit(id JobID, terms int, every time.Duration) {
	w.step(Submit{Ticket: 1, Job: Submission{ID: id, Root: fakeRoot(terms), CheckpointEvery: every}})
}

func (w *world) job(id JobID) JobStatus {
	status, _ := w.s.Job(id)
	return status
}

// elect replaces the leader. Its open record may or may not have been committed.
func (w *world) elect() {
	if w.proposal != nil && w.rng.IntN(2) == 0 {
		w.append(*w.proposal)
	}
	w.proposal = nil
	if w.encode {
		snapshot, err := w.state.Snapshot()
		require.NoError(w.t, err)
		w.state = NewState()
		require.NoError(w.t, w.state.Restore(snapshot))
	}
	w.config.Epoch++
	s, err := New(w.state, w.config, w.now)
	require.NoError(w.t, err)
	w.s = s
	for _, m := range w.machines {
		m.connected, m.inbox, m.outbox = false, nil, nil
	}
}

func (w *world) append(record Record) {
	if !w.encode {
		require.NoError(w.t, w.state.fold(record))
		return
	}
	data, err := record.MarshalBinary()
	require.NoError(w.t, err)
	w.records = append(w.records, data)
	require.NoError(w.t, w.state.Apply(data))
	require.NoError(w.t, w.state.Apply(data), "a repeat")
}

func compareRefs(a, b Ref) int {
	return cmp.Or(cmp.Compare(a.Attempt, b.Attempt), cmp.Compare(a.Value, b.Value), cmp.Compare(a.Index, b.Index))
}

func sortedRefs(m map[Ref]uint64) []Ref { return slices.SortedFunc(maps.Keys(m), compareRefs) }

// connect loses the messages on their way to and from m, and has it join.
func (w *world) connect(m *machine) {
	joined := Joined{Machine: m.Machine, Held: sortedRefs(m.memory), Finished: m.finished}
	for _, run := range m.tasks {
		joined.Running = append(joined.Running, run.Claim)
	}
	m.connected, m.inbox, m.outbox = true, nil, nil
	w.step(joined)
}

// disconnect has the leader give up on m, which goes on with what it was doing.
func (w *world) disconnect(m *machine) {
	m.connected, m.inbox = false, nil
	w.step(Left{m.Name})
}

func (m *machine) wipe() {
	m.memory, m.inbox, m.outbox, m.tasks, m.saves, m.finished = map[Ref]uint64{}, nil, nil, nil, nil, nil
}

func (w *world) step(event Event) {
	for _, action := range w.s.Step(w.now, event) {
		w.log = append(w.log, action)
		w.route(action)
	}
	if w.inspect != nil {
		w.inspect()
	}
}

func (w *world) route(action Action) {
	to := ""
	switch a := action.(type) {
	case Run:
		to = a.Worker
		w.runs++
	case Abort:
		to = a.Worker
	case Save:
		to = a.Worker
	case Drop:
		to = a.Worker
	case Propose:
		require.Nil(w.t, w.proposal, "two open records")
		w.proposal = &a.Record
	case Delete, Sweep:
		w.errands = append(w.errands, a)
	}
	if to != "" && w.machine(to).connected {
		w.machine(to).inbox = append(w.machine(to).inbox, action)
	}
}

func (w *world) tick(d time.Duration) {
	w.now = w.now.Add(d)
	w.step(Tick{})
}

// move makes one of the possible moves, and reports whether there was one.
func (w *world) move() bool {
	var moves []func()
	offer := func(possible bool, move func()) {
		if possible {
			moves = append(moves, move)
		}
	}
	offer(w.proposal != nil, w.commit)
	offer(len(w.errands) > 0, w.runErrand)
	for _, m := range w.machines {
		if m.frozen {
			continue
		}
		offer(len(m.inbox) > 0, m.receive)
		offer(len(m.outbox) > 0, func() {
			event := m.outbox[0]
			m.outbox = m.outbox[1:]
			w.step(event)
		})
		offer(len(m.saves) > 0, func() { w.save(m) })
		offer(len(m.tasks) > 0, func() { w.compute(m) })
	}
	if len(moves) > 0 {
		moves[w.rng.IntN(len(moves))]()
	}
	return len(moves) > 0
}

// until makes moves, and lets time pass when there are none, until done.
func (w *world) until(done func() bool) {
	w.t.Helper()
	for moves := 0; !done(); moves++ {
		if moves == 200_000 {
			require.Fail(w.t, "stuck", "%+v", w.s.Status())
		}
		if !w.move() {
			w.tick(time.Second)
		}
	}
}

func (w *world) untilState(state JobState) {
	w.t.Helper()
	w.until(func() bool { return w.job("a").State == state })
}

func (w *world) drain() {
	for w.move() {
	}
}

func (w *world) commit() {
	record := *w.proposal
	w.proposal = nil
	w.append(record)
	w.step(Committed{record.Seq})
}

func (w *world) runErrand() {
	i := w.rng.IntN(len(w.errands))
	errand := w.errands[i]
	w.errands = slices.Delete(w.errands, i, i+1)
	switch a := errand.(type) {
	case Delete:
		delete(w.store, a.Ref)
	case Sweep:
		w.step(Listed{Job: a.Job, Refs: slices.DeleteFunc(sortedRefs(w.store), func(ref Ref) bool { return ref.Job != a.Job })})
	}
}

func (m *machine) receive() {
	action := m.inbox[0]
	m.inbox = m.inbox[1:]
	switch a := action.(type) {
	case Run:
		m.tasks = append(m.tasks, a)
	case Save:
		m.saves = append(m.saves, a)
	case Drop:
		delete(m.memory, a.Ref)
	case Abort:
		if i := slices.IndexFunc(m.tasks, func(run Run) bool { return run.Claim == a.Claim }); i >= 0 {
			m.tasks = slices.Delete(m.tasks, i, i+1)
			m.outbox = append(m.outbox, Failed{Worker: m.Name, Claim: a.Claim})
		}
	}
}

var errFull = &task.Failure{Cause: task.StoreFull, Message: "no room"}

func missing(ref Ref) *task.Failure {
	return &task.Failure{Cause: task.BadInput, Message: "missing", Input: &task.Part{Value: ref.Value, Index: ref.Index}}
}

func (w *world) save(m *machine) {
	ref := m.saves[0].Ref
	m.saves = m.saves[1:]
	answer := Saved{Worker: m.Name, Ref: ref}
	switch content, ok := m.memory[ref]; {
	case !ok:
		answer.Failure = missing(ref)
	case w.full:
		answer.Failure = errFull
	default:
		w.store[ref] = content
		answer.Traffic = Traffic{WrittenRaw: partBytes, WrittenStored: partBytes / 2}
	}
	m.outbox = append(m.outbox, answer)
}

func (w *world) compute(m *machine) {
	run := m.tasks[0]
	m.tasks = m.tasks[1:]
	inputs, loaded, failure := w.read(m, run)
	if failure == nil && m.fail != nil {
		failure = m.fail(run)
	}
	if failure == nil && run.Claim.Write && w.full {
		failure = errFull
	}
	if failure != nil {
		m.outbox = append(m.outbox, Failed{Worker: m.Name, Claim: run.Claim, Failure: failure, Loaded: loaded})
		return
	}
	done := Done{Worker: m.Name, Claim: run.Claim, Loaded: loaded, Seconds: 1}
	for i, content := range fakeCompute(run.Node, run.Claim.Index, inputs, m.salt) {
		ref := run.Claim.Output(run.Node.Outputs[i])
		done.Headers = append(done.Headers, task.Header{Bytes: partBytes, Fingerprint: content})
		if run.Claim.Write {
			w.store[ref] = content
		}
		if run.Node.Access == task.Load {
			m.memory[ref] = content
			done.Made = append(done.Made, ref)
		}
	}
	m.finished = append(slices.Clip(m.finished[max(0, len(m.finished)-3):]), done)
	m.outbox = append(m.outbox, done)
}

func (w *world) read(m *machine, run Run) (inputs []uint64, loaded []Ref, failure *task.Failure) {
	for _, operand := range run.Operands {
		content, ok := m.memory[operand.Ref]
		if !ok {
			if content, ok = w.store[operand.Ref]; !ok {
				return nil, loaded, missing(operand.Ref)
			}
			m.memory[operand.Ref] = content
			loaded = append(loaded, operand.Ref)
		}
		inputs = append(inputs, content)
	}
	for _, stored := range run.Stored {
		var sum uint64
		for index, attempt := range stored.Attempts {
			ref := Ref{run.Claim.Job, stored.Value, index, attempt}
			content, ok := w.store[ref]
			if !ok {
				return nil, nil, missing(ref)
			}
			sum = (sum + content) % prime
		}
		inputs = append(inputs, sum)
	}
	if run.Node.Access == task.Ranges {
		inputs = regroup(run, inputs)
	}
	return inputs, loaded, nil
}

// result reads a job's pieces as a client would, and reports one that is missing.
func (w *world) result(id JobID) (contents []uint64, whole bool) {
	result, ok := w.s.Result(id)
	if !ok {
		return nil, false
	}
	for _, piece := range result.Header.Holds {
		location := result.Parts[piece]
		content, ok := w.store[location.Ref]
		if !location.Saved {
			content, ok = w.machines[0].memory[location.Ref]
		}
		if !ok {
			w.step(Damaged{location.Ref, "missing"})
			return nil, false
		}
		contents = append(contents, content)
	}
	return contents, true
}

// finish runs a fake job to its end and checks its result.
func (w *world) finish(id JobID, terms int) {
	w.t.Helper()
	var contents []uint64
	w.until(func() (whole bool) {
		if j := w.s.index[id]; j.State == JobFailed {
			require.Fail(w.t, "the job failed", j.Failure.Message)
		}
		contents, whole = w.result(id)
		return whole
	})
	require.Equal(w.t, []uint64{squares(0, terms), 2 * squares(0, terms)}, contents)
}

// logged returns the actions of one type so far.
func logged[T Action](w *world) []T {
	var actions []T
	for _, action := range w.log {
		if a, ok := action.(T); ok {
			actions = append(actions, a)
		}
	}
	return actions
}
