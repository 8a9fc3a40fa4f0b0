package mp

import (
	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/limb"
	"github.com/ludolph-cluster/ludolph/ntt"
)

// fusedWords is the length of factors from which two products are added before
// they are transformed back. That rounds differently, so it is the same for all
// kernels.
const fusedWords = 256

// MulAdd returns a*b + x*y, faster than two products and a sum.
func (c *Context) MulAdd(a, b, x, y *Real, prec int64) *Real {
	defer a.pin().unpin()
	defer b.pin().unpin()
	defer x.pin().unpin()
	defer y.pin().unpin()
	if min(len(a.words), len(b.words), len(x.words), len(y.words)) >= fusedWords && keptWords(prec) >= fusedWords {
		lower := pair{c.rounded(a, prec), c.rounded(b, prec)}
		upper := pair{c.rounded(x, prec), c.rounded(y, prec)}
		if lower.exp() > upper.exp() {
			lower, upper = upper, lower
		}
		// One sum takes five transforms, and two products take three each.
		n := max(lower.words(), upper.words()+wordsFor(upper.exp()-lower.exp()))
		if 5*n < 3*(lower.words()+upper.words()) {
			return c.finishAt(c.fusedSum(lower, upper, int(n)), prec)
		}
	}
	first, second := c.Mul(a, b, prec), c.Mul(x, y, prec)
	defer c.Free(first, second)
	return c.Add(first, second, prec)
}

// pair is the two factors of a product.
type pair struct{ x, y *Real }

func (p pair) exp() int64     { return p.x.exp + p.y.exp }
func (p pair) words() int64   { return int64(len(p.x.words) + len(p.y.words)) }
func (p pair) negative() bool { return p.x.negative != p.y.negative }

// fusedSum returns the sum of two products, which have at most n words once
// upper is shifted to the exponent of lower.
func (c *Context) fusedSum(lower, upper pair, n int) *Real {
	first := term{x: factorOf(lower.x), y: factorOf(lower.y), subtract: lower.negative() != upper.negative()}
	second := term{x: factorOf(upper.x), y: factorOf(upper.y)}
	if shift := upper.exp() - lower.exp(); shift > 0 {
		if second.x.shared != nil {
			second.x, second.y = second.y, second.x
		}
		shifted := c.allocate(int64(len(second.x.words)) + wordsFor(shift))
		defer c.Free(shifted)
		c.extractAll(shifted.words, second.x.words, -shift)
		second.x = factor{words: shifted.words}
	}
	layout, shared := c.sharedLayout(demand{words: n}, first.x, first.y, second.x, second.y)
	if !shared || layout.wraps {
		layout.shape = ntt.ProductShape(n/2, n-n/2)
	}

	z := c.allocate(int64(n + 1))
	z.exp, z.negative = lower.exp(), upper.negative()
	if c.transformSum(z.words, 0, layout.shape, first, second) {
		limb.Neg(z.words, z.words)
		z.negative = !z.negative
	}
	fault.Words(fault.Product, z.words)
	if c.checks(n) {
		predicted := c.residue(lower.x).Mul(c.residue(lower.y))
		c.expect(z, predicted.Add(c.residue(upper.x).Mul(c.residue(upper.y))), "sum of products")
	}
	z.radius = productRadius(lower.x, lower.y).Add(productRadius(upper.x, upper.y))
	return z
}
