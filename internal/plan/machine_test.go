package plan

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/internal/kernel"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// machine plays plans through in order, with a map for a store. Every node and
// header passes through JSON, as it does in a cluster.
type machine struct {
	t         testing.TB
	resources Resources
	runner    *task.Runner
	next      task.ValueID
	headers   map[task.ValueID][]task.Header
	stored    map[task.Part][]byte
	makers    map[task.ValueID]task.Node

	tasks    map[task.Kind]int
	repaired int
	observe  func(node task.Node, cost Cost, run func())
}

var (
	roomy = Resources{Workers: 1, Threads: 1, Memory: 1 << 34, Grain: 60}
	// cramped has no room for a product of 2,000 digits.
	cramped = Resources{Workers: 1, Threads: 1, Memory: 12 << 10, Grain: 60}
)

func newMachine(t testing.TB, resources Resources) *machine {
	runner, err := task.NewRunner(kernel.Auto, resources.Threads)
	require.NoError(t, err)
	return &machine{
		t: t, resources: resources, runner: runner, next: 1,
		headers: map[task.ValueID][]task.Header{}, stored: map[task.Part][]byte{},
		makers: map[task.ValueID]task.Node{}, tasks: map[task.Kind]int{},
		observe: func(_ task.Node, _ Cost, run func()) { run() },
	}
}

func throughJSON[T any](t testing.TB, value T) (decoded T) {
	text, err := json.Marshal(value)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &decoded))
	return decoded
}

func (m *machine) play(node task.Node) error {
	var inputs []Input
	for _, id := range node.Inputs {
		require.Contains(m.t, m.headers, id, "a node of kind %s reads a value before it is made", node.Op.Kind)
		inputs = append(inputs, Input{ID: id, Parts: m.headers[id]})
	}
	decision, err := New().Decide(node, inputs, m.resources, m.next)
	if err != nil {
		return err
	}
	if decision.Expansion == nil {
		require.NotEqual(m.t, task.Headers, node.Access)
		require.LessOrEqual(m.t, decision.Cost.Memory, m.resources.Memory, node.Op.Kind)
		m.observe(node, decision.Cost, func() { err = m.run(node) })
		return err
	}
	expansion := throughJSON(m.t, *decision.Expansion)
	m.next = expansion.Next
	if expansion.Fault != "" {
		m.repaired++
	}
	for _, known := range expansion.Known {
		m.headers[known.ID] = []task.Header{known.Header}
	}
	for _, child := range expansion.Nodes {
		if err := m.play(child); err != nil {
			return err
		}
	}
	return nil
}

// run computes a node's tasks. Like the scheduler, it repeats one whose check
// fails, and makes a bad input again.
func (m *machine) run(node task.Node) error {
	for _, id := range node.Outputs {
		m.headers[id], m.makers[id] = make([]task.Header, node.Tasks()), node
	}
	for index := range node.Tasks() {
		err := m.attempt(node, index)
		var failure *task.Failure
		for tries := 0; tries < 3 && errors.As(err, &failure); tries++ {
			m.repaired++
			if failure.Cause == task.BadInput {
				if err := m.run(m.makers[failure.Input.Value]); err != nil {
					return err
				}
			}
			err = m.attempt(node, index)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *machine) attempt(node task.Node, index int) error {
	m.tasks[node.Op.Kind]++
	var inputs []*task.Value
	for _, id := range node.Inputs {
		if node.Access != task.Load {
			break
		}
		part := task.Part{Value: id}
		value, err := m.runner.Load(part, m.headers[id][0], func(dst []byte) error {
			copy(dst, m.stored[part])
			return nil
		})
		if err != nil {
			return err
		}
		defer value.Free()
		inputs = append(inputs, value)
	}
	outputs, err := m.runner.Run(context.Background(), node, index, inputs, mapStorage{m, node, index})
	for i, output := range outputs {
		m.headers[node.Outputs[i]][index] = throughJSON(m.t, output.Header)
		if node.Access == task.Load {
			m.stored[task.Part{Value: node.Outputs[i], Index: index}] = bytes.Clone(output.Bytes())
		}
		output.Free()
	}
	return err
}

type mapStorage struct {
	*machine
	node  task.Node
	index int
}

func (s mapStorage) ReadAt(_ context.Context, part task.Part, dst []byte, offset int64) error {
	declared := func(id task.ValueID) bool {
		return id == part.Value || slices.Contains(s.headers[id][0].Holds, part.Value)
	}
	if !slices.ContainsFunc(s.node.Inputs, declared) {
		return errors.New("a task read a value that is not among its inputs")
	}
	copy(dst, s.stored[part][offset:][:len(dst)])
	return nil
}

func (s mapStorage) Write(_ context.Context, output, _ int, data ...[]byte) error {
	s.stored[task.Part{Value: s.node.Outputs[output], Index: s.index}] = slices.Concat(data...)
	return nil
}

func request(t testing.TB, text string, digits int64, base int, level task.Level) task.Request {
	parsed, err := expr.Parse(text)
	require.NoError(t, err)
	return task.Request{Expr: parsed.String(), Digits: digits, Base: base, Verify: level}
}

// job plays a whole job and returns its text.
func (m *machine) job(request task.Request) (string, *task.Outcome, error) {
	root, err := Root(request)
	if err == nil {
		err = m.play(throughJSON(m.t, root))
	}
	if err != nil {
		return "", nil, err
	}
	outcome := m.headers[0][0].Outcome
	var digits []byte
	for _, piece := range outcome.Pieces {
		digits = append(digits, m.stored[task.Part{Value: piece.Value}]...)
	}
	text := string(digits[:outcome.IntegerDigits]) + "." + string(digits[outcome.IntegerDigits:])
	if outcome.Negative {
		text = "-" + text
	}
	return text, outcome, nil
}
