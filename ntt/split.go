package ntt

// safeLines returns how many lines split can take straight from x.
func (r *rung) safeLines(x []uint64) int {
	return max(len(x)-splitReach, 0) * 8 / r.bits / groupLines * groupLines
}

// splitRow fills dst with the coefficients of x from a line on, modulo one
// prime. Beyond its end x counts as zero.
func (p *plan) splitRow(w *worker, m *modulus, dst, x []uint64, line int) {
	split := func(x []uint64, line, lines int) {
		if words := min(lines*lineWords, len(dst)); words > 0 {
			p.loops.split(dst, x, line, 0, dense(dst[:words]), &p.layout, &m.half, m.field)
			dst = dst[words:]
		}
	}
	safe := max(p.safeLines(x), line)
	split(x, line, safe-line)

	// The last limbs go through a copy that is padded with zeros.
	if rest := x[min(p.limbsIn(safe), len(x)):]; len(rest) > 0 && len(dst) > 0 {
		lines := 8*len(rest)/p.bits + 1
		padded := w.limbs[:p.limbsIn(lines)+splitReach]
		clear(padded[copy(padded, rest):])
		split(padded, 0, lines)
	}
	if len(dst) > 0 {
		p.loops.fill(dst, dense(dst), m.field)
	}
}

// splitBand is splitRow for all rows of the band that k walks.
func (p *plan) splitBand(w *worker, k *walk, dst, x []uint64, line int) {
	row := min((p.safeLines(x)-line-p.bandLines+p.rowLines)/p.rowLines, p.rows)
	if row > 0 {
		p.loops.split(dst, x, line, p.rowLines, k.stillGrid(dst, row), &p.layout, &k.half, k.field)
	}
	for ; row < p.rows && p.limbsIn(row*p.rowLines+line) < len(x); row++ {
		p.splitRow(w, k.modulus, dst[row*k.stride:][:k.width], x, row*p.rowLines+line)
	}
	if row < p.rows {
		dst = dst[row*k.stride:]
		p.loops.fill(dst, k.stillGrid(dst, p.rows-row), k.field)
	}
}
