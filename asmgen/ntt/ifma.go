package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ifma computes with AVX-512's 52-bit multipliers. They ignore the top 12 bits
// of a lane, so those are left as they fall: only a lane modulo 2^52 counts,
// and a lifted |x| <= 4 lies in [0, 8p), under 2^52.
type ifma struct {
	field     reg.Register
	reduction vector
	multiples map[int]vector
}

func generateIFMA() {
	a := &ifma{}
	a.multiply()
	a.split()
	packIFMA(3)
	packIFMA(4)
}

func (a *ifma) suffix() string { return "AVX512" }
func (a *ifma) width() int     { return line }

func (a *ifma) begin(field reg.Register) {
	a.field = field
	a.reduction = a.load(member(field, "field_reduction"))
	a.multiples = map[int]vector{}
	for _, k := range []int{-2, -1, 1, 3, 4} {
		a.multiples[k] = broadcast(member(field, "field_multiples").Offset((k + 4) * word))
	}
}

// zmm applies an instruction that writes a fresh register.
func zmm(instruction func(...Op), operands ...Op) vector {
	result := ZMM()
	instruction(append(operands, result)...)
	return result
}

func broadcast(from Op) vector { return zmm(VPBROADCASTQ, from) }
func copied(x vector) vector   { return zmm(VMOVDQA64, x) }

// zero names a live register, or avo would keep the new one live from the start.
func zero(live vector) vector { return zmm(VPXORQ, live, live) }

func immediate(value uint64) vector {
	r := GP64()
	MOVQ(U64(value), r)
	return broadcast(r)
}

// addLow and addHigh add one half of the 104-bit product x*y to sum, in place.
func addLow(sum vector, x, y Op) vector {
	VPMADD52LUQ(x, y, sum)
	return sum
}

func addHigh(sum vector, x, y Op) vector {
	VPMADD52HUQ(x, y, sum)
	return sum
}

func (a *ifma) factor(c constant) factor {
	return factor{broadcast(c.value), broadcast(c.quotient)}
}

func (a *ifma) minusI() factor { return a.factor(constantAt(member(a.field, "field_minusI"), 0)) }

func (a *ifma) zero() vector           { return zero(a.reduction) }
func (a *ifma) zeroResidue() vector    { return a.multiples[4] }
func (a *ifma) load(from Mem) vector   { return zmm(VMOVDQU64, from) }
func (a *ifma) store(x vector, to Mem) { VMOVDQU64(x, to) }
func (a *ifma) add(x, y vector) vector { return zmm(VPADDQ, y, x) }
func (a *ifma) sub(x, y vector) vector { return zmm(VPSUBQ, y, x) }
func (a *ifma) centre(x vector) vector { return a.sub(x, a.multiples[4]) }

// addProducts adds products to sum in place, by Shoup's method: the quotient
// of w is floor(w * 2^52 / p), and x*w - high(x*quotient)*p is in
// [0, p + p*x/2^52), within [0, 2p). The products share the one by p.
func (a *ifma) addProducts(sum vector, xs []vector, factors []factor) vector {
	quotient := a.zero()
	for i, x := range xs {
		addHigh(quotient, factors[i].quotient, x)
		addLow(sum, factors[i].value, x)
	}
	return addLow(sum, a.multiples[-1], quotient)
}

// dot centres and lifts for free, by the value that its sum starts from.
func (a *ifma) dot(result form, xs []vector, factors []factor) vector {
	return a.addProducts(copied(a.multiples[4*int(result)-len(xs)]), xs, factors)
}

// reduce looks up (3-k)p by the bits k from 49 to 51, which leaves a value in
// [3p, 4.12p), and the multipliers free.
func (a *ifma) reduce(x vector) vector {
	return a.add(x, zmm(VPERMQ, a.reduction, zmm(VPSRLQ, Imm(primeBits), x)))
}

// least takes x in [0, 2p) to [0, p), with the top bits clear.
func (a *ifma) least(x vector) vector {
	x = zmm(VPANDQ_BCST, member(a.field, "field_mask"), x)
	return zmm(VPMINUQ, x, a.sub(x, a.multiples[1]))
}

// scaler works as scaleGeneric does, with 2^52 for 2^64.
func (a *ifma) scaler(scalar Mem) func(factor) (value, quotient vector) {
	x, one := broadcast(scalar), immediate(1)
	minusInverse := a.sub(a.zero(), broadcast(member(a.field, "field_modulusInverse")))
	return func(c factor) (value, quotient vector) {
		r := a.least(a.addProducts(a.zero(), []vector{x}, []factor{c}))
		quotient = addLow(a.zero(), minusInverse, r)
		return addHigh(copied(one), a.multiples[1], quotient), quotient
	}
}

func (a *ifma) loadDigit(from Mem) vector { return a.load(from) }

// A digit's product is under 1.125p, so the sum is under p + 3*1.125p + 2p.
func (a *ifma) digit(offset Mem, xs []vector, factors []factor) vector {
	return a.least(a.sub(a.reduce(a.addProducts(broadcast(offset), xs, factors)), a.multiples[3]))
}

// multiply does the four lines under one node together, to hide latency.
func (a *ifma) multiply() {
	kernelFunction(a, "multiply", "dst, x, y []uint64, t twiddles")
	dst, x, y := load(Param("dst").Base()), load(Param("x").Base()), load(Param("y").Base())
	twiddles := loadTwiddles(Param("t"))
	inverse := broadcast(member(a.field, "field_modulusInverse"))
	repeat("node", loadBytes(Param("dst").Len()), 4*line, func() {
		var b, wrapped, low, high [4]vector
		for l := range b {
			b[l] = a.load(at(y).Offset(l * line))
			wrapped[l] = a.timesRoot(b[l], a.factor(twiddles.twiddle(1+l/2)), l%2 == 1)
			low[l], high[l] = a.zero(), copied(a.multiples[1])
		}
		for i := range lineWords {
			for l := range b {
				shifted := b[l] // times x^i, modulo x^8 - root
				if i > 0 {
					shifted = zmm(VALIGNQ, Imm(uint64(lineWords-i)), wrapped[l], b[l])
				}
				coefficient := broadcast(at(x).Offset(l*line + i*word))
				addLow(low[l], coefficient, shifted)
				addHigh(high[l], coefficient, shifted)
			}
		}
		for l := range b {
			a.store(a.montgomery(high[l], low[l], inverse), at(dst).Offset(l*line))
		}
		advance(4*line, dst, x, y)
		advance(word, twiddles.base)
	})
	end()
}

// timesRoot returns x*w or -x*w, lifted.
func (a *ifma) timesRoot(x vector, w factor, negate bool) vector {
	if negate {
		return a.sub(a.multiples[4], mul(a, centred, x, w))
	}
	return mul(a, lifted, x, w)
}

// montgomery returns high + low/2^52, lifted and with |x| <= 1. high is p plus
// eight high halves of products of values under 7p, so the exact quotient is in
// (0, 51p). Each 2^49 that is then exchanged for a p leaves under 0.014p.
func (a *ifma) montgomery(high, low, inverse vector) vector {
	excess := addHigh(a.zero(), a.multiples[1], addLow(a.zero(), inverse, low))
	x := a.sub(a.add(high, zmm(VPSRLQ, Imm(52), low)), excess)
	return addLow(a.add(x, a.multiples[3]), a.multiples[-1], zmm(VPSRLQ, Imm(primeBits), x))
}
