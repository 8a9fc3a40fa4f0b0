package ntt

const (
	// directLines is the longest transform that is done in one piece.
	directLines = 3072

	// Rows of up to 4^cachedLevels lines stay in the second-level cache, and so
	// do bands of up to maxRows rows.
	cachedLevels = 6
	maxRows      = 640
)

// matrix views a long transform as rows, so that it crosses memory only twice.
// The top levels work on bands of columns and the others on one row at a time,
// either of which fits the cache. Bands and rows are also the threads' shares.
// A direct transform has one line in each row.
type matrix struct {
	rows      int
	rowLevels int // a row has 4^rowLevels lines
	rowLines  int
	rowStride int // in words
	bandLines int // in each row
}

func newMatrix(lines int) matrix {
	if lines <= directLines {
		return matrix{rows: lines, rowLines: 1, rowStride: lineWords}
	}
	// Rows are as short as the bands' cache allows, and bands as wide.
	levels := 4
	if lines > 1<<15 {
		levels = grownDepth
	}
	for lines>>(2*levels) > maxRows {
		levels++
	}
	m := matrix{rows: lines >> (2 * levels), rowLevels: levels, rowLines: 1 << (2 * levels), bandLines: 16}
	if m.rows > maxRows/3 {
		m.bandLines = 8
	}
	// Without the gap, the rows of a band would compete for the same cache sets.
	m.rowStride = (m.rowLines + m.bandLines) * lineWords
	return m
}

func (m *matrix) direct() bool { return m.rowLines == 1 }
func (m *matrix) bands() int   { return m.rowLines / m.bandLines }

// words returns the size of a buffer for one prime.
func (m matrix) words() int { return m.rows * m.rowStride }

// lineStart returns the word of a buffer at which a line starts.
func (m *matrix) lineStart(line int) int {
	return line>>(2*m.rowLevels)*m.rowStride + line&(m.rowLines-1)*lineWords
}

// bandWalk returns the walk over the top levels of a band.
func (p *plan) bandWalk(m *modulus, data []uint64, band int) (k walk, start []uint64) {
	width := p.bandLines * lineWords
	k = walk{modulus: m, width: width, stride: p.rowStride}
	if band+1 < p.bands() {
		k.ahead.add(data[(band+1)*width:])
	}
	return k, data[band*width:]
}

func (p *plan) forwardBand(w *worker, m *modulus, data, x []uint64, band int) {
	k, start := p.bandWalk(m, data, band)
	p.splitBand(w, &k, start, x, band*p.bandLines)
	k.down[0], k.downs = start, 1
	k.whole(p.rows)
}

func (p *plan) inverseBand(m *modulus, data []uint64, band int) {
	k, start := p.bandWalk(m, data, band)
	k.up = start
	k.whole(p.rows)
}

// walkRow walks a row, and prefetches the next if that follows.
func (p *plan) walkRow(w *worker, k *walk, row int, followed bool) {
	stride := p.rowStride / lineWords
	next := none
	if followed {
		next = (row + 1) * stride
	}
	k.row(&w.tree, k.field.point(p.lines, row*p.rowLines), p.rowLevels, row*stride, next)
}
