package ntt

import "github.com/ludolph-cluster/ludolph/internal/fault"

// blockWords is how much of each operand is taken through all remaining levels
// at once, so that two operands stay in the first-level cache.
const blockWords = 256 * lineWords

// walk is one depth-first trip through a tree, for one prime. On the way down
// it transforms some buffers, at the leaves it multiplies, and on the way up
// it transforms the result back, each block while it is still in the cache.
// Any of the three can be absent.
type walk struct {
	*modulus
	leafWords int // in a leaf of the tree

	down  [2 * MaxTerms][]uint64
	downs int

	factors  [MaxTerms][2][]uint64
	terms    int
	subtract bool     // the second term
	second   []uint64 // room for a block of it

	up []uint64
}

// whole walks a top tree, whose buffers have that many words.
func (k *walk) whole(size int) {
	t, l := k.top, k.field.loops
	for _, data := range k.down[:k.downs] {
		k.oddLevel(data[:size], forward)
		k.binaryLevel(data[:size], forward, l.forward2)
	}
	k.descend(t, 0, t.roots, 0, size/t.roots)
	if k.up != nil {
		k.binaryLevel(k.up[:size], inverse, l.inverse2)
		k.oddLevel(k.up[:size], inverse)
	}
}

func (k *walk) oddLevel(data []uint64, direction int) {
	switch k.top.odd {
	case 3:
		k.field.loops.radix3(data, &k.top.circles[direction], k.field)
	case 5:
		k.field.loops.radix5(data, &k.top.circles[direction], k.field)
	}
}

func (k *walk) binaryLevel(data []uint64, direction int, pass func(x, y []uint64, w *constant, f *field)) {
	t := k.top
	if t.roots == t.odd {
		return
	}
	half := len(data) / t.roots
	for j := range t.odd {
		pass(data[2*j*half:][:half], data[(2*j+1)*half:][:half], &t.halves[direction][j], k.field)
	}
}

// descend walks adjacent nodes of size words each, which start at word at.
func (k *walk) descend(t *tree, node, nodes, at, size int) {
	if size == k.leafWords {
		return
	}
	if nodes > 1 && nodes*size > blockWords {
		some := nodes / 2
		k.descend(t, node, some, at, size)
		k.descend(t, node+some, nodes-some, at+some*size, size)
		return
	}
	k.forwardLevel(t, node, nodes, at, size)
	if size/4 > k.leafWords {
		k.descend(t, t.firstChild(node), 4*nodes, at, size/4)
	} else if k.terms > 0 {
		k.multiply(t.nodes[forward].from(node), at, at+nodes*size)
	}
	k.inverseLevel(t, node, nodes, at, size)
}

// maxRun keeps a call of assembly, which cannot be preempted, well under a
// millisecond.
const maxRun = 1 << 15

func (k *walk) level(pass func([]uint64, sweep, *field), data []uint64, t twiddles, nodes, size int) {
	quarter := size / 4
	for done := 0; done < quarter; done += maxRun {
		pass(data[done:nodes*size], sweep{t, nodes, quarter, min(quarter, maxRun)}, k.field)
	}
}

func (k *walk) forwardLevel(t *tree, node, nodes, at, size int) {
	for _, data := range k.down[:k.downs] {
		k.level(k.field.loops.forward4, data[at:], t.nodes[forward].from(node), nodes, size)
	}
}

func (k *walk) inverseLevel(t *tree, node, nodes, at, size int) {
	if k.up != nil {
		k.level(k.field.loops.inverse4, k.up[at:], t.nodes[inverse].from(node), nodes, size)
	}
}

func (k *walk) multiply(t twiddles, from, to int) {
	f, l := k.field, k.field.loops
	sum, second := k.up[from:to], k.second[:to-from]
	if k.terms > 1 { // before the first term, whose product may overwrite a shared factor
		l.multiply(second, k.factors[1][0][from:to], k.factors[1][1][from:to], t, f)
	}
	l.multiply(sum, k.factors[0][0][from:to], k.factors[0][1][from:to], t, f)
	switch {
	case k.subtract:
		l.inverse2(second, sum, &k.minus, f)
	case k.terms > 1:
		l.inverse2(sum, second, &k.minus, f)
	}
	fault.Words(fault.Transform, sum)
}

// row walks a node of 4^levels lines whose first line is evaluated at point.
// It makes the twiddles as it goes, in t.
func (k *walk) row(t *tree, point root, at, levels int) {
	f, lines := k.field, 1<<(2*levels)
	size := lines * lineWords
	if levels <= grownDepth {
		f.grow(t, levels, point)
		k.descend(t, 0, 1, at, size)
		return
	}
	w := f.rootPow(point, lines/4)
	f.grow(t, 1, w)
	k.forwardLevel(t, 0, 1, at, size)
	for child := range 4 {
		k.row(t, f.rootMul(point, f.binaryRoot(child*lines/4)), at+child*size/4, levels-1)
	}
	f.grow(t, 1, w)
	k.inverseLevel(t, 0, 1, at, size)
}
