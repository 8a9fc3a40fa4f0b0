package split

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/limb"
)

// wordProduct is a Product arranged for machine arithmetic at indices below
// some limit.
type wordProduct struct {
	groups   []group
	negative bool
	bits     int      // bounds the length of the product of the groups
	long     *big.Int // the absolute constant, if it is in no group
}

// group is a constant times linear factors, whose product fits a word.
type group struct {
	constant uint64
	factors  []Factor
}

func (g *group) at(k int64) uint64 {
	product := g.constant
	for _, f := range g.factors {
		product *= uint64(f.Slope*k + f.Offset)
	}
	return product
}

func arrange(p Product, limit int64) wordProduct {
	constant := new(big.Int).Abs(p.constant())
	arranged := wordProduct{negative: p.constant().Sign() < 0}
	twos := 0
	if constant.IsUint64() {
		twos = int(constant.TrailingZeroBits())
		if odd := constant.Uint64() >> twos; odd != 1 {
			arranged.groups = []group{{constant: odd}}
		}
	} else {
		arranged.long = constant
	}
	for _, f := range p.Factors {
		i := slices.IndexFunc(arranged.groups, func(g group) bool {
			overflow, _ := bits.Mul64(g.at(limit), uint64(f.Slope*limit+f.Offset))
			return overflow == 0
		})
		if i < 0 {
			i = len(arranged.groups)
			arranged.groups = append(arranged.groups, group{constant: 1})
		}
		arranged.groups[i].factors = append(arranged.groups[i].factors, f)
	}
	arranged.placeTwos(twos, limit)
	for _, g := range arranged.groups {
		arranged.bits += bits.Len64(g.at(limit))
	}
	return arranged
}

// placeTwos fills the room that the groups have left with factors of two.
func (p *wordProduct) placeTwos(twos int, limit int64) {
	for i := 0; twos > 0; i++ {
		if i == len(p.groups) {
			p.groups = append(p.groups, group{constant: 1})
		}
		placed := min(twos, bits.LeadingZeros64(p.groups[i].at(limit)))
		p.groups[i].constant <<= placed
		twos -= placed
	}
}

// word returns the first group at k, or 1 if there is none.
func (p *wordProduct) word(k int64) uint64 {
	if len(p.groups) == 0 {
		return 1
	}
	return p.groups[0].at(k)
}

// residue returns the product of the groups at k.
func (p *wordProduct) residue(k int64) limb.Residue {
	product := limb.ResidueOfWord(p.word(k))
	for i := 1; i < len(p.groups); i++ {
		product = limb.ResidueOfPair(bits.Mul64(uint64(product), p.groups[i].at(k)))
	}
	return product
}

// wordWeight is a polynomial whose coefficients, and values below some limit,
// fit a fixed number of words in two's complement.
type wordWeight struct {
	coefficients [][]uint64 // the highest first
	bits         int        // bounds the length of the absolute values
}

func arrangeWeight(coefficients []*big.Int, limit int64) wordWeight {
	bound := new(big.Int)
	for _, c := range slices.Backward(coefficients) {
		bound.Mul(bound, big.NewInt(limit))
		bound.Add(bound, new(big.Int).Abs(c))
	}
	weight := wordWeight{bits: bound.BitLen()}
	for _, c := range slices.Backward(coefficients) {
		words := make([]uint64, weight.bits/64+1)
		for i, b := range c.Bytes() {
			at := (c.BitLen()+7)/8 - 1 - i
			words[at/8] |= uint64(b) << (at % 8 * 8)
		}
		if c.Sign() < 0 {
			limb.Neg(words, words)
		}
		weight.coefficients = append(weight.coefficients, words)
	}
	return weight
}

func (w *wordWeight) words() int { return len(w.coefficients[0]) }

// word returns the weight at k, if it fits one word.
func (w *wordWeight) word(k int64) (value int64) {
	for _, c := range w.coefficients {
		value = value*k + int64(c[0])
	}
	return value
}

// at sets z to the absolute value of the weight at k.
func (w *wordWeight) at(z []uint64, k int64) (negative bool) {
	if len(z) == 1 {
		value := w.word(k)
		z[0] = uint64(max(value, -value))
		return value < 0
	}
	copy(z, w.coefficients[0])
	for _, c := range w.coefficients[1:] {
		var carry uint64
		for i, word := range z {
			high, low := bits.Mul64(word, uint64(k))
			low, over := bits.Add64(low, c[i], 0)
			high += over
			z[i], over = bits.Add64(low, carry, 0)
			carry = high + over
		}
	}
	return abs(z)
}

// abs replaces a number in two's complement by its absolute value.
func abs(z []uint64) (negative bool) {
	if negative = z[len(z)-1]>>63 != 0; negative {
		limb.Neg(z, z)
	}
	return negative
}
