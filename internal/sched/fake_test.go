package sched

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/ludolph-cluster/ludolph/internal/plan"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// The fake job sums the squares below n as a fraction P/Q modulo a prime. Like
// the real series, its P and Q share a factor that depends on how the sum was
// cut up, so that a P and a Q of different expansions give a wrong quotient. A
// part's content is its fingerprint, and a sharded value is the sum of those
// that it holds.

const (
	prime     = 1<<61 - 1
	partBytes = 10
)

func mulMod(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, prime)
}

func divMod(a, b uint64) uint64 {
	inverse := new(big.Int).ModInverse(new(big.Int).SetUint64(b), big.NewInt(prime))
	if inverse == nil {
		return 0
	}
	return mulMod(a, inverse.Uint64())
}

func squares(from, to int) (sum uint64) {
	for k := from; k < to; k++ {
		sum += uint64(k * k)
	}
	return sum
}

func op(name string, args ...int) task.Op {
	for _, arg := range args {
		name += " " + strconv.Itoa(arg)
	}
	return task.Op{Kind: task.Kind(name)}
}

func parseOp(o task.Op) (name string, args []int) {
	fields := strings.Fields(string(o.Kind))
	for _, field := range fields[1:] {
		arg, _ := strconv.Atoi(field)
		args = append(args, arg)
	}
	return fields[0], args
}

func fakeRoot(terms int) task.Node {
	return task.Node{Op: op("job", terms), Outputs: ids(0), Access: task.Headers, Phase: task.PhaseSeries, Work: float64(terms)}
}

func ids(list ...task.ValueID) []task.ValueID { return list }

// draft builds an expansion.
type draft struct{ plan.Expansion }

func (d *draft) fresh() task.ValueID {
	d.Next++
	return d.Next - 1
}

func (d *draft) add(o task.Op, access task.Access, in, out []task.ValueID) *task.Node {
	d.Nodes = append(d.Nodes, task.Node{Op: o, Inputs: in, Outputs: out, Access: access, Phase: task.PhaseSeries, Work: 1})
	return &d.Nodes[len(d.Nodes)-1]
}

func (d *draft) decision() (plan.Decision, error) { return plan.Decision{Expansion: &d.Expansion}, nil }

type plannerFunc func(task.Node, []plan.Input, plan.Resources, task.ValueID) (plan.Decision, error)

func (f plannerFunc) Decide(n task.Node, in []plan.Input, r plan.Resources, next task.ValueID) (plan.Decision, error) {
	return f(n, in, r, next)
}

func asIs(n task.Node) (plan.Decision, error) {
	return plan.Decision{Cost: plan.Cost{Work: 1, Memory: taskMemory(n), Written: int64(n.Width) * partBytes}}, nil
}

func taskMemory(n task.Node) int64 {
	if n.Access == task.Ranges {
		return int64(max(n.Width, 2)) * partBytes
	}
	return int64(len(n.Inputs)+len(n.Outputs)) * partBytes
}

// shardBelow is the memory under which products are made in the store.
const shardBelow = 6 * partBytes

func fakePlan(n task.Node, in []plan.Input, r plan.Resources, next task.ValueID) (plan.Decision, error) {
	d := &draft{plan.Expansion{Next: next}}
	name, args := parseOp(n.Op)
	sharded := false
	for _, input := range in {
		sharded = sharded || len(input.Parts[0].Holds) > 0
	}
	switch {
	case name == "job":
		d.job(args[0], n.Outputs[0])
	case name == "sum" && args[1]-args[0] > 1+r.Threads:
		d.split(args[0], args[0]+1+(args[1]-args[0]-2)/(1+r.Workers%3), args[1], n.Outputs)
	case name == "mul" && (sharded || r.Memory < shardBelow):
		d.shardedProduct(n, in, min(1+2*r.Workers, int(r.Memory/partBytes)))
	case name == "spread" && r.Memory < int64(args[0])*partBytes:
		return plan.Decision{}, &plan.Refusal{Reason: plan.TooLarge, Message: "the injected memory is too small for the wave"}
	case name == "hold":
		d.Known = []plan.Known{{ID: n.Outputs[0], Header: task.Header{Holds: n.Inputs}}}
	case name == "view" && sharded:
		d.Known = []plan.Known{{ID: n.Outputs[0], Header: in[0].Parts[0]}}
	case name == "view":
		d.add(op("add"), task.Load, n.Inputs, n.Outputs)
	case n.Access == task.Load && sharded:
		d.gather(n, in)
	default:
		return asIs(n)
	}
	return d.decision()
}

