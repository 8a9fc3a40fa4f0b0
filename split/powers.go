package split

import "github.com/ludolph-cluster/ludolph/internal/dyadic"

// powers holds the P of every length of node, for a series whose numerator
// does not depend on the index. It is empty if that numerator is 1.
type powers map[int64]dyadic.Factor

// sharedDepth is the first at which a power has enough products ahead of it to
// keep its transform.
const sharedDepth = 3

// tabulate fills t.powers for the nodes at a depth and below.
func (t *tree) tabulate(w *dyadic.Workspace, top int) {
	base := t.leaves.tuple(w, 1, 2, true).P
	bottom := top
	for t.shortest(bottom) > 1 {
		bottom++
	}
	t.powers[1] = base.Factor()
	for depth := bottom; depth >= top; depth-- {
		n := t.shortest(depth)
		if n > 1 && t.powers[n].Number == nil {
			half := t.powers[n/2].Number
			power := w.Mul(half.Factor(), half)
			if n%2 == 1 {
				power = w.Times(power, base)
			}
			t.keep(w, depth, n, power)
		}
		if n > 0 && t.shortest(0) != n<<depth && t.powers[n+1].Number == nil {
			t.keep(w, depth, n+1, w.Mul(base.Factor(), t.powers[n].Number))
		}
	}
}

func (t *tree) keep(w *dyadic.Workspace, depth int, n int64, power *dyadic.Number) {
	t.powers[n] = power.Factor()
	if depth >= sharedDepth {
		partner := int(t.series.exactSize(t.root.To-n-1, t.root.To).t)/64 + 4
		t.powers[n] = w.Share(power, partner, partner)
	}
}
