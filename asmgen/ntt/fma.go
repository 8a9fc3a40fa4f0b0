package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// fma computes with AVX2 on signed integers held in doubles. A fused
// multiply-add recovers the exact low part of a product, so nothing is rounded
// but the estimates of quotients.
type fma struct {
	field             reg.Register
	p, inverse, magic vector
}

const (
	halfLine = line / 2

	// Adding magic to |x| < 2^51 rounds it to an integer, which then shows in
	// the low bits of the sum.
	magic = 0x1.8p52
)

func generateFMA() {
	a := &fma{}
	a.multiply()
	a.split()
	packScalar(3)
	packScalar(4)
}

func (a *fma) suffix() string { return "AVX2" }
func (a *fma) width() int     { return halfLine }

func (a *fma) begin(field reg.Register) {
	a.field = field
	a.p = spread(member(field, "field_float"))
	a.inverse = spread(member(field, "field_floatInverse"))
	a.magic = spreadFloat(magic)
}

// ymm applies an instruction that writes a fresh register.
func ymm(instruction func(...Op), operands ...Op) vector {
	result := YMM()
	instruction(append(operands, result)...)
	return result
}

func spread(from Op) vector { return ymm(VBROADCASTSD, from) }

func spreadFloat(value float64) vector { return spreadBits(math.Float64bits(value)) }

func spreadBits(value uint64) vector {
	r, x := GP64(), XMM()
	MOVQ(U64(value), r)
	VMOVQ(r, x)
	return spread(x)
}

// scratch returns a factor's part in a register that may be overwritten.
func scratch(part Op) vector {
	if IsMem(part) {
		return spread(part)
	}
	return ymm(VMOVAPD, part)
}

// factor leaves c in memory, as there are too few registers.
func (a *fma) factor(c constant) factor { return factor{c.value, c.quotient} }

func (a *fma) minusI() factor { return a.factor(constantAt(member(a.field, "field_minusI"), 0)) }

func (a *fma) zeroResidue() vector    { return ymm(VXORPD, a.p, a.p) }
func (a *fma) load(from Mem) vector   { return ymm(VMOVUPD, from) }
func (a *fma) store(x vector, to Mem) { VMOVUPD(x, to) }
func (a *fma) add(x, y vector) vector { return ymm(VADDPD, y, x) }
func (a *fma) sub(x, y vector) vector { return ymm(VSUBPD, y, x) }
func (a *fma) centre(x vector) vector { return x }

// roundedProduct returns the integer nearest to x*y, which must be under 2^51.
func (a *fma) roundedProduct(x vector, y Op) vector {
	q := scratch(y)
	VFMADD213PD(a.magic, x, q)
	return a.sub(q, a.magic)
}

// minusMultiple subtracts q*p from x in place, exactly if the result is small.
func (a *fma) minusMultiple(x, q vector) vector {
	VFNMADD231PD(a.p, q, x)
	return x
}

// product has |product| <= 0.5 + |x|/13. A constant has |w| <= 0.6 and its
// quotient is w/p within a relative 2^-52, so that of x*w is off by at most
// 0.5 + |x| * 2^49 * 0.6 * 2^-52.
func (a *fma) product(x vector, w factor) vector {
	q := a.roundedProduct(x, w.quotient)
	low := scratch(w.value)
	high := ymm(VMULPD, low, x)
	VFMSUB213PD(high, x, low)
	return a.add(a.minusMultiple(high, q), low)
}

func (a *fma) dot(_ form, xs []vector, factors []factor) vector {
	sum := a.product(xs[0], factors[0])
	for i := 1; i < len(xs); i++ {
		sum = a.add(sum, a.product(xs[i], factors[i]))
	}
	return sum
}

// reduce gives |x| <= 0.51, from any integer that a double holds.
func (a *fma) reduce(x vector) vector {
	return a.minusMultiple(scratch(x), a.roundedProduct(x, a.inverse))
}

// toFloat converts integers in [0, 2^51), and toInteger converts them back.
func (a *fma) toFloat(x vector) vector   { return a.sub(ymm(VORPD, a.magic, x), a.magic) }
func (a *fma) toInteger(x vector) vector { return ymm(VXORPD, a.magic, a.add(x, a.magic)) }

