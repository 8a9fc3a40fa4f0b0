package elem

import (
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/ludolph-cluster/ludolph/internal/expr"
)

// overflow is the log2 from which an integer part has too many digits. It is a
// little low, so that no rounding lets the first such number through.
const overflow = expr.MaxNumberDigits*(math.Ln10/math.Ln2) - 1e-5

const atPatience = "at 100,000 digits"

// lower turns a part of an expression into a node, or says what is wrong with it.
func (g *graph) lower(e *expr.Expr, part *expr.Node) (*node, error) {
	var args [2]*node
	for i, arg := range part.Args {
		var err error
		if args[i], err = g.lower(e, arg); err != nil {
			return nil, err
		}
	}
	g.gaveUp = false
	n, err := g.operation(part, args[0], args[1])
	if err == nil {
		err = g.checkSize(n)
	}
	if err != nil && g.gaveUp {
		err = errors.New("it takes too much precision to tell whether this has a value within the limits")
	}
	if err != nil {
		return nil, e.Errorf(part, "%v", err)
	}
	return n, nil
}

func (g *graph) operation(part *expr.Node, a, b *node) (*node, error) {
	switch part.Op {
	case expr.Number:
		return g.number(part.Number), nil
	case expr.X:
		if g.variable == nil {
			return nil, errors.New("it has no value here: it is the unknown of the solve command")
		}
		return g.variable, nil
	case expr.Neg:
		return g.neg(a), nil
	case expr.Add:
		return g.add(a, b), nil
	case expr.Sub:
		return g.sub(a, b), nil
	case expr.Mul:
		return g.mul(a, b), nil
	case expr.Div:
		return g.checkedDiv(a, b)
	case expr.Pow:
		return g.pow(a, b)
	case expr.Pi:
		return g.pi(), nil
	case expr.E:
		return g.function(expr.Exp, g.int(1))
	case expr.Phi:
		root, err := g.sqrt(g.int(5))
		return g.half(g.add(g.int(1), root)), err
	case expr.Catalan:
		return g.make(opCatalan, nil, nil, 0), nil
	case expr.Zeta3:
		return g.make(opZeta3, nil, nil, 0), nil
	case expr.Euler:
		return g.make(opEuler, nil, nil, 0), nil
	case expr.Sqrt:
		return g.sqrt(a)
	case expr.AGM:
		return g.agm(a, b)
	default:
		return g.function(part.Op, a)
	}
}

func (g *graph) pi() *node { return g.make(opPi, nil, nil, 0) }

func (g *graph) checkSize(n *node) error {
	if n.hi < overflow {
		return nil
	}
	if !g.refine(n, estimate.steady) && n.hi >= overflow {
		return errUnbounded
	}
	if n.hi >= overflow {
		return tooLarge(math.Log2(n.hi))
	}
	return nil
}

var errUnbounded = errors.New("so much cancels that its size cannot be bounded " + atPatience)

// tooLarge is the error for a value of about 2^(2^logLog).
func tooLarge(logLog float64) error {
	logDigits := (logLog + math.Log2(math.Ln2/math.Ln10)) * (math.Ln2 / math.Ln10)
	digits := fmt.Sprintf("10^%.0f", logDigits)
	if logDigits < 13 {
		digits = humanize.Comma(int64(math.Pow(10, logDigits)) + 1)
	}
	return fmt.Errorf("its integer part has about %s digits, and the limit is %s", digits, humanize.Comma(expr.MaxNumberDigits))
}

// signOf returns the sign of n, once n is zero or apart from it, and whether it
// could be brought that far.
func (g *graph) signOf(n *node) (sign int, known bool) {
	if n.isZero() {
		return 0, true
	}
	known = g.refine(n, estimate.apart)
	return n.sign, known
}

func (g *graph) checkedDiv(a, b *node) (*node, error) {
	switch sign, known := g.signOf(b); {
	case !known && sign != 0 && b.underflowed():
		return nil, fmt.Errorf("the divisor is so small that the quotient is past the limit of %s digits", humanize.Comma(expr.MaxNumberDigits))
	case !known:
		return nil, errors.New("the divisor cannot be told from zero " + atPatience)
	case sign == 0:
		return nil, errors.New("division by zero")
	default:
		return g.div(a, b), nil
	}
}

// notNegative checks a quantity that is negative outside the domain, which is
// described as in "the argument must be positive". Afterwards the quantity is
// exactly zero or apart from it.
func (g *graph) notNegative(n *node, rule string) error {
	switch sign, known := g.signOf(n); {
	case sign < 0:
		return errors.New(rule)
	case !known:
		return fmt.Errorf("%s, and it cannot be told from the edge of that range %s", rule, atPatience)
	default:
		return nil
	}
}

// positive is notNegative for a domain without its edge.
func (g *graph) positive(n *node, rule string) error {
	if n.isZero() {
		return errors.New(rule)
	}
	return g.notNegative(n, rule)
}

func (g *graph) agm(a, b *node) (*node, error) {
	for _, arg := range []*node{a, b} {
		if err := g.notNegative(arg, "each argument must be 0 or more"); err != nil {
			return nil, err
		}
	}
	switch {
	case a.isZero() || b.isZero():
		return g.int(0), nil
	case a == b:
		return a, nil
	default:
		return g.make(opAGM, a, b, 0), nil
	}
}
