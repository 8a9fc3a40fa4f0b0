package ntt

const (
	// directLines is the longest transform that is done in one piece.
	directLines = 3072

	// bandWords is the most that a band of columns holds, unless there are so
	// many rows that minBandLines needs more.
	bandWords    = 512 * lineWords
	minBandLines = 16
	maxRows      = 640
)

// matrix views a long transform as rows, so that it crosses memory only twice.
// The top levels work on bands of columns, which are copied to a buffer that
// fits the cache, and the other levels on one row at a time. Bands and rows
// are also the threads' shares. A direct transform has one line in each row.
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
	// Rows stay in the second-level cache for as long as possible, and are few
	// while that costs nothing, so that bands are wide.
	levels := 4
	for lines>>(2*levels) > maxRows || levels < 6 && lines>>(2*levels) > 48 {
		levels++
	}
	m := matrix{rows: lines >> (2 * levels), rowLevels: levels, rowLines: 1 << (2 * levels), bandLines: minBandLines}
	for 2*m.bandLines*m.rows*lineWords <= bandWords {
		m.bandLines *= 2
	}
	m.rowStride = m.rowLines * lineWords
	return m
}

func (m *matrix) direct() bool { return m.rowLines == 1 }
func (m *matrix) bands() int   { return m.rowLines / m.bandLines }

// words returns the size of a buffer for one prime.
func (m matrix) words() int { return m.rows * m.rowStride }

// offset returns the word of a buffer at which a line starts.
func (m *matrix) offset(line int) int {
	return line>>(2*m.rowLevels)*m.rowStride + line&(m.rowLines-1)*lineWords
}

// forwardBand splits a band of x and takes it through the top levels into dst.
func (w *worker) forwardBand(p *plan, m *modulus, dst, x []uint64, band int) {
	width := p.bandLines * lineWords
	buffer := w.buffer[:p.rows*width]
	for row := range p.rows {
		w.split(p, m, buffer[row*width:][:width], x, row*p.rowLines+band*p.bandLines)
	}
	k := walk{modulus: m, leafWords: width, downs: 1}
	k.down[0] = buffer
	k.whole(len(buffer))
	p.putBand(dst, buffer, band)
}

// inverseBand takes a band of data back through the top levels.
func (w *worker) inverseBand(p *plan, m *modulus, data []uint64, band int) {
	width := p.bandLines * lineWords
	buffer := w.buffer[:p.rows*width]
	for row := range p.rows {
		copy(buffer[row*width:][:width], data[row*p.rowStride+band*width:])
	}
	k := walk{modulus: m, leafWords: width, up: buffer}
	k.whole(len(buffer))
	p.putBand(data, buffer, band)
}

func (m *matrix) putBand(data, buffer []uint64, band int) {
	width := m.bandLines * lineWords
	for row := range m.rows {
		copy(data[row*m.rowStride+band*width:], buffer[row*width:][:width])
	}
}