// job reads P and Q at different times, which is where mixing would show.
func (d *draft) job(terms int, out task.ValueID) {
	p, q, inverse, first, second := d.fresh(), d.fresh(), d.fresh(), d.fresh(), d.fresh()
	pieces := ids(d.fresh(), d.fresh())
	d.add(op("sum", 0, terms), task.Load, nil, ids(p, q)).Work = float64(terms)
	d.add(op("invert"), task.Load, ids(q), ids(inverse))
	d.add(op("mul"), task.Load, ids(p, inverse), ids(first)).Pin = terms%2 == 0
	d.add(op("direct", 0, terms), task.Load, nil, ids(second)).Independent = true
	d.add(op("add"), task.Load, ids(first), pieces[:1]).Phase = task.PhaseRadix
	d.add(op("add"), task.Load, ids(first, second), pieces[1:]).Phase = task.PhaseVerify
	d.add(op("hold"), task.Headers, pieces, ids(out)).Work = 0
}

func (d *draft) split(from, middle, to int, out []task.ValueID) {
	p1, q1, p2, q2, left, right, q := d.fresh(), d.fresh(), d.fresh(), d.fresh(), d.fresh(), d.fresh(), d.fresh()
	d.add(op("sum", from, middle), task.Load, nil, ids(p1, q1)).Work = float64(middle - from)
	d.add(op("sum", middle, to), task.Load, nil, ids(p2, q2)).Work = float64(to - middle)
	d.add(op("mul"), task.Load, ids(p1, q2), ids(left))
	d.add(op("mul"), task.Load, ids(p2, q1), ids(right))
	d.add(op("add"), task.Load, ids(left, right), out[:1])
	d.add(op("mul"), task.Load, ids(q1, q2), ids(q))
	d.add(op("view"), task.Headers, ids(q), out[1:])
}

// shardedProduct notes in the op of its wave which values make up the first factor.
func (d *draft) shardedProduct(n task.Node, in []plan.Input, width int) {
	args := []int{width, int(in[0].ID)}
	for _, id := range in[0].Parts[0].Holds {
		args = append(args, int(id))
	}
	scratch, shards := d.fresh(), ids(d.fresh(), d.fresh())
	wave := d.add(op("spread", args...), task.Ranges, n.Inputs, ids(scratch))
	wave.Width, wave.Scratch = width, true
	d.add(op("shard", 0, width), task.Ranges, ids(scratch), shards[:1])
	d.add(op("shard", 1, width), task.Ranges, ids(scratch), shards[1:])
	d.add(op("hold"), task.Headers, shards, n.Outputs)
}

// gather reads the values that n's inputs hold by their own ids.
func (d *draft) gather(n task.Node, in []plan.Input) {
	var whole []task.ValueID
	for _, input := range in {
		id := input.ID
		if holds := input.Parts[0].Holds; len(holds) > 0 {
			id = d.fresh()
			d.add(op("add"), task.Load, holds, ids(id))
		}
		whole = append(whole, id)
	}
	d.add(n.Op, task.Load, whole, n.Outputs)
}

// regroup adds up the contents of the values in run.Stored by input.
func regroup(run Run, contents []uint64) []uint64 {
	name, args := parseOp(run.Node.Op)
	if name != "spread" {
		return contents
	}
	factors := make([]uint64, 2)
	for i, stored := range run.Stored {
		factor := step(false, !slices.Contains(args[1:], int(stored.Value)))
		factors[factor] = (factors[factor] + contents[i]) % prime
	}
	return factors
}

// fakeCompute returns the contents of a task's outputs. A salt other than 0
// stands for a release that cancels other factors.
func fakeCompute(n task.Node, index int, in []uint64, salt uint64) []uint64 {
	name, args := parseOp(n.Op)
	switch name {
	case "sum":
		factor := mix(uint64(args[0]<<20+args[1])+salt)%(prime-1) + 1
		return []uint64{mulMod(factor, squares(args[0], args[1])), factor}
	case "direct":
		return []uint64{squares(args[0], args[1])}
	case "invert":
		return []uint64{divMod(1, in[0])}
	case "mul":
		return []uint64{mulMod(in[0], in[1])}
	case "spread": // the parts add up to the product, in a way that depends on the width
		if index == 0 {
			return []uint64{(mulMod(in[0], in[1]) + prime - uint64(args[0]-1)*7) % prime}
		}
		return []uint64{7}
	case "shard":
		if args[0] == 0 {
			return []uint64{(in[0] + prime - uint64(args[1])) % prime}
		}
		return []uint64{uint64(args[1])}
	case "add":
		var sum uint64
		for _, x := range in {
			sum = (sum + x) % prime
		}
		return []uint64{sum}
	}
	panic(fmt.Sprint("no such op: ", n.Op))
}