func (a *fma) scaler(scalar Mem) func(factor) (value, quotient vector) {
	x := a.toFloat(spread(scalar))
	return func(c factor) (value, quotient vector) {
		value = a.product(x, c)
		return value, ymm(VMULPD, a.inverse, value)
	}
}

func (a *fma) loadDigit(from Mem) vector { return a.toFloat(a.load(from)) }

// A sum that is zero is +0, so the sign bit tells which need p added.
func (a *fma) digit(offset Mem, xs []vector, factors []factor) vector {
	x := a.reduce(a.add(spread(offset), a.dot(centred, xs, factors)))
	least := YMM()
	VBLENDVPD(x, a.add(x, a.p), x, least)
	return a.toInteger(least)
}

// For each line, multiply lays out on the stack root*b, b and a, all reduced.
// Unaligned loads then give b times any power of x, modulo x^8 - root. They
// must wait for those stores to finish, so lines are staged in batches.
const (
	stagedB     = line
	stagedA     = 2 * line
	stagedBytes = 3 * line
	batchLines  = 32
)

func (a *fma) multiply() {
	kernelFunction(a, "multiply", "dst, x, y []uint64, t twiddles")
	Attributes(0) // the frame is too large to skip the stack check
	dst, x, y := load(Param("dst").Base()), load(Param("x").Base()), load(Param("y").Base())
	twiddles := loadTwiddles(Param("t"))
	anchor := spreadFloat(0x1.8p101)
	frame := AllocLocal(batchLines*stagedBytes + line)
	left := loadBytes(Param("dst").Len())

	// inBatch emits body for every so many lines of the batch.
	inBatch := func(label string, lines int, body func(stage Mem)) {
		stage, bytes := GP64(), GP64()
		LEAQ(frame.Offset(line-1), stage)
		ANDQ(I8(-line), stage)
		MOVQ(U32(batchLines*line), bytes)
		CMPQ(left, bytes)
		CMOVQLT(left, bytes)
		repeat(label, bytes, lines*line, func() {
			body(at(stage))
			advance(lines*stagedBytes, stage)
		})
	}
	repeat("batch", left, batchLines*line, func() {
		inBatch("stage", 4, func(stage Mem) {
			for l := range 4 {
				root := a.factor(twiddles.twiddle(1 + l/2))
				a.stageLine(stage.Offset(l*stagedBytes), at(x).Offset(l*line), at(y).Offset(l*line), root, l%2 == 1)
			}
			advance(4*line, x, y)
			advance(word, twiddles.base)
		})
		inBatch("convolve", 2, func(stage Mem) {
			a.convolvePair(at(dst), stage, anchor)
			advance(2*line, dst)
		})
	})
	end()
}

func (a *fma) stageLine(stage, x, y Mem, w factor, negate bool) {
	for part := 0; part < line; part += halfLine {
		b := a.reduce(a.load(y.Offset(part)))
		a.store(b, stage.Offset(stagedB+part))
		wrapped := a.product(b, w)
		if negate {
			wrapped = a.sub(a.zeroResidue(), wrapped)
		}
		a.store(wrapped, stage.Offset(part))
		a.store(a.reduce(a.load(x.Offset(part))), stage.Offset(stagedA+part))
	}
}

// convolvePair sums products exactly. Eight of them stay under 2^100, so when
// added to the anchor they are rounded to multiples of 2^49. What each rounding
// loses is recovered and summed apart, to at most 2^51.
func (a *fma) convolvePair(dst, stage Mem, anchor vector) {
	var high, low [4]vector
	for i := range lineWords {
		for l := range 2 {
			coefficient := spread(stage.Offset(l*stagedBytes + stagedA + i*word))
			for part := range 2 {
				k, before := 2*l+part, anchor
				if i > 0 {
					before = high[k]
				}
				b := a.load(stage.Offset(l*stagedBytes + stagedB + part*halfLine - i*word))
				high[k] = scratch(before)
				VFMADD231PD(b, coefficient, high[k])
				lost := a.sub(before, high[k])
				VFMADD231PD(b, coefficient, lost)
				if i > 0 {
					lost = a.add(lost, low[k])
				}
				low[k] = lost
			}
		}
	}
	for k := range high {
		sum := a.reduce(a.sub(high[k], anchor)) // of up to 2^100, so only to |sum| <= 1
		a.store(a.reduce(a.add(sum, low[k])), dst.Offset(k*halfLine))
	}
}
