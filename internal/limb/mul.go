package limb

// karatsubaFrom is the length of the shorter operand from which three half
// products beat the basecase.
func (k Kernel) karatsubaFrom() int { return 24 }

// MulScratch returns how many words of scratch Mul needs, on any kernel, for
// operands of at most these lengths. Sqr needs MulScratch(n, n).
func MulScratch(xLen, yLen int) int {
	return 8*min(xLen, yLen) + 2048
}

// Mul sets z = x*y, where len(z) = len(x) + len(y). The operands may have any
// lengths and leading zeros. z must overlap neither them nor scratch, which
// has at least MulScratch words of any content.
func (k Kernel) Mul(z, x, y, scratch []uint64) {
	mustFit(len(z) == len(x)+len(y))
	if len(x) < len(y) {
		x, y = y, x
	}
	switch {
	case len(y) == 0:
		clear(z)
	case len(y) < k.karatsubaFrom():
		k.basecase(z, x, y, scratch)
	case len(y) <= (len(x)+1)/2:
		k.mulByPieces(z, x, y, scratch, len(y))
	default:
		k.karatsuba(z, x, y, scratch)
	}
}

// Sqr sets z = x*x, under the rules of Mul.
func (k Kernel) Sqr(z, x, scratch []uint64) { k.Mul(z, x, x, scratch) }

// mulByPieces multiplies y by one piece of x at a time.
func (k Kernel) mulByPieces(z, x, y, scratch []uint64, piece int) {
	n := len(y)
	overlap, scratch := scratch[:n], scratch[n:]
	k.Mul(z[:piece+n], x[:piece], y, scratch)
	for from := piece; from < len(x); from += piece {
		to := min(from+piece, len(x))
		part := z[from : to+n]
		copy(overlap, part)
		k.Mul(part, x[from:to], y, scratch)
		k.Add(part, part, overlap)
	}
}

// karatsuba needs len(x) >= len(y) > ceil(len(x)/2). With x = x1*B + x0 and
// y = y1*B + y0, the middle term x0*y1 + x1*y0 is
// x0*y0 + x1*y1 - (x0-x1)*(y0-y1).
func (k Kernel) karatsuba(z, x, y, scratch []uint64) {
	h := (len(x) + 1) / 2
	middle, scratch := scratch[:2*h], scratch[2*h:]

	// The differences borrow z, which is not yet needed.
	dx, dy := z[:h], z[h:2*h]
	negative := k.AbsDiff(dx, x[:h], x[h:])
	if same(x, y) {
		dy, negative = dx, false
	} else {
		negative = negative != k.AbsDiff(dy, y[:h], y[h:])
	}
	k.Mul(middle, dx, dy, scratch)

	low, high := z[:2*h], z[2*h:]
	k.Mul(low, x[:h], y[:h], scratch)
	k.Mul(high, x[h:], y[h:], scratch)

	// The middle term is not negative, so top ends as 0 or 1.
	var top uint64
	if negative {
		top = k.Add(middle, low, middle)
	} else {
		top = -k.Sub(middle, low, middle)
	}
	top += k.Add(middle, middle, high)
	top += k.Add(z[h:3*h], z[h:3*h], middle)
	AddWord(z[3*h:], z[3*h:], top)
}

// same reports whether a product of two non-empty operands is a square.
func same(x, y []uint64) bool { return len(x) == len(y) && &x[0] == &y[0] }
