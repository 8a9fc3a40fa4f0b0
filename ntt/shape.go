package ntt

// Shape fixes the primes, the coefficient size and the length of a transform,
// so that operands transformed for it can be combined. It depends only on the
// sizes given, never on the kernel or the threads.
type Shape struct {
	limbs, short int
	wraps        bool
}

// ProductShape returns the cheapest shape for products, and sums of two, whose
// factors have at most xLimbs+yLimbs limbs together, the shorter of them at
// most min(xLimbs, yLimbs).
func ProductShape(xLimbs, yLimbs int) Shape {
	return Shape{limbs: xLimbs + yLimbs, short: min(xLimbs, yLimbs)}
}

// WrapShape returns the cheapest shape for products, and sums of two, modulo
// 2^(64k)-1 with k at least minLimbs. Its Limbs method tells k. The factors may
// have any length. WrapShape(k) has that same k.
func WrapShape(minLimbs int) Shape {
	k := (max(minLimbs, 1) + 15) &^ 15
	return Shape{limbs: k, short: k, wraps: true}
}

// Limbs returns the length of a whole product of this shape.
func (s Shape) Limbs() int { return s.limbs }

// TransformBytes returns the memory that one Transform of this shape holds.
func (s Shape) TransformBytes() int64 { return int64(s.limbs) * 21 }

// ScratchBytes returns the most memory that Sum needs for that many terms.
func (s Shape) ScratchBytes(terms int) int64 { return int64(s.limbs) * int64(21+5*terms) }
