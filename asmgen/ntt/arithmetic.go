package main

import (
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vector is a register of residues. Operations leave their arguments intact.
type vector = reg.VecVirtual

// factor is a constant, in registers or still in memory.
type factor struct{ value, quotient Op }

// form says how a residue is offset. Residues are thought of as signed, and
// "|x| <= 3" means that x is within 3p of zero. Multipliers that are unsigned
// need them lifted by 4p, which is how they are stored. A lifted residue plus
// or minus a centred one is lifted. Signed multipliers ignore all this.
type form int

const (
	centred form = iota
	lifted
)

// arithmetic emits vector operations modulo a prime p just under 2^49.
type arithmetic interface {
	suffix() string // of function names
	width() int     // of a vector, in bytes

	// begin loads what the operations need from a field.
	begin(field reg.Register)
	minusI() factor
	factor(c constant) factor

	zeroResidue() vector // lifted
	load(from Mem) vector
	store(x vector, to Mem)
	add(x, y vector) vector
	sub(x, y vector) vector
	centre(x vector) vector // of a lifted x

	// dot returns the sum of n products, with |dot| <= n. Each x must be lifted,
	// with |x| <= 4.
	dot(result form, xs []vector, factors []factor) vector

	// reduce takes a lifted |x| <= 4 to a lifted |x| <= 1.
	reduce(x vector) vector

	// scaler returns an operation that multiplies a vector of constants by the
	// scalar in memory, giving constants again.
	scaler(scalar Mem) func(c factor) (value, quotient vector)

	// loadDigit reads an integer in [0, 2^49) as an argument of digit, which
	// returns the integer in [0, p) that is offset + dot(xs, factors). The last
	// x is a lifted residue and the others are digits.
	loadDigit(from Mem) vector
	digit(offset Mem, xs []vector, factors []factor) vector
}

func mul(a arithmetic, result form, x vector, w factor) vector {
	return a.dot(result, []vector{x}, []factor{w})
}

func sumAndDifference(a arithmetic, x, y vector) (sum, difference vector) {
	return a.add(x, y), a.sub(x, y)
}
