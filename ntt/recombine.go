package ntt

import (
	"math"
	"slices"
)

const (
	// groupLines is the fewest lines that end on a limb for every rung.
	groupLines = 4

	// chunkLines are recombined at once. Their digits fit a worker's block.
	chunkLines = 32
)

// carry is what the coefficients so far add to later ones, as three digits in
// base 2^(bits/2), which may exceed the base. It is under 2^128.
type carry [3]uint64

// window is the limbs of a sum that the caller wants.
type window struct {
	z      []uint64
	offset int
}

// put keeps the wanted ones of some limbs that start at a position.
func (v window) put(position int, limbs []uint64) {
	if skip := v.offset - position; skip >= 0 {
		copy(v.z, limbs[min(skip, len(limbs)):])
	} else {
		copy(v.z[min(-skip, len(v.z)):], limbs)
	}
}

// recombiner turns a job's results into limbs. Any stretch of them can be made
// on its own, because the carry into it almost always follows from the few
// coefficients just below. That gives threads their shares and windows their
// saving.
type recombiner struct {
	*job
	window
	end   int   // all coefficients from this line on are zero
	first carry // into line 0
}

func (j *job) newRecombiner(v window, limbs int) *recombiner {
	j.recombiner = recombiner{
		job:    j,
		window: v,
		end:    j.groupsFor(limbs) * groupLines,
		first:  carry{2: j.bias(j.signs)},
	}
	return &j.recombiner
}

func (r *rung) groupsFor(limbs int) int {
	group := r.limbsIn(groupLines)
	return (limbs + group - 1) / group
}

// wanted returns the groups of lines that the window meets.
func (r *recombiner) wanted() (first, count int) {
	limbs := r.limbsIn(r.end)
	from := min(r.offset, limbs)
	first = from / r.limbsIn(groupLines)
	return first, r.groupsFor(min(from+len(r.z), limbs)) - first
}

// run recombines the lines in [from, to) into a window, starting with carry c.
// It returns the carry out, and whether that would be the same for any c.
func (r *recombiner) run(w *worker, v window, from, to int, c carry) (out carry, settled bool) {
	w.carry = c
	for line := from; line < to; {
		lines := min(to-line, chunkLines-line%chunkLines) // never across rows
		digits := w.block[:lines*lineWords*maxPrimes]
		for k := range r.moduli {
			m := &r.moduli[k]
			residues := r.buffer(r.results, k)[r.lineStart(line):][:lines*lineWords]
			r.loops.garner[k](digits, residues, &m.steps[r.signs], m.field)
		}
		position, n := r.limbsIn(line), r.limbsIn(lines)
		limbs := w.limbs[:n]
		if from := position - v.offset; from >= 0 && from+n+packReach <= min(len(v.z), r.limbsIn(to)-v.offset) {
			limbs = v.z[from:][:n] // what pack writes in excess, the next chunk overwrites
			r.loops.pack(limbs, digits, &r.layout, &w.carry)
		} else {
			r.loops.pack(limbs, digits, &r.layout, &w.carry)
			v.put(position, limbs)
		}
		settled = settled || slices.ContainsFunc(limbs[2:], absorbs)
		line += lines
	}
	return w.carry, settled
}

// absorbs reports whether a limb stops a carry, and is not all ones after it.
func absorbs(limb uint64) bool { return limb < math.MaxUint64-1 }

// lookBack returns the carry into a line, if the lines just below settle it.
func (r *recombiner) lookBack(w *worker, line int) (c carry, settled bool) {
	for lines := groupLines; lines < line && !settled; lines *= 4 {
		c, settled = r.run(w, window{}, line-lines, line, carry{})
	}
	return c, settled
}

func (r *recombiner) carryInto(w *worker, line int) carry {
	c, settled := r.lookBack(w, line)
	if !settled {
		c, _ = r.run(w, window{}, 0, line, r.first)
	}
	return c
}

// wrapAround finds the carry that leaves the top and enters at the bottom.
// With S the sum of the coefficients and W = B^n, that is floor(S / (W-1)),
// which makes the limbs the least residue. A settled carry is this one, as it
// reproduces itself and leaves a limb that is not all ones.
func (r *recombiner) wrapAround(w *worker) {
	c, settled := r.lookBack(w, r.end)
	if !settled {
		c, _ = r.run(w, window{}, 0, r.end, carry{})
		c[0]++ // S = c*W + s = c*(W-1) + s+c, and s+c >= W-1 if s+c+1 carries
		c, _ = r.run(w, window{}, 0, r.end, c)
	}
	r.first = c
}

// groups fills the part of the window that lies in some groups of lines.
func (r *recombiner) groups(w *worker, from, to int) {
	r.run(w, r.window, from*groupLines, to*groupLines, r.carryInto(w, from*groupLines))
}

// finish fills the part of the window above the last line, and reports whether
// the sum is negative. Since each term is under B^end, the signed carry out of
// the last line is small.
func (r *recombiner) finish(w *worker) (negative bool) {
	var top int64
	if !r.wraps && (r.signs != positive || len(r.terms) > 1) {
		c, half := r.carryInto(w, r.end), r.bits/2
		top = int64(c[0] + c[1]<<half + (c[2]-r.bias(r.signs))<<(2*half))
	}
	position := r.limbsIn(r.end)
	above := r.z[min(max(position-r.offset, 0), len(r.z)):]
	for i := range above {
		above[i] = uint64(top >> 63)
	}
	r.put(position, []uint64{uint64(top)})
	return top < 0
}
