package mp

import "cmp"

// CmpMid returns -1, 0 or 1 as the midpoint of x is less than, equal to or
// greater than that of y.
func (x *Real) CmpMid(y *Real) int {
	defer x.pin().unpin()
	defer y.pin().unpin()
	if x.Sign() != y.Sign() {
		return cmp.Compare(x.Sign(), y.Sign())
	}
	return x.Sign() * cmpAbs(x, y)
}

// Compare reports whether two balls overlap, which they must if both contain
// the same number. Their midpoints agree down to the weight 2^bit: they differ
// by less than that and by at least half of it. Equal ones give -Exact.
func (c *Context) Compare(x, y *Real) (overlap bool, bit int64) {
	// This precision drops nothing unless one is dwarfed by the other.
	difference := c.Sub(x, y, 64*int64(len(x.words)+len(y.words)+2))
	defer c.Free(difference)
	return difference.ContainsZero(), difference.Exponent()
}
