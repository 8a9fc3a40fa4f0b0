// Command bbp writes the vector kernels for Bellard's formula in package
// verify, whose bellard.go has the mathematics and the plain Go twin.
//
// A lane is a term, and the formula's seven columns are seven vectors that
// share their exponents. Each kernel raises 2 to those exponents modulo each
// column's moduli, divides to get the digits of the quotients, adds them to
// the sums and moves on to the next batch of terms.
package main

//go:generate go run . -out ../../verify/kernels_amd64.s -stubs ../../verify/kernels_amd64.go -pkg verify

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	columnCount  = 7
	mantissaBits = 52 // of a float64
	exponentBias = 1023
)

func main() {
	ConstraintExpr("!purego")
	bellardIFMA()
	bellardAVX2()
	Generate()
}

// arguments are the same for both kernels. Rows 0 to 6 of first and strides
// are the moduli of the columns, and row 7 is the exponents. Only the low
// steps bits of an exponent need a squaring.
type arguments struct{ sums, first, strides, batches, steps reg.Register }

const exponentRow = columnCount

func function(name, doc string) arguments {
	TEXT(name, 0, "func(sums *[7][4][8]int64, first *[8][16]int64, strides *[8]int64, batches, steps int)")
	Pragma("noescape")
	Doc(name + " " + doc + ".")
	load := func(name string) reg.Register { return Load(Param(name), GP64()) }
	return arguments{load("sums"), load("first"), load("strides"), load("batches"), load("steps")}
}

func (a arguments) sum(column, digit int) Mem {
	return Mem{Base: a.sums, Disp: 64 * (4*column + digit)}
}
func (a arguments) start(row, lane int) Mem { return Mem{Base: a.first, Disp: 8 * (16*row + lane)} }
func (a arguments) stride(row int) Mem      { return Mem{Base: a.strides, Disp: 8 * row} }

// eachBatch emits the outer loop and the end of the function.
func (a arguments) eachBatch(body func()) {
	Label("batch")
	body()
	DECQ(a.batches)
	JNZ(LabelRef("batch"))
	VZEROUPPER()
	RET()
}

// eachBit emits the loop over the bits of the exponents, from the top. The
// body gets the number of the bit, and must leave the flags alone.
func (a arguments) eachBit(body func(bit reg.VecVirtual)) {
	left, bit := GP64(), XMM()
	MOVQ(a.steps, left)
	Label("bit")
	DECQ(left)
	VMOVQ(left, bit)
	body(bit)
	JNZ(LabelRef("bit"))
}

// frame hands out slots on the stack, each aligned for a vector.
type frame struct{ next Mem }

func newFrame(slots int) *frame {
	start := GP64()
	LEAQ(AllocLocal(64*(slots+1)).Offset(63), start)
	ANDQ(I8(-64), start)
	return &frame{next: Mem{Base: start}}
}

func (f *frame) slot() Mem {
	slot := f.next
	f.next = slot.Offset(64)
	return slot
}

func broadcast(value uint64, v reg.VecVirtual) reg.VecVirtual {
	r := GP64()
	MOVQ(U64(value), r)
	VMOVQ(r, v.AsX())
	VPBROADCASTQ(v.AsX(), v)
	return v
}
