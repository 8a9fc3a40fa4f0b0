package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// split loads 16 bytes for each coefficient, and cuts both halves from them.
func (a *fma) split() {
	kernelFunction(a, "split", splitParameters)
	layout := load(Param("l"))
	source := loadSource(layout)
	mask, bits := spread(member(layout, "layout_halfMask")), spread(member(layout, "layout_halfBits"))
	half := constantAt(at(load(Param("half"))), 0)
	weight := factor{spread(half.value), spread(half.quotient)}

	// Four coefficients take whole bytes, so both halves of a line are alike.
	starts := [4]Mem{at(source.pointer)}
	for j := 1; j < len(starts); j++ {
		starts[j] = at(source.pointer).Idx(loadWord(member(layout, "layout_starts").Offset(j*word)), 1)
	}
	SHRQ(Imm(1), source.step)
	lowShift := a.load(member(layout, "layout_shifts"))
	highShift := ymm(VPADDQ, lowShift, bits)
	upShift := ymm(VPSUBQ, highShift, spreadBits(64))

	source.fill(a, func() vector {
		even, odd := loadTwo(starts[0], starts[2]), loadTwo(starts[1], starts[3])
		first, second := ymm(VPUNPCKLQDQ, odd, even), ymm(VPUNPCKHQDQ, odd, even)
		low := ymm(VPSRLVQ, lowShift, first)
		high := ymm(VORPD, ymm(VPSRLVQ, highShift, first), ymm(VPSLLVQ, upShift, second))
		low, high = a.toFloat(ymm(VANDPD, mask, low)), a.toFloat(ymm(VANDPD, mask, high))
		return a.add(low, a.product(high, weight))
	})
	end()
}

func loadTwo(low, high Mem) vector {
	x := YMM()
	VMOVUPD(low, x.AsX())
	VINSERTF128(Imm(1), high, x, x)
	return x
}

// packScalar works much as packGeneric does, since AVX2 has no wide multiplier.
// It adds each coefficient, shifted to its place within a byte, to a carry of
// two words, stores 16 bytes of the sum, and carries on from the next one's
// first byte.
func packScalar(primes int) {
	function(fmt.Sprint("pack", primes, "AVX2"), packParameters)
	z, digits, layout := load(Param("z").Base()), load(Param("digits").Base()), load(Param("l"))
	carry := number{GP64(), GP64()}
	carry.each(load(Param("c")), func(r reg.Register, m Mem) { MOVQ(m, r) })
	repeat("line", loadBytes(Param("digits").Len()), maxPrimes*line, func() {
		for j := range lineWords {
			x := shiftedCoefficient(primes, at(digits).Offset(j*word), layout, j)
			x.add(carry[0], carry[1])
			x[:2].each(z, func(r reg.Register, m Mem) { MOVQ(r, m) })

			bytes := loadWord(member(layout, "layout_lengths").Offset(j * word))
			ADDQ(bytes, z)
			x.shiftBytes(bytes).copyTo(carry)
		}
		advance(maxPrimes*line, digits)
	})
	carry.each(load(Param("c")), func(r reg.Register, m Mem) { MOVQ(r, m) })
	RET()
}

// shiftedCoefficient evaluates mixed-radix digits by Horner's rule. The shift,
// of at most 6 bits, goes into the last step.
func shiftedCoefficient(primes int, digits Mem, layout reg.Register, j int) number {
	x := number{loadWord(digits.Offset((primes - 1) * line))}
	for k := primes - 2; k > 0; k-- {
		MOVQ(member(layout, "layout_moduli").Offset(k*word), reg.RDX)
		x = x.mulAdd(digits.Offset(k * line))
	}
	shift := loadWord(member(layout, "layout_shifts").Offset(j * word))
	SHLXQ(shift, member(layout, "layout_moduli"), reg.RDX)
	SHLXQ(shift, digits, shift)
	return x.mulAdd(shift)
}

// number is an integer in general registers, the lowest word first.
type number []reg.Register

func (x number) each(base reg.Register, do func(reg.Register, Mem)) {
	for i, r := range x {
		do(r, at(base).Offset(i*word))
	}
}

func (x number) copyTo(z number) {
	for i := range z {
		MOVQ(x[i], z[i])
	}
}

// add adds some words to x, in place.
func (x number) add(words ...Op) {
	ADDQ(words[0], x[0])
	for i := 1; i < len(x); i++ {
		if i < len(words) {
			ADCQ(words[i], x[i])
		} else {
			ADCQ(Imm(0), x[i])
		}
	}
}

// mulAdd returns x*RDX + addend in the registers of x and one more.
func (x number) mulAdd(addend Op) number {
	for i, r := range x {
		high := GP64()
		MULXQ(r, r, high)
		if i == 0 {
			ADDQ(addend, r)
		} else {
			ADCQ(addend, r)
		}
		addend = high
	}
	top := addend.(reg.Register)
	ADCQ(Imm(0), top)
	return append(x, top)
}

// shiftBytes drops the 7 to 9 low bytes of three words, or the 9 to 12 of four,
// which leaves two. A fixed shift first brings the count under 64 bits.
func (x number) shiftBytes(bytes reg.Register) number {
	fixed := 64
	if len(x) == 3 {
		fixed = 32
		SHRQ(U8(fixed), x[1], x[0])
		SHRQ(U8(fixed), x[2], x[1])
		x = x[:2]
	} else {
		x = x[1:]
	}
	down, up := bytes, GP64()
	MOVQ(I32(-fixed), up)
	LEAQ(at(up).Idx(bytes, 8), down)
	MOVQ(down, up)
	NEGQ(up)
	for i := range 2 {
		SHRXQ(down, x[i], x[i])
		if i+1 < len(x) {
			above := GP64()
			SHLXQ(up, x[i+1], above)
			ORQ(above, x[i])
		}
	}
	return x[:2]
}
