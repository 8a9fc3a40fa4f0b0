package arith

// PowerStep returns a^n from the power with half the exponent, or with the
// opposite one if n is negative.
func PowerStep[V any](ops Ops[V], a V, n, prec int64) V {
	// A squaring doubles the relative error, and each product adds its own.
	inner := min(prec+4, Exact)
	switch n {
	case 0:
		return ops.Const(1)
	case 1:
		return ops.Round(a, prec)
	case -1:
		return ops.Reciprocal(a, prec)
	}
	if n < 0 && -n > 0 {
		power := ops.Power(a, -n, inner)
		defer ops.Free(power)
		return ops.Reciprocal(power, prec)
	}
	root := ops.Power(a, n/2, inner)
	square := ops.Mul(root, root, prec)
	ops.Free(root)
	if n%2 == 0 {
		return square
	}
	defer ops.Free(square)
	return ops.Mul(square, a, prec)
}
