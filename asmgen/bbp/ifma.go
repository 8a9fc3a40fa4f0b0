package main

import (
	"math/big"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A squaring is a chain of 16 cycles that issues in 2, so it takes more than
// seven vectors to keep the multipliers busy: a batch is two groups of 8 terms.
const groupCount = 2

// montgomery is one column of one group. With 1 < m < 2^49, x stays in (0, 2m).
type montgomery struct {
	column, group int
	x             reg.VecVirtual
	m, inverse    Mem // inverse*m = 1 modulo 2^52
}

func bellardIFMA() {
	a := function("bellardIFMA", "adds 3 digits of 52 bits for batches of 16 terms")
	stack := newFrame(2 * columnCount * groupCount)
	one := broadcast(1, ZMM())
	var exponents [groupCount]reg.VecVirtual
	var vectors []montgomery
	for group := range groupCount {
		exponents[group] = loaded(a.start(exponentRow, 8*group))
		for column := range columnCount {
			v := montgomery{column: column, group: group, x: ZMM(), m: stack.slot(), inverse: stack.slot()}
			VMOVDQA64(loaded(a.start(column, 8*group)), v.m)
			vectors = append(vectors, v)
		}
	}
	groups := slices.Collect(slices.Chunk(vectors, columnCount))
	seeds := inverseTable()

	a.eachBatch(func() {
		Comment("Inverses, and the leading bits of the exponents.")
		for group, members := range groups {
			invert(members, seeds, one)
			power := leadingPower(exponents[group], a.steps)
			for _, v := range members {
				v.reduce(power)
			}
		}
		a.eachBit(func(bit reg.VecVirtual) {
			for group, members := range groups {
				doubling := ZMM()
				VPSRLQ(bit, exponents[group], doubling)
				VPANDQ(one, doubling, doubling)
				square(members, doubling)
			}
		})
		Comment("Quotients, and the next terms.")
		divide(vectors, one, a)
		for _, v := range vectors {
			m := loaded(v.m)
			VPADDQ_BCST(a.stride(v.column), m, m)
			VMOVDQA64(m, v.m)
		}
		for _, exponent := range exponents {
			VPADDQ_BCST(a.stride(exponentRow), exponent, exponent)
		}
	})
}

func loaded(source Op) reg.VecVirtual {
	v := ZMM()
	VMOVDQU64(source, v)
	return v
}

// zero spells its instruction out because avo takes VPXORQ to read the
// register, and would keep it alive from the start of the function.
func zero() reg.VecVirtual {
	v := ZMM()
	Instruction(&ir.Instruction{Opcode: "VPXORQ", Operands: []Op{v, v, v}, Outputs: []Op{v}})
	return v
}

// low returns a*b modulo 2^52.
func low(a Op, b reg.VecVirtual) reg.VecVirtual {
	product := zero()
	VPMADD52LUQ(a, b, product)
	return product
}

func negated(v Op) reg.VecVirtual {
	negative := zero()
	VPSUBQ(v, negative, negative)
	return negative
}

// inverseTable holds the inverses of the 64 odd numbers modulo 2^7.
func inverseTable() Mem {
	table := GLOBL("inverses", RODATA|NOPTR)
	for m := int64(1); m < 128; m += 2 {
		DATA(int(m/2), U8(new(big.Int).ModInverse(big.NewInt(m), big.NewInt(128)).Uint64()))
	}
	return table
}

// invert looks up an inverse that is right to 7 bits. If its error is
// e = 1 - inverse*m, a factor 1+e leaves the error e^2. The work is emitted
// stage by stage across the vectors, here and below, so that neighbouring
// instructions are independent.
func invert(vectors []montgomery, seeds Mem, one reg.VecVirtual) {
	errors := make([]reg.VecVirtual, len(vectors))
	for i, v := range vectors {
		VPSRLQ(U8(1), v.m, v.x)
		VPERMB(seeds, v.x, v.x)
		errors[i] = loaded(one)
		VPMADD52LUQ(negated(v.m), v.x, errors[i])
	}
	for right := 7; right < 52; right *= 2 {
		for i, v := range vectors {
			VPMADD52LUQ(errors[i], v.x, v.x)
			if 2*right < 52 {
				errors[i] = low(errors[i], errors[i])
			}
		}
	}
	for _, v := range vectors {
		VMOVDQA64(v.x, v.inverse)
	}
}

// leadingPower returns 2^(52 + exponent>>steps) as a float64.
func leadingPower(exponent reg.VecVirtual, steps reg.Register) reg.VecVirtual {
	count, power := XMM(), ZMM()
	VMOVQ(steps, count)
	VPSRLQ(count, exponent, power)
	VPADDQ(broadcast(exponentBias+52, ZMM()), power, power)
	VPSLLQ(U8(mantissaBits), power, power)
	return power
}

// reduce sets x = power modulo m. The caller keeps the quotient below 2^52, so
// the rounded one is off by less than 1 and the remainder is exact, in (-m, m).
func (v montgomery) reduce(power reg.VecVirtual) {
	const toNearest = U8(8)
	m := ZMM()
	VCVTUQQ2PD(v.m, m)
	VDIVPD(m, power, v.x)
	VRNDSCALEPD(toNearest, v.x, v.x)
	VFNMADD213PD(power, m, v.x)
	VADDPD(m, v.x, v.x)
	VCVTPD2UQQ(v.x, v.x)
}

// square sets x = x * x<<doubling / 2^52 modulo m. The product is below
// 8m^2 < m*2^52, and so is the multiple of m that cancels its low half.
func square(vectors []montgomery, doubling reg.VecVirtual) {
	lows := make([]reg.VecVirtual, len(vectors))
	highs := make([]reg.VecVirtual, len(vectors))
	for i, v := range vectors {
		doubled := ZMM()
		VPSLLVQ(doubling, v.x, doubled)
		lows[i] = low(doubled, v.x)
		highs[i] = loaded(v.m)
		VPMADD52HUQ(doubled, v.x, highs[i])
	}
	for i, v := range vectors {
		lows[i] = low(v.inverse, lows[i])
	}
	for i, v := range vectors {
		cancelled := zero()
		VPMADD52HUQ(v.m, lows[i], cancelled)
		VPSUBQ(cancelled, highs[i], v.x)
	}
}

// divide adds the digits of -x/m modulo 2^156 to the sums, the lowest first.
// x is never zero, so x + digit*m always carries into its high half.
func divide(vectors []montgomery, one reg.VecVirtual, a arguments) {
	const digits = 3
	for _, v := range vectors {
		lesser := ZMM()
		VPSUBQ(v.m, v.x, lesser)
		VPMINUQ(lesser, v.x, v.x)
	}
	for place := range digits {
		for _, v := range vectors {
			digit := low(v.inverse, negated(v.x))
			if place < digits-1 {
				VMOVDQA64(one, v.x)
				VPMADD52HUQ(v.m, digit, v.x)
			}
			VPADDQ(a.sum(v.column, place), digit, digit)
			VMOVDQU64(digit, a.sum(v.column, place))
		}
	}
}
