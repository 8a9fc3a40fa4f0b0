// Package expr reads what people type: expressions, counts, sizes and rates.
//
// Start with [Parse]. It builds a tree of [Node] and computes nothing, so no
// input can make it slow. Every mistake is an [*InputError].
package expr

// Op says what a node is.
type Op uint8

// The kinds of node.
const (
	Number Op = iota
	X
	Neg
	Add
	Sub
	Mul
	Div
	Pow

	Pi
	E
	Phi
	Catalan
	Zeta3
	Euler

	Exp
	Log
	Sqrt
	Sin
	Cos
	Tan
	Sinh
	Cosh
	Tanh
	Asin
	Acos
	Atan
	Asinh
	Acosh
	Atanh
	AGM
)

var opNames = [...]string{
	Number: "number", X: "x", Neg: "-", Add: "+", Sub: "-", Mul: "*", Div: "/", Pow: "^",
	Pi: "pi", E: "e", Phi: "phi", Catalan: "catalan", Zeta3: "zeta3", Euler: "euler",
	Exp: "exp", Log: "log", Sqrt: "sqrt", Sin: "sin", Cos: "cos", Tan: "tan",
	Sinh: "sinh", Cosh: "cosh", Tanh: "tanh", Asin: "asin", Acos: "acos", Atan: "atan",
	Asinh: "asinh", Acosh: "acosh", Atanh: "atanh", AGM: "agm",
}

// String returns the normal spelling of the operator, constant or function.
func (op Op) String() string { return opNames[op] }

func (op Op) isFunction() bool { return op >= Exp }

// Decimal is the exact non-negative number Digits * 10^Exponent.
type Decimal struct {
	Digits   string // no zero at either end; empty for zero
	Exponent int64
}

// Node is a part of an expression.
type Node struct {
	Op     Op
	Args   []*Node
	Number Decimal // when Op is Number
	offset int     // where the caret goes in the typed text
}

// Expr is a parsed expression.
type Expr struct {
	Root   *Node
	typed  string
	normal string
}

// String returns the normalised text. It is ASCII, is the same for every
// spelling of the expression and parses back to the same tree, so it can
// identify a job.
func (e *Expr) String() string { return e.normal }

// Errorf returns an input error that names a part of the expression and puts
// a caret under it.
func (e *Expr) Errorf(part *Node, format string, args ...any) error {
	return errorAt(e.typed, part.offset, "%s: "+format, append([]any{abbreviate(part.String())}, args...)...)
}
