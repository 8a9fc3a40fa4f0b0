// Package arith holds the algorithms that sit just above single operations,
// written once for any representation of a number.
//
// Start with [Ops]. Package mp implements it by computing, the planner by
// recording each call as a task. Code written against it never branches on a
// value, so both see the same sequence of calls.
package arith

// Exact is the precision at which no bit of a midpoint is dropped. As a limit
// of a window, Exact and -Exact stand for no limit.
const Exact int64 = 1 << 60

// Ops is arithmetic on balls: a midpoint and a radius, which may be infinite.
// Unless a method says otherwise, its result contains the exact result for
// every choice of values from its operands.
//
// A precision is relative and in bits: the operation itself adds an error of
// a few times 2^-prec of its result (of its larger operand, for a sum).
//
// Values are immutable. Every method returns a new one, which its caller may
// Free, and none frees its operands.
type Ops[V any] interface {
	Primitives[V]
	Composites[V]
}

// Composites are the operations that are built from the primitives. Each can
// be unfolded by one level with the function of this package that is named
// after it, such as [DivStep]. An operand that reaches outside the domain
// gives an infinite radius.
type Composites[V any] interface {
	// Reciprocal returns 1/a.
	Reciprocal(a V, prec int64) V
	// Div returns b/a.
	Div(b, a V, prec int64) V
	// InvSqrt returns 1/sqrt(a).
	InvSqrt(a V, prec int64) V
	// Sqrt returns the square root of a.
	Sqrt(a V, prec int64) V
	// Power returns a^n. Its precision can be Exact if n is not negative.
	Power(a V, n, prec int64) V
}
