package ntt

import "math/bits"

// The transform reduces a polynomial in y = x^8 modulo ever smaller factors of
// y^n - 1. A node of that tree holds the remainder modulo y^m - w^4, and its
// four children those modulo y^(m/4) - r, for r = w, -w, iw, -iw. If the node's
// first line ends up evaluated at the point t, then w = t^(m/4).

// grownDepth is the number of radix-4 levels whose twiddles are made at once,
// just before use. That keeps all tables small however long the transform is.
const (
	grownDepth = 5
	grownLines = 1 << (2 * grownDepth)
)

// tree holds the twiddles for the top of a transform or for a part of one. An
// optional level of radix 3 or 5 and an optional one of radix 2 leave some
// roots; from those on all levels have radix 4.
type tree struct {
	odd     int // 1, 3 or 5
	roots   int // odd, or twice that
	circles [2]circle
	halves  [2][5]constant

	// Nodes are numbered level by level. Going forward each has w^2, w and iw,
	// and going back the reciprocals of w, w^2 and w^3.
	nodes [2]twiddles

	factors [2][3]residue // room for grow, which would else allocate
}

// The indices of a tree's tables.
const (
	forward = iota
	inverse
)

func newTree(odd, roots, nodes int) tree {
	return tree{odd: odd, roots: roots, nodes: [2]twiddles{newTwiddles(nodes), newTwiddles(nodes)}}
}

func (t *tree) firstChild(node int) int { return t.roots + 4*node }

// oddPart splits n into odd * 2^doublings.
func oddPart(n int) (odd, doublings int) {
	doublings = bits.TrailingZeros(uint(n))
	return n >> doublings, doublings
}

// point returns the root at which a transform of n lines evaluates a line.
func (f *field) point(n, line int) root {
	odd, doublings := oddPart(n)
	return f.rootMul(f.oddRoot(odd, line>>doublings), f.binaryRoot(line&(1<<doublings-1)))
}

// top returns the tree for the levels that cut a transform of n lines into
// that many rows. It is made on first use.
func (f *field) top(n, rows int) *tree {
	odd, _ := oddPart(n)
	key := [2]int{rows, n / rows % odd} // only odd roots feel the length of a row
	t, ok := f.trees.Load(key)
	if !ok {
		t, _ = f.trees.LoadOrStore(key, f.newTop(n, rows))
	}
	return t.(*tree)
}

func (f *field) newTop(n, rows int) *tree {
	odd, doublings := oddPart(rows)
	roots := odd << (doublings % 2)
	t := newTree(odd, roots, (rows-roots)/3)

	part := n / odd
	half := f.powerOfTwo(-1)
	for j := range odd {
		z := f.rootPow(f.point(n, j*part), part)
		cos := f.mul(half, f.add(z.forward, z.inverse))
		sin := f.mul(half, f.sub(z.forward, z.inverse))
		t.circles[forward].cos[j], t.circles[forward].sin[j] = f.constant(cos), f.constant(sin)
		t.circles[inverse].cos[j], t.circles[inverse].sin[j] = f.constant(cos), f.constant(f.neg(sin))

		w := f.rootPow(f.point(n, j*part), part/2)
		t.halves[forward][j], t.halves[inverse][j] = f.constant(w.forward), f.constant(w.inverse)
	}

	node := 0
	for size := n / roots; size > n/rows; size /= 4 {
		for j := range odd {
			first := f.rootPow(f.point(n, j*part), size/4)
			for k := range part / size {
				f.setNode(&t, node, f.rootMul(first, f.binaryRoot(4*k)), f.one)
				node++
			}
		}
	}
	return &t
}

// nodeFactors returns a node's twiddles, but with w in place of iw.
func (f *field) nodeFactors(w root) [2][3]residue {
	square := f.rootMul(w, w)
	return [2][3]residue{
		forward: {square.forward, w.forward, w.forward},
		inverse: {w.inverse, square.inverse, f.mul(w.inverse, square.inverse)},
	}
}

func (f *field) setNode(t *tree, node int, w root, scale residue) {
	factors := f.nodeFactors(w)
	factors[forward][2] = f.mul(factors[forward][2], f.binary[2].forward)
	for direction, table := range t.nodes {
		for k, factor := range factors[direction] {
			table.set(node, k, f.constant(f.mul(factor, scale)))
		}
	}
}

// initBase makes the leftmost nodes of a level. They are scaled so that a
// product with a residue comes out in the kernel's own Montgomery form.
func (f *field) initBase() {
	const nodes = grownLines / 4
	f.base = newTree(1, 1, nodes)
	scale := f.powerOfTwo(f.loops.montgomeryBits - 64)
	for node := range nodes {
		f.setNode(&f.base, node, f.binaryRoot(4*node), scale)
	}
}

// grow fills t with the given number of levels under one node, and w is the
// twiddle of the first node on the lowest of them.
func (f *field) grow(t *tree, levels int, w root) {
	if levels > 1 {
		square := f.rootMul(w, w)
		f.grow(t, levels-1, f.rootMul(square, square)) // first, since scale overshoots
	}
	nodes := 1 << (2 * (levels - 1))
	t.factors = f.nodeFactors(w)
	for direction, table := range t.nodes {
		f.loops.scale(table.from(nodes/3), f.base.nodes[direction], nodes, &t.factors[direction], f)
	}
}
