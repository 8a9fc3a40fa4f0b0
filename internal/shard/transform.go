package shard

import (
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/ntt"
)

// Transform is the shape of a product by Schönhage and Strassen's method. The
// factors are cut into Rows*Columns pieces, row by row, which become elements
// of a ring large enough for their convolution. Three kinds of wave follow:
// [Columns] transforms bands of columns, [Rows] finishes the transform of some
// rows, multiplies and starts back, and [Inverse] finishes the columns.
//
// The upper and the lower half of the rows go through the first two waves one
// after the other. That keeps the store's peak at four times the product's
// length instead of six.
type Transform struct {
	Limbs      int64 `json:"limbs"` // of the product
	PieceLimbs int64 `json:"piece_limbs"`
	RingLimbs  int64 `json:"ring_limbs"`
	// All four are powers of two.
	Rows     int `json:"rows"`
	Columns  int `json:"columns"`
	Band     int `json:"band"`      // columns in one task
	RowGroup int `json:"row_group"` // rows in one task
}

// NewTransform plans a product of that many limbs. It fails if no row fits in
// memory.
func NewTransform(limbs int64, c Capacity) (Transform, bool) {
	// Longer transforms have smaller elements, until rounding the ring up to
	// hold their roots of unity outweighs that.
	for levels := 2; int64(1)<<levels <= 256*limbs && levels < 40; levels++ {
		t := shapeOf(limbs, 1<<(levels/2+1), 1<<((levels-1)/2))
		spread := t.Columns >= c.Workers || t.RingLimbs*int64(t.Columns) < minSpreadLimbs
		if spread && t.fits(c) && (t.RingLimbs <= cachedRingLimbs || t.RingLimbs < int64(1)<<levels) {
			return t.widened(c), true
		}
	}
	return Transform{}, false
}

// shapeOf returns the transform with the smallest tasks for that matrix.
func shapeOf(limbs int64, rows, columns int) Transform {
	length := int64(rows * columns)
	piece := ceilDiv(limbs, length)
	// The ring holds a sum of products of two pieces. For its roots of unity,
	// its bits must be a multiple of half the length.
	ring := roundUp(2*piece+1, max(length/128, 1))
	return Transform{Limbs: limbs, PieceLimbs: piece, RingLimbs: ring, Rows: rows, Columns: columns, Band: 1, RowGroup: 1}
}

// cachedRingLimbs is the largest ring whose products stay in the cache.
const cachedRingLimbs = 1 << 15

// widened makes the tasks as large as memory allows, while every worker still
// gets one.
func (t Transform) widened(c Capacity) Transform {
	for wider := t; wider.Columns/wider.Band >= c.Workers && wider.fits(c); wider.Band *= 2 {
		t = wider
	}
	for wider := t; wider.half()/wider.RowGroup >= c.Workers && wider.fits(c); wider.RowGroup *= 2 {
		t = wider
	}
	return t
}

func (t Transform) fits(c Capacity) bool {
	return max(t.bandMemory(c.Threads), t.rowMemory(c.Threads)) <= c.Limbs
}

func roundUp(n, step int64) int64 { return ceilDiv(n, step) * step }

func (t Transform) element() int64 { return t.RingLimbs + 1 }
func (t Transform) half() int      { return t.Rows / 2 }
func (t Transform) bands() int     { return t.Columns / t.Band }
func (t Transform) groups() int    { return t.half() / t.RowGroup } // in each half

// tile is the length of what one band and one group of rows have in common.
// It is the unit in which the waves hand data to each other.
func (t Transform) tile() int64 { return int64(t.Band*t.RowGroup) * t.element() }

func (t Transform) bandMemory(threads int) int64 {
	return int64(t.Rows*t.Band+threads*(t.Band+1)) * t.element()
}

func (t Transform) rowMemory(threads int) int64 {
	product := 2*t.element() + ntt.MulScratch(int(t.RingLimbs), int(t.RingLimbs))/8
	return 2*int64(t.bands())*t.tile() + int64(threads)*product
}

// butterflySeconds estimates the transforms of that length over some limbs.
func butterflySeconds(limbs int64, length int) float64 {
	return arith.LinearSeconds(limbs) * (1 + 1.5*float64(bits.TrailingZeros(uint(length))))
}

// runLimbs is the length of one row of a band, once its pieces are added up.
func (t Transform) runLimbs() int64 { return int64(t.Band+1)*t.PieceLimbs + 1 }

// Term returns what the Inverse wave wrote to a value as a term of a Sum,
// given the product that it stands for.
func (t Transform) Term(whole Term, value ID) Term {
	whole.Layout = Layout{
		Value: value, Limbs: t.Limbs,
		Runs: int64(t.Rows * t.bands()), Parts: int64(t.bands()),
		Stride: int64(t.Band) * t.PieceLimbs, RunLimbs: t.runLimbs(),
	}
	return whole
}

// elementOf returns element i of a buffer.
func (t Transform) elementOf(buffer []uint64, i int) []uint64 {
	return buffer[int64(i)*t.element():][:t.element()]
}

// band views a buffer of whole rows of one band as its columns, which are
// blocks of the transform at the given depth and index.
func (t Transform) band(buffer []uint64, depth, index int) polynomials {
	return polynomials{
		count: t.Band, length: t.Rows >> depth, depth: depth,
		index: func(int) int { return index },
		at:    func(column, row int) []uint64 { return t.elementOf(buffer, row*t.Band+column) },
	}
}

func (t Transform) ring(m *Machine) ring { return ring{words: m.words, limbs: int(t.RingLimbs)} }
