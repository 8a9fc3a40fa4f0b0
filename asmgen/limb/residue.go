package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// weightedSums multiplies both halves of each word by the three pieces of its
// vector's weight. The table has a weight for every fourth word.
func weightedSums(name string, lanes int, vector func() reg.VecVirtual) {
	const pieces, weightBytes = 3, 12
	function(name, "func(sums *[2][3][8]uint64, x []uint64, weights *[3]uint32)",
		fmt.Sprintf("sets %d lanes of sums, for a positive multiple of %[1]d words", lanes))
	x, n := base("x"), length("x")
	weights := Load(Param("weights"), GP64())
	move := VMOVDQU64
	if lanes == 4 {
		move = func(operands ...Op) { VMOVDQU(operands[0], operands[1]) }
	}
	var sums [2 * pieces]reg.VecVirtual
	for i := range sums {
		sums[i] = zeroed(vector())
	}

	Label("loop")
	halves := [2]reg.VecVirtual{vector(), vector()}
	move(word(x, 0), halves[0])
	PREFETCHT0(word(x, 256))
	VPSRLQ(U8(32), halves[0], halves[1])
	for piece := range pieces {
		weight := vector()
		VPBROADCASTD(Mem{Base: weights, Disp: 4 * piece}, weight)
		for h, half := range halves {
			product, sum := vector(), sums[h*pieces+piece]
			VPMULUDQ(weight, half, product)
			VPADDQ(product, sum, sum)
		}
	}
	advance(lanes, x)
	ADDQ(U8(weightBytes*lanes/4), weights)
	SUBQ(U8(lanes), n)
	JNZ(LabelRef("loop"))

	out := Load(Param("sums"), GP64())
	for i, sum := range sums {
		move(sum, word(out, 8*i))
	}
	VZEROUPPER()
	RET()
}
