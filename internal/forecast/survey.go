package forecast

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// What the ledger takes for a task, and for each part that it makes, in bytes.
const (
	ledgerPerTask = 250
	ledgerPerPart = 300
)

// bulk is the size of some values.
type bulk struct{ bytes, parts float64 }

func (a bulk) plus(b bulk, scale float64) bulk {
	return bulk{a.bytes + scale*b.bytes, a.parts + scale*b.parts}
}

func (a bulk) atLeast(b bulk) bulk { return bulk{max(a.bytes, b.bytes), max(a.parts, b.parts)} }

// summary is what a node costs, with all that it is expanded into.
type summary struct {
	usage
	span    float64 // seconds, if it had the cluster to itself
	tasks   float64
	traffic float64
	ledger  float64
	memory  int64
	// The most that it adds to the live values, if its inputs outlive it and if
	// they go after their last readers within it.
	peakKeeping, peakFreeing bulk
}

func (s *summary) add(child summary, scale float64) {
	s.usage.add(child.usage, scale)
	s.tasks += scale * child.tasks
	s.traffic += scale * child.traffic
	s.ledger += scale * child.ledger
	s.memory = max(s.memory, child.memory)
}

func (s *summary) scaled(scale float64) summary {
	scaled := summary{
		span:        scale * s.span,
		peakKeeping: bulk{}.plus(s.peakKeeping, scale),
		peakFreeing: bulk{}.plus(s.peakFreeing, scale),
	}
	scaled.add(*s, scale)
	return scaled
}

// likeness is shared by nodes whose costs are in proportion to their Work.
type likeness struct {
	kind            task.Kind
	phase           task.Phase
	access          task.Access
	inputs, outputs int
	work, bytes     int // logarithms
}

type sample struct {
	summary
	work float64
}

// modelled is a value with a single header for all of its parts.
type modelled struct {
	header task.Header
	bulk
}

type surveyor struct {
	cluster *Cluster
	planner plan.Planner
	next    task.ValueID
	values  map[task.ValueID]modelled
	samples map[likeness]sample
}

func survey(root task.Node, cluster *Cluster) (Forecast, error) {
	s := surveyor{cluster, plan.New(), 1, map[task.ValueID]modelled{}, map[likeness]sample{}}
	whole, err := s.visit(root)
	if err != nil {
		return Forecast{}, err
	}
	forecast := Forecast{
		Method:        Surveyed,
		Seconds:       whole.span,
		Memory:        whole.memory,
		Store:         whole.peakFreeing.bytes,
		Traffic:       whole.traffic,
		Tasks:         math.Round(whole.tasks),
		LedgerWritten: whole.ledger,
		LedgerPeak:    whole.peakFreeing.parts * ledgerPerPart,
	}
	forecast.divide(whole.usage, cluster.Workers)
	return forecast, nil
}

func (s *surveyor) bulkOf(ids []task.ValueID) (total bulk) {
	for _, id := range ids {
		total = total.plus(s.values[id].bulk, 1)
	}
	return total
}

// visit returns n's summary and defines its outputs.
func (s *surveyor) visit(n task.Node) (summary, error) {
	inputs := make([]plan.Input, len(n.Inputs))
	for i, id := range n.Inputs {
		inputs[i] = plan.Input{ID: id, Parts: []task.Header{s.values[id].header}}
	}
	switch {
	case slices.Contains([]task.Kind{task.Compute, task.Convert, task.Join, task.Conclude}, n.Op.Kind):
		return s.decide(n, inputs)
	case n.Op.Pending != nil && n.Op.Pending.Sum != nil:
		// All that is left is to check the residues of every part.
		s.model(n, inputs)
		return summary{}, nil
	case n.Op.Pending != nil || n.Width > 0 || n.Work == 0:
		return s.decideAndModel(n, inputs)
	}

	const steps = 8 // for each factor of e
	like := likeness{
		n.Op.Kind, n.Phase, n.Access, len(n.Inputs), len(n.Outputs),
		int(steps * math.Log(n.Work)), int(steps * math.Log1p(s.bulkOf(n.Inputs).bytes)),
	}
	if known, ok := s.samples[like]; ok {
		s.model(n, inputs)
		return known.scaled(n.Work / known.work), nil
	}
	whole, err := s.decideAndModel(n, inputs)
	s.samples[like] = sample{whole, n.Work}
	return whole, err
}

