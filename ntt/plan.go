package ntt

// plan is everything that one kernel precomputes for one rung.
type plan struct {
	*rung
	matrix
	loops  *loops
	layout layout
	moduli []modulus
}

// modulus is the part of a plan for one prime.
type modulus struct {
	field *field
	top   *tree
	half  constant // 2^(bits/2), which joins the halves of a coefficient
	minus constant // -1
	steps [signings]garnerStep
}

func (r *rung) planFor(k Kernel) *plan {
	slot := &r.plans[k]
	slot.once.Do(func() { slot.plan = newPlan(r, loopsFor(k)) })
	return slot.plan
}

func newPlan(r *rung, l *loops) *plan {
	p := &plan{rung: r, matrix: newMatrix(r.lines), loops: l, layout: newLayout(r.primes, r.bits)}
	for i := range r.primes {
		f := l.field(i)
		p.moduli = append(p.moduli, modulus{
			field: f,
			top:   f.top(r.lines, p.rows),
			half:  f.constant(f.powerOfTwo(r.bits / 2)),
			minus: f.constant(f.neg(f.one)),
			steps: newGarnerSteps(r, i, f),
		})
	}
	return p
}
