package main

import (
	"encoding/binary"
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The IFMA product works on digits of 52 bits, so a vector of eight digits is
// 52 bytes of an operand.
//
// y is unpacked once. x then streams through, a vector in each round. A round
// adds that vector times all of y to a window of column sums, which slides on
// by one vector; the columns that leave it are complete, and are carried,
// packed and written to z. A column sums two halves for each digit of y, and
// so stays below 2^62.
const (
	digitBits   = 52
	packedBytes = 52
	vectorBytes = 64
	maxYWords   = 256
	maxYVectors = (8*maxYWords + packedBytes - 1) / packedBytes
)

// stream is a place in an operand, and the bytes from there to its end.
type stream struct{ pointer, left reg.Register }

func streamOf(slice string) stream {
	s := stream{base(slice), length(slice)}
	SHLQ(U8(3), s.left)
	return s
}

// step moves on by a vector, and sets the flags by the bytes left.
func (s stream) step() {
	ADDQ(U8(packedBytes), s.pointer)
	SUBQ(U8(packedBytes), s.left)
}

// radix holds the constants that convert between words and digits.
type radix struct {
	spread, gatherEven, gatherOdd reg.VecVirtual // byte permutations
	nibbles                       reg.VecVirtual // odd digits start in mid-byte
	digitMask, zero               reg.VecVirtual
}

func newRadix() radix {
	var spread, nibbles [vectorBytes]byte
	var gather [2][vectorBytes]byte
	for i := range vectorBytes {
		gather[0][i], gather[1][i] = 7, 7 // the top byte of a digit is zero
	}
	for digit := range 8 {
		first := digit * digitBits / 8
		nibbles[8*digit] = byte(digit * digitBits % 8)
		for i := range 7 {
			spread[8*digit+i] = byte(first + i)
			gather[digit%2][first+i] = byte(8*digit + i)
		}
	}
	return radix{
		spread:     table("spread", spread),
		gatherEven: table("gatherEven", gather[0]),
		gatherOdd:  table("gatherOdd", gather[1]),
		nibbles:    table("nibbles", nibbles),
		digitMask:  broadcast(1<<digitBits - 1),
		zero:       zeroed(ZMM()),
	}
}

func table(name string, content [vectorBytes]byte) reg.VecVirtual {
	address, v := GLOBL(name, RODATA|NOPTR), ZMM()
	for i := 0; i < vectorBytes; i += 8 {
		DATA(i, U64(binary.LittleEndian.Uint64(content[i:])))
	}
	VMOVDQU64(address, v)
	return v
}

// unpack reads eight digits. It leaves junk above them, which IFMA ignores.
func (r radix) unpack(from stream, digits reg.VecVirtual) {
	VMOVDQU8_Z(word(from.pointer, 0), firstLanes(from.left), digits)
	VPERMB(digits, r.spread, digits)
	VPSRLVQ(r.nibbles, digits, digits)
}

// pack writes eight digits, and zeros after them while there is room.
func (r radix) pack(digits reg.VecVirtual, to stream) {
	even, odd := ZMM(), ZMM()
	VPSLLVQ(r.nibbles, digits, digits)
	VPERMB(digits, r.gatherEven, even)
	VPERMB(digits, r.gatherOdd, odd)
	VPORQ(even, odd, even)
	VMOVDQU8(even, firstLanes(to.left), word(to.pointer, 0))
}

// carry turns column sums into digits. The top lane of carries comes from the
// vector before and goes to the next. One pass is enough unless a digit was
// within 2^10 of overflowing.
func (r radix) carry(sums, carries reg.VecVirtual) {
	incoming, excess, overflowed := ZMM(), ZMM(), K()
	VMOVDQA64(carries, incoming)
	zeroed(carries)
	Label("ripple")
	VPSRLQ(U8(digitBits), sums, excess)
	VPANDQ(r.digitMask, sums, sums)
	VPADDQ(excess, carries, carries)
	VALIGNQ(U8(7), incoming, excess, excess)
	VPADDQ(excess, sums, sums)
	zeroed(incoming)
	VPCMPUQ(greater, r.digitMask, sums, overflowed)
	KORTESTB(overflowed, overflowed)
	JNZ(LabelRef("ripple"))
}

// The frame holds pairs of vectors: digits of y, and the column sums that they
// added to last.
const pairBytes = 2 * vectorBytes

func yDigit(pair reg.Register, i int) Mem { return word(pair, i) }
func columnSums(pair reg.Register) Mem    { return Mem{Base: pair, Disp: vectorBytes} }

func productIFMA() {
	function("productIFMA", "func(z, x, y []uint64)",
		fmt.Sprintf("sets z = x*y, for operands that are not empty and at most %d words in y", maxYWords))
	first := GP64()
	LEAQ(AllocLocal((maxYVectors+1)*pairBytes+vectorBytes).Offset(vectorBytes-1), first)
	ANDQ(I8(-vectorBytes), first)
	r := newRadix()
	end := r.unpackY(first)

	x, z := streamOf("x"), streamOf("z")
	current, previous, carries := zeroed(ZMM()), ZMM(), zeroed(ZMM())
	Label("round")
	VMOVDQA64(current, previous)
	CMPQ(x.left, I8(0))
	JLE(LabelRef("pastX"))
	r.unpack(x, current)
	Label("multiply")
	x.step()
	slideWindow(first, end, shiftedCopies(current, previous))

	Label("write")
	sums := ZMM()
	VMOVDQA64(columnSums(first), sums)
	r.carry(sums, carries)
	r.pack(sums, z)
	z.step()
	JG(LabelRef("round"))
	VZEROUPPER()
	RET()

	Label("pastX")
	Comment("One round on zeros takes in the digits shifted out of the last vector.")
	zeroed(current)
	CMPQ(x.left, I8(-packedBytes))
	JG(LabelRef("multiply"))
	Comment("After that, what is left in the window is complete.")
	ADDQ(U32(pairBytes), first)
	JMP(LabelRef("write"))
}

// unpackY fills the frame, clears the window and the vector after it, and
// returns the end of the pairs.
func (r radix) unpackY(first reg.Register) (end reg.Register) {
	y, digits := streamOf("y"), ZMM()
	end = copyOf(first)
	Label("unpackY")
	r.unpack(y, digits)
	VMOVDQA64(digits, yDigit(end, 0))
	ADDQ(U32(pairBytes), end)
	VMOVDQA64(r.zero, columnSums(end))
	y.step()
	JG(LabelRef("unpackY"))
	return end
}

// shiftedCopies returns the digits of x moved up by 0 to 8 lanes.
func shiftedCopies(current, previous reg.VecVirtual) (shifted [9]reg.VecVirtual) {
	shifted[0], shifted[8] = current, previous
	for i := 1; i < 8; i++ {
		shifted[i] = ZMM()
		VALIGNQ(U8(8-i), previous, current, shifted[i])
	}
	return shifted
}

// slideWindow adds one round's products. Digit i of a vector of y meets x
// shifted by i lanes for the low halves, and by one more for the high halves.
// Four separate sums keep the chains of dependent products short.
func slideWindow(first, end reg.Register, shifted [9]reg.VecVirtual) {
	pair := copyOf(first)
	Label("window")
	var sums [4]reg.VecVirtual
	for i := range sums {
		sums[i] = zeroed(ZMM())
	}
	for i := range 8 {
		digit := ZMM()
		VPBROADCASTQ(yDigit(pair, i), digit)
		VPMADD52LUQ(digit, shifted[i], sums[i%2])
		VPMADD52HUQ(digit, shifted[i+1], sums[2+i%2])
	}
	VPADDQ(sums[1], sums[0], sums[0])
	VPADDQ(sums[3], sums[2], sums[2])
	VPADDQ(sums[2], sums[0], sums[0])
	VPADDQ(columnSums(pair).Offset(pairBytes), sums[0], sums[0])
	VMOVDQA64(sums[0], columnSums(pair))
	ADDQ(U32(pairBytes), pair)
	CMPQ(pair, end)
	JNE(LabelRef("window"))
}
