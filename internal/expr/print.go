package expr

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Levels of precedence, loosest first.
const (
	sumLevel = iota
	productLevel
	signLevel
	powerLevel
	atomLevel
)

func (op Op) level() int {
	switch op {
	case Add, Sub:
		return sumLevel
	case Mul, Div:
		return productLevel
	case Neg:
		return signLevel
	case Pow:
		return powerLevel
	default:
		return atomLevel
	}
}

// String returns the normalised text of the node.
func (n *Node) String() string {
	var text strings.Builder
	n.write(&text, sumLevel)
	return text.String()
}

// write appends the node, in parentheses if it binds more loosely than least.
func (n *Node) write(text *strings.Builder, least int) {
	level := n.Op.level()
	if level < least {
		text.WriteByte('(')
		defer text.WriteByte(')')
	}
	switch n.Op {
	case Number:
		text.WriteString(n.Number.String())
	case Neg:
		text.WriteByte('-')
		n.Args[0].write(text, signLevel)
	case Add, Sub, Mul, Div:
		n.Args[0].write(text, level)
		text.WriteString(n.Op.String())
		n.Args[1].write(text, level+1)
	case Pow:
		n.Args[0].write(text, atomLevel)
		text.WriteByte('^')
		n.Args[1].write(text, signLevel)
	default:
		text.WriteString(n.Op.String())
		for i, arg := range n.Args {
			text.WriteByte("(,"[i])
			arg.write(text, sumLevel)
		}
		if n.Op.isFunction() {
			text.WriteByte(')')
		}
	}
}

// String writes the number out, or with an exponent if that saves many zeros.
func (d Decimal) String() string {
	const mostZeros = 6
	point := int64(len(d.Digits)) + d.Exponent
	switch {
	case d.Digits == "":
		return "0"
	case d.Exponent > mostZeros || point < -mostZeros:
		return d.Digits + "e" + strconv.FormatInt(d.Exponent, 10)
	case d.Exponent >= 0:
		return d.Digits + strings.Repeat("0", int(d.Exponent))
	case point > 0:
		return d.Digits[:point] + "." + d.Digits[point:]
	default:
		return "0." + strings.Repeat("0", int(-point)) + d.Digits
	}
}

var notAlphanumeric = regexp.MustCompile(`[^a-z0-9]+`)

// FileStem returns a short file name without an ending for a job, such as
// "pi-1000000", that is safe on every system. Where punctuation had to go, a
// hash keeps different expressions apart.
func (e *Expr) FileStem(digits int64, base int) string {
	const longest = 40
	stem := strings.Trim(notAlphanumeric.ReplaceAllString(e.normal, "_"), "_")
	stem = stem[:min(len(stem), longest)]
	if stem != e.normal {
		sum := sha256.Sum256([]byte(e.normal))
		stem = fmt.Sprintf("%s-%x", stem, sum[:4])
	}
	if base != 10 {
		stem = fmt.Sprintf("%s-base%d", stem, base)
	}
	return fmt.Sprintf("%s-%d", stem, digits)
}
