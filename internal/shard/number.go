package shard

import (
	"github.com/ludolph-cluster/ludolph/internal/arith"
	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// Ball is all that is known of a real without reading its mantissa. Its
// midpoint is the mantissa times 2^Exp.
type Ball struct {
	Negative bool         `json:"negative,omitempty"`
	Exp      int64        `json:"exp,omitempty"`
	Bits     int64        `json:"bits,omitempty"`    // the length of the mantissa
	Residue  limb.Residue `json:"residue,omitempty"` // of the mantissa
	Mid      arith.Mag    `json:"mid,omitzero"`      // at least the absolute value of the midpoint
	Radius   arith.Mag    `json:"radius,omitzero"`
}

// Limbs returns the length of the mantissa in limbs.
func (b Ball) Limbs() int64 { return ceilDiv(b.Bits, 64) }

// Top returns the least t with |midpoint| < 2^t, for a midpoint that is not 0.
func (b Ball) Top() int64 { return b.Exp + b.Bits }

// Extent returns what the bookkeeping of errors needs.
func (b Ball) Extent() arith.Extent { return arith.Extent{Mid: b.Mid, Radius: b.Radius} }

// NonZero reports whether the ball certainly leaves out zero.
func (b Ball) NonZero() bool { return b.Bits > 0 && b.Radius.Exp() < b.Top() }

// Number is a real whose mantissa is in the store.
type Number struct {
	Ball
	Layout Layout `json:"layout"`
}

// Term returns the midpoint as a term of a Sum.
func (n Number) Term() Term {
	return Term{Layout: n.Layout, Negative: n.Negative, Exp: n.Exp, Bits: n.Bits, Residue: n.Residue}
}
