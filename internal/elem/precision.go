package elem

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// leastPrec keeps every value accurate enough for the estimates to describe it.
const leastPrec = 64

// step is the evaluation of one node.
type step struct {
	node *node
	// prec is the precision in bits: relative, except for the logarithm and the
	// circular functions, which count from the point.
	prec     int64
	operands []demand // none if the node is negligible
	// negligible says that the whole value is smaller than its allowed error.
	negligible bool
}

// work is the rough cost of a step, as the bits of a product that costs as much.
func (s step) work() float64 {
	const overhead, productsPerFunction = 1000, 100
	bits := float64(s.prec + overhead)
	switch s.node.op {
	case opSin, opCos:
		// A large angle is reduced with pi to as many more bits.
		return productsPerFunction * (bits + max(s.node.a.hi, 0))
	case opPi, opCatalan, opZeta3, opEuler, opExp, opLog, opAtan, opAGM:
		return productsPerFunction * bits
	default:
		return bits
	}
}

// demand is a node with the log2 of the error that it may have.
type demand struct {
	node  *node
	error float64
}

// schedule lists the steps that give root to within 2^-bits, operands first.
// It hands each node's allowed error down to its operands, divided by a bound
// on the derivative.
func schedule(root *node, bits int64) []step {
	nodes := reachable(root)
	// Errors add up over the nodes, of which there are far fewer than 2^guard.
	allowed := map[*node]float64{root: -float64(bits + guard)}
	var steps []step
	for _, n := range slices.Backward(nodes) {
		limit, needed := allowed[n]
		if !needed {
			continue
		}
		s := stepFor(n, limit)
		for _, operand := range s.operands {
			if earlier, seen := allowed[operand.node]; !seen || operand.error < earlier {
				allowed[operand.node] = operand.error
			}
		}
		steps = append(steps, s)
	}
	slices.Reverse(steps)
	return steps
}

// reachable returns root and all below it, operands first.
func reachable(root *node) []*node {
	seen := map[*node]bool{}
	for stack := []*node{root}; len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n != nil && !seen[n] {
			seen[n] = true
			stack = append(stack, n.a, n.b)
		}
	}
	return slices.SortedFunc(maps.Keys(seen), func(m, n *node) int { return cmp.Compare(m.id, n.id) })
}

func stepFor(n *node, limit float64) step {
	if !n.folded() && (n.hi < limit || n.underflowed()) {
		return step{node: n, negligible: true}
	}
	scale := n.hi
	switch n.op {
	case opAdd, opSub:
		scale = max(n.a.hi, n.b.hi)
	case opLog, opSin, opCos, opAtan:
		scale = 0
	default:
	}
	prec := max(scale-limit, leastPrec)
	return step{node: n, prec: ceil(prec), operands: demands(n, limit, prec)}
}

func demands(n *node, limit, prec float64) []demand {
	a, b := n.a, n.b
	switch n.op {
	case opNeg:
		return []demand{{a, limit}}
	case opAdd, opSub:
		return []demand{{a, limit}, {b, limit}}
	case opMul:
		return []demand{{a, min(limit-b.hi, a.hi-leastPrec)}, {b, min(limit-a.hi, b.hi-leastPrec)}}
	case opDiv:
		return []demand{{a, limit + b.lo}, {b, b.lo - prec}}
	case opPower:
		growth := math.Log2(float64(n.n))
		if a.apart() {
			return []demand{{a, a.lo - prec - growth}}
		}
		return []demand{{a, min(limit-float64(n.n-1)*a.hi, a.hi-leastPrec) - growth}}
	case opSqrt, opInvRoot:
		return []demand{{a, a.lo - prec}}
	case opLog:
		// The ball arithmetic of the AGM overstates an error by about prec times.
		return []demand{{a, a.lo - prec - math.Log2(prec)}}
	case opExp, opSin, opCos:
		return []demand{{a, -prec - ballGrowth}}
	case opAtan:
		return []demand{{a, max(a.lo, 0) - prec - ballGrowth}}
	case opAGM:
		return []demand{{a, a.lo - prec}, {b, b.lo - prec}}
	case opNear:
		if a.hi < -1 && float64(n.n)*a.hi < limit {
			return []demand{{a, limit}}
		}
		return []demand{{b, limit}}
	default:
		return nil
	}
}

// ballGrowth is the bits by which halving an argument and doubling back may
// overstate the effect of its error.
const ballGrowth = 2 * guard
