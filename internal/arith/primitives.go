package arith

import "math/big"

// Primitives are the operations that every representation implements itself.
// Residual, MulWindow, MulAdd and Share exist only for speed: each comment
// gives the plain equivalent.
type Primitives[V any] interface {
	// Const returns n exactly.
	Const(n int64) V
	// ConstBig returns n exactly.
	ConstBig(n *big.Int) V

	// Add returns a + b.
	Add(a, b V, prec int64) V
	// Sub returns a - b.
	Sub(a, b V, prec int64) V
	// Mul returns a * b. It cuts its operands to the precision first, and is
	// faster when they are the same value.
	Mul(a, b V, prec int64) V
	// Neg returns -x.
	Neg(x V) V
	// Scale returns x * 2^k.
	Scale(x V, k int64) V
	// Round returns x with a midpoint of about prec bits. What it drops goes
	// into the radius.
	Round(x V, prec int64) V

	// Mid returns the midpoint of Round(x, prec) as an exact value.
	Mid(x V, prec int64) V
	// Window returns, as an exact value with the sign of x, those bits of the
	// absolute value of x's midpoint whose weights are at least 2^low and
	// under 2^high. Window(x, Exact, 0) is the integer part.
	Window(x V, high, low int64) V

	// Widen returns x with its radius increased by 2^k times the product of
	// the largest absolute values that the factors can have.
	Widen(x V, k int64, factors ...V) V
	// Tail returns a ball around zero of radius 2|r|^n, which bounds the sum
	// of |r|^k over k >= n. The radius is infinite unless |r| <= 1/2.
	Tail(r V, n int64) V

	// Residual is Sub(c, Mul(a, Mid(x, Exact), Exact), Exact) rounded to prec
	// bits. The caller promises that x approximates c/a: that the ball
	// c - a*x would contain zero if its radius were four times as large. So
	// the leading bits of the product are known and need not be computed.
	Residual(c, a, x V, prec int64) V
	// MulWindow is Window(Mul(a, b, Exact), high, low).
	MulWindow(a, b V, high, low int64) V
	// MulAdd is Add(Mul(a, b, prec), Mul(c, d, prec), prec).
	MulAdd(a, b, c, d V, prec int64) V
	// Share is Scale(x, 0), with the hint that the result, or its Mid, will be
	// a factor of several products of up to productBits bits. For a Residual
	// that is the length of the exact difference.
	Share(x V, productBits int64) V

	// Free gives up values that will not be used again. It is optional, and
	// harmless on a value that is already free.
	Free(values ...V)
}
