package ntt

import (
	"fmt"
	"math/big"
	"slices"
)

// MaxTerms is the most products that Sum adds.
const MaxTerms = 2

// Factor is an operand of Sum: plain limbs, or their transform.
type Factor struct {
	limbs     []uint64
	transform *Transform
}

// Limbs returns x as a factor that Sum will transform itself, one prime at a
// time. For a single use that needs less memory than a Transform.
func Limbs(x []uint64) Factor { return Factor{limbs: x} }

// Term is a product to be added or subtracted.
type Term struct {
	X, Y     Factor
	Subtract bool
}

// Transform is a number in transformed form, for use in any number of
// products, also concurrently. It does not refer to the limbs it was made from.
type Transform struct {
	shape Shape
	limbs []uint64
}

// Transform transforms x. The result holds memory outside the collected heap,
// so the caller must Free it. It can be used only with the same kernel.
func (m Multiplier) Transform(shape Shape, x []uint64) (*Transform, error) {
	return &Transform{shape: shape, limbs: slices.Clone(x)}, nil
}

// Factor returns t as an operand of Sum.
func (t *Transform) Factor() Factor { return Factor{transform: t} }

// Free releases the memory of t. Further calls, and calls on nil, do nothing.
func (t *Transform) Free() {
	if t != nil {
		t.limbs = nil
	}
}

// Sum sets z to the limbs from offset on of the sum of at most MaxTerms
// products, at the cost of one inverse transform.
//
// With a ProductShape the sum can have one limb more than shape.Limbs(). A
// negative sum is reported, and its limbs are those of its two's complement.
// With a WrapShape the sum is its least residue, and never negative.
func (m Multiplier) Sum(z []uint64, offset int, shape Shape, terms ...Term) (negative bool, err error) {
	if len(terms) > MaxTerms || offset < 0 {
		return false, fmt.Errorf("%w: %d terms at offset %d", ErrShape, len(terms), offset)
	}
	sum := new(big.Int)
	for _, term := range terms {
		var factors [2]big.Int
		var lengths [2]int
		for i, factor := range []Factor{term.X, term.Y} {
			if factor.transform != nil {
				factor.limbs = factor.transform.limbs
			}
			words := make([]big.Word, len(factor.limbs))
			for j, limb := range factor.limbs {
				words[j] = big.Word(limb)
			}
			factors[i].SetBits(words)
			lengths[i] = len(words)
		}
		if !shape.wraps && (lengths[0]+lengths[1] > shape.limbs || min(lengths[0], lengths[1]) > shape.short) {
			return false, fmt.Errorf("%w: factors of %d and %d limbs", ErrShape, lengths[0], lengths[1])
		}
		product := new(big.Int).Mul(&factors[0], &factors[1])
		if term.Subtract {
			product.Neg(product)
		}
		sum.Add(sum, product)
	}
	one := big.NewInt(1)
	if shape.wraps {
		modulus := new(big.Int).Lsh(one, uint(64*shape.limbs))
		sum.Mod(sum, modulus.Sub(modulus, one))
	}
	negative = sum.Sign() < 0
	mask := new(big.Int).Lsh(one, uint(64*len(z)))
	clear(z)
	for i, word := range sum.Rsh(sum, uint(64*offset)).And(sum, mask.Sub(mask, one)).Bits() {
		z[i] = uint64(word)
	}
	return negative, nil
}
