package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A sink puts one word of a row's product into z. It may carry in the overflow
// flag, while the row itself uses the carry flag.
type sink func(product reg.Register, z Mem)

func store(product reg.Register, z Mem) { MOVQ(product, z) }

func accumulate(product reg.Register, z Mem) {
	ADOXQ(z, product)
	MOVQ(product, z)
}

// deduct uses z - p = ^(^z + p), since no subtraction spares the carry flag.
func deduct(product reg.Register, z Mem) {
	w := copyOf(z)
	NOTQ(w)
	ADOXQ(product, w)
	NOTQ(w)
	MOVQ(w, z)
}

// row sends x*RDX + carry to the sink, moves z and x past their n words, and
// leaves the word above in carry.
func row(name string, z, x, n, carry reg.Register, put sink) {
	inBlocks(name, n, func(words int) {
		zero := GP64()
		XORL(zero.As32(), zero.As32()) // clears both flags too
		below := carry
		for i := range words {
			low, high := GP64(), GP64()
			MULXQ(word(x, i), low, high)
			ADCXQ(below, low)
			put(low, word(z, i))
			below = high
		}
		ADCXQ(zero, below)
		ADOXQ(zero, below)
		MOVQ(below, carry)
		advance(words, z, x)
	})
}

func wordProduct(name, doc string, put sink) {
	function(name, "func(z, x []uint64, w, c uint64) uint64", doc)
	z, x, n := base("z"), base("x"), length("x")
	carry := Load(Param("c"), GP64())
	Load(Param("w"), reg.RDX)
	row("words", z, x, n, carry, put)
	Store(carry, ReturnIndex(0))
	RET()
}

func schoolbook() {
	function("schoolbookADX", "func(z, x, y []uint64)", "sets z = x*y, for operands that are not empty")
	z, y, n, rows := base("z"), base("y"), length("x"), length("y")
	nextRow := func(name string, put sink) {
		out, carry := copyOf(z), copyOf(U32(0))
		MOVQ(word(y, 0), reg.RDX)
		row(name, out, base("x"), n, carry, put)
		MOVQ(carry, word(out, 0))
		advance(1, z, y)
		DECQ(rows)
	}
	nextRow("first", store)
	JZ(LabelRef("done"))
	Label("rows")
	nextRow("later", accumulate)
	JNZ(LabelRef("rows"))
	Label("done")
	RET()
}
