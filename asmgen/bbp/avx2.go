package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rounder is a float64 whose last place is 1 on both sides. Adding it to a
// number below 2^51 rounds that to an integer, and leaves the integer in the
// low bits.
const rounder = 3 << 51

// floating is one column, as integers in float64s. With 1 < m < 2^49, every
// quotient is below 2^49 and is estimated to within 1/2 + 1/8, so |x| < 5m/8.
type floating struct {
	x             reg.VecVirtual
	m, reciprocal Mem
	rounder       Mem
}

func bellardAVX2() {
	a := function("bellardAVX2", "adds 4 signed digits of 39 bits for batches of 4 terms")
	stack := newFrame(3*columnCount + 5)
	stored := func(v reg.VecVirtual) Mem {
		slot := stack.slot()
		VMOVDQA(v, slot)
		return slot
	}
	constant := func(value float64) Mem { return stored(broadcast(math.Float64bits(value), YMM())) }
	round, one, digitBase := constant(rounder), constant(1), constant(1<<39)
	exponentUnit := stored(broadcast(1<<mantissaBits, YMM()))
	storedAsFloat := func(integers reg.VecVirtual) Mem {
		VPADDQ(round, integers, integers)
		VSUBPD(round, integers, integers)
		return stored(integers)
	}

	exponents := stored(loaded256(a.start(exponentRow, 0)))
	var vectors [columnCount]floating
	var strides [columnCount]Mem
	for column := range columnCount {
		m := storedAsFloat(loaded256(a.start(column, 0)))
		vectors[column] = floating{x: YMM(), m: m, reciprocal: stack.slot(), rounder: round}
		strides[column] = storedAsFloat(spread256(a.stride(column)))
	}

	a.eachBatch(func() {
		Comment("Reciprocals, and the leading bits of the exponents.")
		count, power := XMM(), loaded256(exponents)
		VMOVQ(a.steps, count)
		VPSRLQ(count, power, power)
		VPSLLQ(U8(mantissaBits), power, power)
		VPADDQ(one, power, power)
		for _, v := range vectors {
			reciprocal := loaded256(one)
			VDIVPD(v.m, reciprocal, reciprocal)
			VMOVDQA(reciprocal, v.reciprocal)
			VMOVDQA(power, v.x)
			v.reduce(v.x)
		}
		a.eachBit(func(bit reg.VecVirtual) {
			doubling := loaded256(exponents)
			VPSRLQ(bit, doubling, doubling)
			VPSLLQ(U8(mantissaBits), doubling, doubling)
			VPAND(exponentUnit, doubling, doubling)
			for _, v := range vectors {
				v.square(doubling)
			}
		})
		Comment("Quotients, and the next terms.")
		for place := 3; place >= 0; place-- {
			for column, v := range vectors {
				v.addDigit(a.sum(column, place), digitBase, place == 0)
			}
		}
		for column, v := range vectors {
			m := loaded256(v.m)
			VADDPD(strides[column], m, m)
			VMOVDQA(m, v.m)
		}
		next := spread256(a.stride(exponentRow))
		VPADDQ(exponents, next, next)
		VMOVDQA(next, exponents)
	})
}

func loaded256(source Op) reg.VecVirtual {
	v := YMM()
	VMOVDQU(source, v)
	return v
}

func spread256(source Mem) reg.VecVirtual {
	v := YMM()
	VPBROADCASTQ(source, v)
	return v
}

// reduce subtracts a near multiple of m from value, exactly. It returns the
// multiplier plus rounder.
func (v floating) reduce(value reg.VecVirtual) (biased reg.VecVirtual) {
	biased, quotient := loaded256(v.rounder), YMM()
	VFMADD231PD(v.reciprocal, value, biased)
	VSUBPD(v.rounder, biased, quotient)
	VFNMADD231PD(v.m, quotient, value)
	return biased
}

// square sets x = x * x modulo m, doubled where doubling has a 1 in the
// exponent field. The product is exactly high plus its rounding error.
func (v floating) square(doubling reg.VecVirtual) {
	doubled, high := YMM(), YMM()
	VPADDQ(doubling, v.x, doubled)
	VMULPD(doubled, v.x, high)
	VFMSUB213PD(high, doubled, v.x)
	v.reduce(high)
	VADDPD(high, v.x, v.x)
}

// addDigit is one step of a long division of x by m. After the last one, a
// negative remainder shows that the quotient is one above its floor.
func (v floating) addDigit(sum, digitBase Mem, last bool) {
	VMULPD(digitBase, v.x, v.x)
	digit := v.reduce(v.x)
	VPSUBQ(v.rounder, digit, digit)
	if last {
		negative := YMM()
		VPSRLQ(U8(63), v.x, negative)
		VPSUBQ(negative, digit, digit)
	}
	VPADDQ(sum, digit, digit)
	VMOVDQU(digit, sum)
}
