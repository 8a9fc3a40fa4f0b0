package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const packParameters = "z, digits []uint64, l, c pointer"

// loadPair loads a member of the layout that is two vectors.
func loadPair(layout reg.Register, name string) [2]vector {
	first := member(layout, name)
	return [2]vector{zmm(VMOVDQU64, first), zmm(VMOVDQU64, first.Offset(line))}
}

// pickBytes selects from the 128 bytes of two vectors.
func pickBytes(indices, first, second vector) vector {
	picked := copied(indices)
	VPERMI2B(second, first, picked)
	return picked
}

// split computes low + high * 2^halfBits, where low < 2^47 < 0.3p.
func (a *ifma) split() {
	kernelFunction(a, "split", splitParameters)
	layout := load(Param("l"))
	gather, shifts := loadPair(layout, "layout_gather"), loadPair(layout, "layout_shifts")
	mask := broadcast(member(layout, "layout_halfMask"))
	weight := a.factor(constantAt(at(load(Param("half"))), 0))
	source := loadSource(layout)
	source.fill(a, func() vector {
		first, second := a.load(at(source.pointer)), a.load(at(source.pointer).Offset(line))
		var halves [2]vector
		for i := range halves {
			halves[i] = zmm(VPANDQ, mask, zmm(VPSRLVQ, shifts[i], pickBytes(gather[i], first, second)))
		}
		return a.add(halves[0], mul(a, lifted, halves[1], weight))
	})
	end()
}

// packer turns mixed-radix digits into limbs, a line at a time. It works in
// base H = 2^halfBits, in which a coefficient starts at every second place.
type packer struct {
	primes      int
	layout      reg.Register
	bits, mask  vector
	zero        vector
	pending     [3]vector // lane 7 has the carry's digits
	highShift   vector    // 52 - halfBits
	byteShifts  [4]vector
	bytePickers [2]vector
}

func packIFMA(primes int) {
	function(fmt.Sprint("pack", primes, "AVX512"), packParameters)
	z, digits, carry := load(Param("z").Base()), load(Param("digits").Base()), load(Param("c"))
	p := newPacker(primes, load(Param("l")), carry)
	repeat("line", loadBytes(Param("digits").Len()), maxPrimes*line, func() {
		low, high := p.overlap(p.places(digits))
		p.settle(low, high)
		p.store(low, high, z)
		ADDQ(member(p.layout, "layout_lineBytes"), z)
		advance(maxPrimes*line, digits)
	})
	for i, digit := range p.pending {
		VMOVQ(p.shiftIn(digit, digit).AsX(), at(carry).Offset(i*word))
	}
	end()
}

func newPacker(primes int, layout, carry reg.Register) *packer {
	p := &packer{
		primes:      primes,
		layout:      layout,
		bits:        broadcast(member(layout, "layout_halfBits")),
		mask:        broadcast(member(layout, "layout_halfMask")),
		bytePickers: loadPair(layout, "layout_scatter"),
	}
	for i := range p.pending {
		p.pending[i] = broadcast(at(carry).Offset(i * word))
	}
	p.zero = zero(p.bits)
	p.highShift = zmm(VPSUBQ, p.bits, immediate(52))
	shift := zmm(VMOVDQU64, member(layout, "layout_shifts"))
	upper := zmm(VPADDQ, shift, p.bits)
	p.byteShifts = [4]vector{shift, upper, zmm(VPSUBQ, upper, immediate(64)), zmm(VPSUBQ, shift, p.bits)}
	return p
}

// places returns the coefficients as five digits in base H, none over 2^61.
func (p *packer) places(digits reg.Register) (places [5]vector) {
	mixed := make([]vector, p.primes)
	for k := range mixed {
		mixed[k] = zmm(VMOVDQU64, at(digits).Offset(k*line))
	}
	places[0], places[4] = copied(mixed[0]), p.zero
	for i := range p.primes {
		high := zero(p.bits)
		for k := max(i, 1); k < p.primes; k++ {
			weight := broadcast(member(p.layout, "layout_weights").Offset((k*maxPrimes + i) * word))
			addLow(places[i], weight, mixed[k])
			addHigh(high, weight, mixed[k])
		}
		places[i+1] = zmm(VPSLLVQ, p.highShift, high)
	}
	return places
}

// shiftIn moves x up one lane, and takes lane 0 from the top of before.
func (p *packer) shiftIn(x, before vector) vector { return zmm(VALIGNQ, Imm(7), before, x) }

// overlap adds each coefficient's upper places to those of the next ones.
func (p *packer) overlap(places [5]vector) (low, high vector) {
	for i := len(p.pending) - 1; i >= 0; i-- {
		places[i] = zmm(VPADDQ, p.shiftIn(places[i+2], p.pending[i]), places[i])
		VMOVDQA64(places[i+2], p.pending[i])
	}
	return places[0], places[1]
}

// settle carries until all digits are under H. One round is nearly always
// enough, but a run of ones takes a round for each lane.
func (p *packer) settle(low, high vector) {
	Label("settle")
	VPADDQ(zmm(VPSRLVQ, p.bits, low), high, high)
	carried := zmm(VPSRLVQ, p.bits, high)
	VPANDQ(p.mask, low, low)
	VPANDQ(p.mask, high, high)
	VPADDQ(p.shiftIn(carried, p.zero), low, low)
	VPADDQ(carried, p.pending[0], p.pending[0])
	over := K()
	VPCMPGTQ(p.mask, low, over)
	KORTESTB(over, over)
	JNZ(LabelRef("settle"))
}

// store shifts each coefficient to its place within 16 bytes, below it the top
// bits of the one before, and then closes the gaps.
func (p *packer) store(low, high vector, z reg.Register) {
	const or = 0xfe
	first := zmm(VPSLLVQ, p.byteShifts[0], low)
	below := zmm(VPSRLVQ, p.byteShifts[3], p.shiftIn(high, p.zero))
	VPTERNLOGQ(Imm(or), zmm(VPSLLVQ, p.byteShifts[1], high), below, first)
	second := zmm(VPSRLVQ, p.byteShifts[2], high)
	for i, picker := range p.bytePickers {
		VMOVDQU64(pickBytes(picker, first, second), at(z).Offset(i*line))
	}
}
