package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VPCMPUQ.
const (
	equal   = U8(0)
	less    = U8(1)
	greater = U8(6)
)

// carryOp is what tells addition from subtraction.
type carryOp struct {
	name, doc string
	withCarry func(source, destination Op)
	lanewise  func(...Op)
	opposite  func(...Op)
	wrapped   U8     // how a result that carried compares with x
	passesOn  uint64 // the result that hands an incoming carry to the next word
}

func addition() carryOp {
	return carryOp{"add", "sets z = x + y + c", ADCQ, VPADDQ, VPSUBQ, less, ^uint64(0)}
}

func subtraction() carryOp {
	return carryOp{"sub", "sets z = x - y - c", SBBQ, VPSUBQ, VPADDQ, greater, 0}
}

const carrySignature = "func(z, x, y []uint64, c uint64) uint64"

func (op carryOp) scalar() {
	function(op.name+"Scalar", carrySignature, op.doc)
	z, x, y, n := base("z"), base("x"), base("y"), length("z")
	carry := Load(Param("c"), GP64()).(reg.GPVirtual)
	inBlocks("words", n, func(words int) {
		NEGQ(carry) // into the flag
		for i := range words {
			w := copyOf(word(x, i))
			op.withCarry(word(y, i), w)
			MOVQ(w, word(z, i))
		}
		SBBQ(carry, carry)
		advance(words, z, x, y)
	})
	ANDQ(U8(1), carry)
	Store(carry, ReturnIndex(0))
	RET()
}

// vector works on eight words without their carries, and then finds all eight
// carries by one scalar addition of masks: a carry that a lane generates
// ripples through the lanes that pass it on as it would through one bits.
func (op carryOp) vector() {
	function(op.name+"AVX512", carrySignature, op.doc+", for a positive multiple of 8 words")
	z, x, y, n := base("z"), base("x"), base("y"), length("z")
	carry := Load(Param("c"), GP64())
	minusOne, passesOn := broadcast(^uint64(0)), broadcast(op.passesOn)

	Label("loop")
	operand, result := ZMM(), ZMM()
	VMOVDQU64(word(x, 0), operand)
	op.lanewise(word(y, 0), operand, result)
	generating := compareLanes(op.wrapped, result, operand)
	passing := compareLanes(equal, result, passesOn)

	rippled, receiving := GP64(), K()
	LEAQ(Mem{Base: passing, Index: generating, Scale: 2}, rippled)
	ADDQ(rippled, carry)
	XORQ(carry, passing)
	SHRQ(U8(8), carry)
	KMOVB(passing.As32(), receiving)
	op.opposite(minusOne, result, receiving, result)
	VMOVDQU64(result, word(z, 0))

	advance(8, z, x, y)
	SUBQ(U8(8), n)
	JNZ(LabelRef("loop"))
	Store(carry, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func compareLanes(predicate U8, a, b reg.VecVirtual) reg.GPVirtual {
	mask, lanes := K(), GP64()
	VPCMPUQ(predicate, b, a, mask)
	KMOVB(mask, lanes.As32())
	return lanes
}

const shiftSignature = "func(z, x []uint64, s uint)"

func shiftLeft() {
	function("lshAVX2", shiftSignature,
		"sets z[i] = x[i+1]<<s | x[i]>>(64-s), downwards, for a positive multiple of 4 words")
	z, x, i := base("z"), base("x"), length("z")
	left, right := shiftCounts()
	Label("loop")
	SUBQ(U8(4), i)
	funnel(z, x, i, left, right)
	JNZ(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

func shiftRight() {
	function("rshAVX2", shiftSignature,
		"sets z[i] = x[i+1]<<(64-s) | x[i]>>s, upwards, for a positive multiple of 4 words")
	z, x, n, i := base("z"), base("x"), length("z"), copyOf(U32(0))
	right, left := shiftCounts()
	Label("loop")
	funnel(z, x, i, left, right)
	ADDQ(U8(4), i)
	CMPQ(i, n)
	JNE(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

// shiftCounts returns s and 64-s in every lane.
func shiftCounts() (s, complement reg.VecVirtual) {
	count, rest := Load(Param("s"), GP64()), copyOf(U32(64))
	SUBQ(count, rest)
	spread := func(r reg.Register) reg.VecVirtual {
		v := YMM()
		VMOVQ(r, v.AsX())
		VPBROADCASTQ(v.AsX(), v)
		return v
	}
	return spread(count), spread(rest)
}

// funnel sets z[j] = x[j+1]<<left | x[j]>>right for the four words from i.
func funnel(z, x, i reg.Register, left, right reg.VecVirtual) {
	lower, upper := YMM(), YMM()
	VMOVDQU(word(x, 0).Idx(i, 8), lower)
	VMOVDQU(word(x, 1).Idx(i, 8), upper)
	VPSRLVQ(right, lower, lower)
	VPSLLVQ(left, upper, upper)
	VPOR(lower, upper, lower)
	VMOVDQU(lower, word(z, 0).Idx(i, 8))
}
