// Command limb writes the assembly of package internal/limb. Each routine has
// a plain Go twin there that defines its result, and a wrapper that checks the
// lengths and the CPU.
package main

//go:generate go run . -out ../../internal/limb/kernels_amd64.s -stubs ../../internal/limb/kernels_amd64.go -pkg limb

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	for _, op := range []carryOp{addition(), subtraction()} {
		op.scalar()
		op.vector()
	}
	shiftLeft()
	shiftRight()
	wordProduct("mulWordADX", "sets z = x*w + c", store)
	wordProduct("addMulWordADX", "adds x*w + c to z", accumulate)
	wordProduct("subMulWordADX", "subtracts x*w + c from z", deduct)
	schoolbook()
	productIFMA()
	weightedSums("weightedSumsAVX2", 4, YMM)
	weightedSums("weightedSumsAVX512", 8, ZMM)
	Generate()
}

func function(name, signature, doc string) {
	TEXT(name, 0, signature)
	Pragma("noescape")
	Doc(name + " " + doc + ".")
}

func base(slice string) reg.Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

// word addresses word i from a pointer.
func word(pointer reg.Register, i int) Mem { return Mem{Base: pointer, Disp: 8 * i} }

// advance moves pointers on by some words and leaves the flags alone.
func advance(words int, pointers ...reg.Register) {
	for _, pointer := range pointers {
		LEAQ(word(pointer, words), pointer)
	}
}

func copyOf(source Op) reg.GPVirtual {
	r := GP64()
	MOVQ(source, r)
	return r
}

func broadcast(value uint64) reg.VecVirtual {
	v := ZMM()
	VPBROADCASTQ(copyOf(U64(value)), v)
	return v
}

func zeroed(v reg.VecVirtual) reg.VecVirtual {
	if v.Size() == 64 {
		VPXORQ(v, v, v)
	} else {
		VPXOR(v, v, v)
	}
	return v
}

// firstLanes returns a mask of min(n, 64) ones, for n >= 0.
func firstLanes(n reg.Register) reg.OpmaskVirtual {
	count, ones, mask := copyOf(U32(64)), copyOf(I32(-1)), K()
	CMPQ(n, count)
	CMOVQLT(n, count)
	BZHIQ(count, ones, ones)
	KMOVQ(ones, mask)
	return mask
}

// inBlocks covers n words with straight runs of 8, and then of 4, 2 and 1.
func inBlocks(name string, n reg.Register, run func(words int)) {
	left := copyOf(n)
	SHRQ(U8(3), left)
	JZ(LabelRef(name + "Rest"))
	Label(name + "Eights")
	run(8)
	DECQ(left)
	JNZ(LabelRef(name + "Eights"))
	Label(name + "Rest")
	for i, suffix := range []string{"NoFour", "NoTwo", "NoOne"} {
		TESTQ(U32(4>>i), n)
		JZ(LabelRef(name + suffix))
		run(4 >> i)
		Label(name + suffix)
	}
}
