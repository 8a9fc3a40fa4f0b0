package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// grid walks the parameter g: some rows, a stride apart, and a run of words in
// each. Along the way it prefetches a grid of the same form elsewhere.
type grid struct {
	run, gap reg.Register // in bytes
	ahead    reg.Register
}

func loadGrid() grid {
	g := Param("g")
	run, gap := loadBytes(g.Field("run")), loadBytes(g.Field("stride"))
	SUBQ(run, gap)
	return grid{run, gap, load(g.Field("ahead"))}
}

// gridBytes returns the distance from a grid to the next.
func gridBytes() reg.Register {
	size := loadBytes(Param("g").Field("stride"))
	IMULQ(load(Param("g").Field("rows")), size)
	return size
}

// each emits body for every step bytes, and leaves the pointers at the next grid.
func (g grid) each(step int, pointers []reg.Register, body func()) {
	g.eachRow(step, pointers, body, func() {})
}

func (g grid) eachRow(step int, pointers []reg.Register, body, endRow func()) {
	pointers = append(pointers, g.ahead)
	repeat("row", load(Param("g").Field("rows")), 1, func() {
		repeat("column", clone(g.run), step, func() {
			PREFETCHT1(at(g.ahead))
			body()
			advance(step, pointers...)
		})
		for _, pointer := range pointers {
			ADDQ(g.gap, pointer)
		}
		endRow()
	})
}

// source is where split reads, as it walks its grid.
type source struct {
	pointer, step, rowBytes, row reg.Register
}

const splitParameters = "dst, x []uint64, line, rowLines int, g grid, l, half pointer"

func loadSource(layout reg.Register) source {
	lineBytes := loadWord(member(layout, "layout_lineBytes"))
	first, rowBytes := load(Param("line")), load(Param("rowLines"))
	IMULQ(lineBytes, first)
	IMULQ(lineBytes, rowBytes)
	ADDQ(load(Param("x").Base()), first)
	return source{first, lineBytes, rowBytes, clone(first)}
}

// fill stores next() all over the grid of dst. Rows are too short for the
// hardware to prefetch, so it asks for the limbs two rows on.
func (s source) fill(a arithmetic, next func() vector) {
	dst := load(Param("dst").Base())
	loadGrid().eachRow(a.width(), []reg.Register{dst}, func() {
		for offset := 0; offset <= a.width(); offset += line {
			PREFETCHT0(at(s.pointer).Idx(s.rowBytes, 2).Offset(offset))
		}
		a.store(next(), at(dst))
		ADDQ(s.step, s.pointer)
	}, func() {
		ADDQ(s.rowBytes, s.row)
		MOVQ(s.row, s.pointer)
	})
}
