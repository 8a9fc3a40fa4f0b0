package arith

// Guard is the number of bits by which each step of an iteration exceeds the
// precision that the next one needs from it.
const Guard = 8

// MinStep is the least precision for which a step asks for a lower one.
// Implementations of [Composites] end the recursion at or above it.
const MinStep = 4 * Guard

// ReciprocalStep returns 1/a by one Newton step from half the precision.
//
// For any x and r = 1 - a*x, 1/a = x + x*r + x*(r^2 + r^3 + ...).
func ReciprocalStep[V any](ops Ops[V], a V, prec int64) V {
	half := prec/2 + Guard
	one := ops.Const(1)
	a = ops.Round(a, prec+Guard)
	estimate := shared(ops, ops.Reciprocal(a, half), prec)
	x := ops.Mid(estimate, Exact)
	r := ops.Residual(one, a, estimate, half)
	correction := ops.Mul(x, r, half)
	tail := ops.Tail(r, 2)
	ops.Free(one, a, estimate, r)
	return corrected(ops, x, correction, prec, x, tail)
}

// DivStep returns b/a from a reciprocal of half the precision.
//
// For any y, b/a = y + (b - a*y)/a, and the last quotient is so small that
// half the precision is enough for it.
func DivStep[V any](ops Ops[V], b, a V, prec int64) V {
	half := prec/2 + Guard
	a, b = ops.Round(a, prec+Guard), ops.Round(b, prec+Guard)
	inverse := shared(ops, ops.Reciprocal(a, half), prec)
	estimate := ops.Mul(inverse, b, half)
	r := ops.Residual(b, a, estimate, half)
	y := ops.Mid(estimate, Exact)
	ops.Free(a, b, estimate)
	correction := ops.Mul(inverse, r, half)
	ops.Free(inverse, r)
	quotient := ops.Add(y, correction, prec)
	ops.Free(y, correction)
	return quotient
}

// InvSqrtStep returns 1/sqrt(a) by one step from a third of the precision.
//
// For any x > 0 and r = 1 - a*x^2, 1/sqrt(a) = x*(1 + r/2 + 3r^2/8 + ...),
// and the coefficients that follow are all under 1.
func InvSqrtStep[V any](ops Ops[V], a V, prec int64) V {
	third := prec/3 + Guard
	one, three := ops.Const(1), ops.Const(3)
	a = ops.Round(a, prec+Guard)
	estimate := ops.InvSqrt(a, third)
	square := ops.Mul(estimate, estimate, Exact)
	r := ops.Residual(one, a, square, 2*third)
	x := ops.Mid(estimate, Exact)
	ops.Free(one, a, estimate, square)

	r2 := ops.Mul(r, r, third)
	second := scaled(ops, ops.Mul(r2, three, third), -2)
	series := scaled(ops, ops.Add(r, second, 2*third), -1)
	tail := ops.Tail(r, 3)
	ops.Free(r, r2, three, second)
	correction := ops.Mul(x, series, 2*third)
	ops.Free(series)
	return corrected(ops, x, correction, prec, x, tail)
}

// SqrtStep returns the square root of a from an inverse root of half the
// precision.
//
// Let x = 1/sqrt(a), and for any y >= 0 let r = a - y^2 and e = 1 - x*y. Then
// sqrt(a) = y + (x*r/2)/(1 - e/2). As e <= 1, leaving out the divisor changes
// the correction by at most |e| of itself, and |e| <= |r|*x^2.
func SqrtStep[V any](ops Ops[V], a V, prec int64) V {
	half := prec/2 + Guard
	a = ops.Round(a, prec+Guard)
	inverse := shared(ops, ops.InvSqrt(a, half), prec)
	estimate := ops.Mul(inverse, a, half)
	y := ops.Mid(estimate, Exact)
	r := ops.Residual(a, y, estimate, half)
	ops.Free(a, estimate)
	correction := scaled(ops, ops.Mul(inverse, r, half), -1)
	return corrected(ops, y, correction, prec, correction, r, inverse, inverse)
}

// corrected returns x + correction, widened by the product of the factors. It
// frees all of them.
func corrected[V any](ops Ops[V], x, correction V, prec int64, factors ...V) V {
	bounded := ops.Widen(correction, 0, factors...)
	kept := ops.Scale(x, 0)
	ops.Free(x, correction)
	ops.Free(factors...)
	sum := ops.Add(kept, bounded, prec)
	ops.Free(kept, bounded)
	return sum
}

// shared is Share for an x that is not needed otherwise.
func shared[V any](ops Ops[V], x V, productBits int64) V {
	defer ops.Free(x)
	return ops.Share(x, productBits)
}

// scaled is Scale for an x that is not needed otherwise.
func scaled[V any](ops Ops[V], x V, k int64) V {
	defer ops.Free(x)
	return ops.Scale(x, k)
}
