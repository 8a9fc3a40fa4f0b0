package expr

import (
	"strings"

	"github.com/dustin/go-humanize"
)

// The limits on an expression.
const (
	MaxLength       = 64 << 10      // in bytes
	MaxDepth        = 200           // of nesting
	MaxNumberDigits = 1_000_000_000 // of a number written out, or a value's integer part
)

// Parse reads an expression that has no variable.
func Parse(text string) (*Expr, error) { return parse(text, false) }

// ParseFunction reads an expression in which x may appear.
func ParseFunction(text string) (*Expr, error) { return parse(text, true) }

func parse(text string, allowX bool) (*Expr, error) {
	root, err := parseTree(text, allowX)
	if err != nil {
		return nil, err
	}
	// Jobs are stored and sent as normalised text, so that must keep the limits too.
	normal := root.String()
	if normal != text {
		if _, err := parseTree(normal, allowX); err != nil {
			reason, _, _ := strings.Cut(err.Error(), "\n")
			return nil, Errorf("with its short forms written out, %s", reason)
		}
	}
	return &Expr{Root: root, typed: text, normal: normal}, nil
}

func parseTree(text string, allowX bool) (*Node, error) {
	if len(text) > MaxLength {
		return nil, Errorf("the expression is %s bytes long, and the limit is %s (64 KiB)",
			humanize.Comma(int64(len(text))), humanize.Comma(MaxLength))
	}
	tokens, err := scan(text)
	if err != nil {
		return nil, err
	}
	if len(tokens) == 1 {
		return nil, Errorf("the expression is empty; try pi, e or 'exp(1/3)'")
	}
	p := &parser{text: text, tokens: tokens, allowX: allowX}
	root, err := p.sum()
	if err != nil {
		return nil, err
	}
	if p.peek().kind != endToken {
		return nil, p.unexpected()
	}
	return root, nil
}

// parser descends through this grammar:
//
//	sum     = product {("+" | "-") product}
//	product = signed {("*" | "/") signed}
//	signed  = ("+" | "-") signed | power
//	power   = atom ["^" signed]
//	atom    = number | name | name "(" sum ["," sum] ")" | "(" sum ")" | "√" atom
type parser struct {
	text   string
	tokens []token
	next   int
	allowX bool
	// The two are counted apart so that 2^(2^(...)) nests once per level.
	bracketDepth, operatorDepth int
}

var binaryOps = map[rune]Op{'+': Add, '-': Sub, '*': Mul, '/': Div}

func (p *parser) peek() token { return p.tokens[p.next] }

func (p *parser) take() token {
	p.next++
	return p.tokens[p.next-1]
}

func (p *parser) errorf(at token, format string, args ...any) error {
	return errorAt(p.text, at.offset, format, args...)
}

// nested runs rule one level below the token just taken.
func (p *parser) nested(depth *int, rule func() (*Node, error)) (*Node, error) {
	if *depth == MaxDepth {
		return nil, p.errorf(p.tokens[p.next-1], "the expression is nested over %d deep", MaxDepth)
	}
	*depth++
	defer func() { *depth-- }()
	return rule()
}

func (p *parser) sum() (*Node, error) { return p.chain('+', '-', p.product) }

func (p *parser) product() (*Node, error) { return p.chain('*', '/', p.signed) }

func (p *parser) chain(one, other rune, operand func() (*Node, error)) (*Node, error) {
	left, err := operand()
	if err != nil {
		return nil, err
	}
	for p.peek().kind == one || p.peek().kind == other {
		operator := p.take()
		right, err := operand()
		if err != nil {
			return nil, err
		}
		left = &Node{Op: binaryOps[operator.kind], Args: []*Node{left, right}, offset: operator.offset}
	}
	return left, nil
}

func (p *parser) signed() (*Node, error) {
	if kind := p.peek().kind; kind != '+' && kind != '-' {
		return p.power()
	}
	sign := p.take()
	operand, err := p.nested(&p.operatorDepth, p.signed)
	if err != nil || sign.kind == '+' {
		return operand, err
	}
	return &Node{Op: Neg, Args: []*Node{operand}, offset: sign.offset}, nil
}

func (p *parser) power() (*Node, error) {
	base, err := p.atom()
	if err != nil || p.peek().kind != '^' {
		return base, err
	}
	operator := p.take()
	exponent, err := p.nested(&p.operatorDepth, p.signed)
	if err != nil {
		return nil, err
	}
	if base.Op == E {
		return &Node{Op: Exp, Args: []*Node{exponent}, offset: base.offset}, nil
	}
	return &Node{Op: Pow, Args: []*Node{base, exponent}, offset: operator.offset}, nil
}

func (p *parser) atom() (*Node, error) {
	switch first := p.peek(); first.kind {
	case numberToken:
		return p.number()
	case nameToken:
		return p.name()
	case '(':
		inner, err := p.argument()
		if err != nil {
			return nil, err
		}
		return inner, p.closeBracket(first)
	case '√':
		p.take()
		radicand, err := p.nested(&p.bracketDepth, p.atom)
		if err != nil {
			return nil, err
		}
		return &Node{Op: Sqrt, Args: []*Node{radicand}, offset: first.offset}, nil
	case endToken:
		return nil, p.errorf(first, "the expression ends too early: a number, a name or ( should follow")
	default:
		return nil, p.errorf(first, "expected a number, a name or ( but found %s", first.text)
	}
}

// argument takes a bracket or a comma, and the sum after it.
func (p *parser) argument() (*Node, error) {
	p.take()
	return p.nested(&p.bracketDepth, p.sum)
}

func (p *parser) number() (*Node, error) {
	literal := p.take()
	value := readDecimal(literal.text)
	if int64(len(value.Digits))+value.Exponent > MaxNumberDigits || -value.Exponent > MaxNumberDigits {
		return nil, p.errorf(literal, "the number %s is past the limit of %s digits",
			abbreviate(literal.text), humanize.Comma(MaxNumberDigits))
	}
	return &Node{Op: Number, Number: value, offset: literal.offset}, nil
}

func (p *parser) name() (*Node, error) {
	word := p.take()
	op, known := names[strings.ToLower(word.text)]
	switch {
	case !known:
		return nil, p.unknownName(word)
	case op == X && !p.allowX:
		return nil, p.errorf(word, "x has no value here: it is the unknown of the solve command")
	case op.isFunction():
		return p.call(op, word)
	default:
		return &Node{Op: op, offset: word.offset}, nil
	}
}

func (p *parser) call(op Op, word token) (*Node, error) {
	open := p.peek()
	if open.kind != '(' {
		return nil, p.errorf(open, "%s is a function and needs parentheses: %[1]s(...)", op)
	}
	first, err := p.argument()
	if err != nil {
		return nil, err
	}
	node := &Node{Op: op, Args: []*Node{first}, offset: word.offset}
	if op == AGM {
		if p.peek().kind == ')' {
			return nil, p.errorf(p.peek(), "agm takes two arguments: agm(a,b)")
		}
		if p.peek().kind != ',' {
			return nil, p.closeBracket(open)
		}
		second, err := p.argument()
		if err != nil {
			return nil, err
		}
		node.Args = append(node.Args, second)
	}
	return node, p.closeBracket(open)
}

func (p *parser) closeBracket(open token) error {
	switch p.peek().kind {
	case ')':
		p.take()
		return nil
	case endToken:
		return p.errorf(open, "this ( is never closed")
	default:
		return p.unexpected()
	}
}
