package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func loadRows(a arithmetic, rows strided, x []vector) {
	for i := range x {
		x[i] = a.load(rows.row(i))
	}
}

func storeRows(a arithmetic, x []vector, rows strided) {
	for i := range x {
		a.store(x[i], rows.row(i))
	}
}

func fill(a arithmetic) {
	kernelFunction(a, "fill", "dst []uint64, g grid")
	dst, zero := load(Param("dst").Base()), a.zeroResidue()
	loadGrid().each(a.width(), []reg.Register{dst}, func() { a.store(zero, at(dst)) })
	end()
}

func radix2(a arithmetic, name string, butterfly func(arithmetic, vector, vector, factor) (vector, vector)) {
	kernelFunction(a, name, "x, y []uint64, g grid, w pointer")
	x, y := load(Param("x").Base()), load(Param("y").Base())
	w := a.factor(constantAt(at(load(Param("w"))), 0))
	loadGrid().each(a.width(), []reg.Register{x, y}, func() {
		u, v := butterfly(a, a.load(at(x)), a.load(at(y)), w)
		a.store(u, at(x))
		a.store(v, at(y))
	})
	end()
}

func radix4(a arithmetic, name string, butterfly func(arithmetic, [4]vector, [3]factor, factor) [4]vector) {
	kernelFunction(a, name, "data []uint64, g grid, t twiddles, nodes int")
	twiddles := loadTwiddles(Param("t"))
	quarters := newStrided(load(Param("data").Base()), gridBytes(), 4)
	g, minusI := loadGrid(), a.minusI()
	repeat("node", load(Param("nodes")), 1, func() {
		var w [3]factor
		for k := range w {
			w[k] = a.factor(twiddles.twiddle(k))
		}
		g.each(a.width(), []reg.Register{quarters.base}, func() {
			var x [4]vector
			loadRows(a, quarters, x[:])
			x = butterfly(a, x, w, minusI)
			storeRows(a, x[:], quarters)
		})
		ADDQ(quarters.odd[3], quarters.base)
		advance(word, twiddles.base)
	})
	end()
}

func oddLevel(a arithmetic, n int) {
	kernelFunction(a, fmt.Sprint("radix", n), "data []uint64, g grid, c pointer")
	parts := newStrided(load(Param("data").Base()), gridBytes(), n)
	circle := load(Param("c"))
	cos, sin := map[int]factor{}, map[int]factor{}
	for j := 1; j <= n/2*(n/2); j *= 2 { // the products of two indices up to n/2
		cos[j] = a.factor(constantAt(member(circle, "circle_cos"), j))
		sin[j] = a.factor(constantAt(member(circle, "circle_sin"), j))
	}
	loadGrid().each(a.width(), []reg.Register{parts.base}, func() {
		x := make([]vector, n)
		loadRows(a, parts, x)
		storeRows(a, oddButterfly(a, x, cos, sin), parts)
	})
	end()
}

func scale(a arithmetic) {
	kernelFunction(a, "scale", "dst, base twiddles, nodes int, factors pointer")
	dstStride, baseStride := loadBytes(Param("dst").Field("stride")), loadBytes(Param("base").Field("stride"))
	dstRow, baseRow := load(Param("dst").Field("words").Base()), load(Param("base").Field("words").Base())
	factors := load(Param("factors"))
	for k := range 3 {
		times := a.scaler(at(factors).Offset(k * word))
		dst, base := newStrided(clone(dstRow), dstStride, 2), newStrided(clone(baseRow), baseStride, 2)
		repeat(fmt.Sprint("twiddle", k), loadBytes(Param("nodes")), a.width(), func() {
			value, quotient := times(factor{a.load(base.row(0)), a.load(base.row(1))})
			storeRows(a, []vector{value, quotient}, dst)
			advance(a.width(), dst.base, base.base)
		})
		LEAQ(at(dstRow).Idx(dstStride, 2), dstRow)
		LEAQ(at(baseRow).Idx(baseStride, 2), baseRow)
	}
	end()
}

func garner(a arithmetic, k int) {
	const chunk = 64 * line // the residues that the next call will want are this far ahead

	kernelFunction(a, fmt.Sprint("garner", k), "digits, residues []uint64, step pointer")
	digits, residues := load(Param("digits").Base()), load(Param("residues").Base())
	step := load(Param("step"))
	weights := make([]factor, k+1)
	for j := range weights {
		weights[j] = a.factor(constantAt(member(step, "garnerStep_weights"), j))
	}
	repeat("line", loadBytes(Param("residues").Len()), line, func() {
		PREFETCHT1(at(residues).Offset(chunk))
		for part := 0; part < line; part += a.width() {
			var xs []vector
			for j := range k {
				xs = append(xs, a.loadDigit(at(digits).Offset(j*line+part)))
			}
			xs = append(xs, a.load(at(residues).Offset(part)))
			a.store(a.digit(member(step, "garnerStep_offset"), xs, weights), at(digits).Offset(k*line+part))
		}
		advance(line, residues)
		advance(maxPrimes*line, digits)
	})
	end()
}