func (s *surveyor) decideAndModel(n task.Node, inputs []plan.Input) (summary, error) {
	whole, err := s.decide(n, inputs)
	if err == nil {
		s.model(n, inputs)
	}
	return whole, err
}

// model defines n's outputs as if one worker had made them. The planner reads a
// number of one huge part as it does a sharded one.
func (s *surveyor) model(n task.Node, inputs []plan.Input) {
	headers := plan.Model(n, inputs, n.Tasks()/2)
	for i, id := range n.Outputs {
		value := modelled{headers[i], bulk{float64(n.Tasks()) * float64(headers[i].Bytes), float64(n.Tasks())}}
		if memory := float64(s.cluster.Memory); n.Width == 0 && value.bytes > memory/8 {
			value.parts = max(float64(s.cluster.Workers), 2*value.bytes/memory)
		}
		s.values[id] = value
	}
}

func (s *surveyor) decide(n task.Node, inputs []plan.Input) (summary, error) {
	decision, err := s.planner.Decide(n, inputs, s.cluster.resources(), s.next)
	if err != nil {
		return summary{}, err
	}
	if decision.Expansion != nil {
		return s.expand(n, decision.Expansion)
	}
	s.model(n, inputs)
	cost, tasks, made := decision.Cost, float64(n.Tasks()), s.bulkOf(n.Outputs)
	moved := float64(cost.Read) + float64(cost.Written)
	if n.Access == task.Load && s.cluster.Workers > 1 {
		moved = s.bulkOf(n.Inputs).bytes + made.bytes
	}
	computing, moving := s.cluster.computeSeconds(n.Op.Kind, cost.Work), moved/s.cluster.Network
	whole := summary{
		span:        math.Ceil(tasks/float64(s.cluster.Workers)) * (computing + moving),
		tasks:       tasks,
		traffic:     tasks * moved,
		ledger:      tasks * float64(ledgerPerTask+ledgerPerPart*len(n.Outputs)),
		memory:      cost.Memory,
		peakKeeping: made,
		peakFreeing: made,
	}
	whole.addTask(n.Phase, tasks*computing, tasks*moving)
	return whole, nil
}

func (s *surveyor) expand(n task.Node, e *plan.Expansion) (summary, error) {
	s.next = e.Next
	for _, known := range e.Known {
		s.values[known.ID] = modelled{known.Header, s.bulkOf(known.Header.Holds)}
	}
	var whole summary
	if encoded, err := json.Marshal(e.Nodes); err == nil {
		whole.ledger = float64(ledgerPerTask + len(encoded))
	}
	children := make([]summary, len(e.Nodes))
	ready := map[task.ValueID]float64{}
	for i, child := range e.Nodes {
		var err error
		if children[i], err = s.visit(child); err != nil {
			return summary{}, err
		}
		whole.add(children[i], 1)
		var start float64
		for _, id := range child.Inputs {
			start = max(start, ready[id])
		}
		for _, id := range child.Outputs {
			ready[id] = start + children[i].span
		}
		whole.span = max(whole.span, start+children[i].span)
	}
	whole.span = max(whole.span, whole.busy()/float64(s.cluster.Workers))
	whole.peakKeeping = s.peak(e.Nodes, children, slices.Concat(n.Inputs, n.Outputs))
	whole.peakFreeing = s.peak(e.Nodes, children, n.Outputs)
	return whole, nil
}

// peak returns the most that nodes, run in order, add to the live values. All but
// the kept values go after their last readers.
func (s *surveyor) peak(nodes []task.Node, summaries []summary, kept []task.ValueID) (peak bulk) {
	last := map[task.ValueID]int{}
	for i, n := range nodes {
		for _, id := range slices.Concat(n.Inputs, n.Outputs) {
			last[id] = i
		}
		if n.Pin {
			kept = slices.Concat(kept, n.Outputs)
		}
	}
	for _, id := range kept {
		last[id] = len(nodes)
	}
	var live bulk
	for i, n := range nodes {
		dying := func(ids []task.ValueID) bulk {
			return s.bulkOf(slices.DeleteFunc(slices.Clone(ids), func(id task.ValueID) bool { return last[id] != i }))
		}
		freed := dying(n.Inputs).bytes / max(s.bulkOf(n.Inputs).bytes, 1)
		peak = peak.atLeast(live.plus(summaries[i].peakKeeping, 1-freed).plus(summaries[i].peakFreeing, freed))
		live = live.plus(s.bulkOf(n.Outputs), 1).plus(dying(n.Inputs), -1).plus(dying(n.Outputs), -1)
	}
	return peak
}
