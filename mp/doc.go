// Package mp is arithmetic on integers and error-bounded reals of any size.
//
// A [Real] is a ball: a binary midpoint and a radius that bounds every error
// made on the way to it. An [Int] is a Real that is known to be an exact
// integer. Both are immutable, and operations are methods of a [Context] that
// return new values. Results are the same, bit for bit, on every kernel and
// with any number of threads.
//
// # Precision
//
// A precision is relative and in bits: an operation adds an error of a few
// times 2^-prec of its result, or of its larger operand in a sum. At [Exact]
// sums, products and powers drop nothing. An operand that reaches outside a
// function's domain gives a ball of infinite radius.
//
// # Errors
//
// Operations return no errors. Run them inside [Context.Do], which stops at
// the first cancellation, lack of memory or failed check and returns it.
//
// # Memory
//
// Large values live outside the collected heap. They are released by
// [Context.Free], at the end of the Do that made them unless they were passed
// to [Context.Keep], or else some time after they become unreachable.
//
// To read the code, start at real.go, then add.go and mul.go.
package mp
