package expr

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// token is a number, a name, the end, or a symbol in its normal spelling.
type token struct {
	kind   rune
	text   string
	offset int
}

// Kinds of token other than symbols, which are their own kind.
const (
	endToken rune = -1 - iota
	numberToken
	nameToken
)

// symbols maps what people type or paste to the normal spelling.
var symbols = map[rune]rune{
	'+': '+', '^': '^', '(': '(', ')': ')', ',': ',', '√': '√',
	'-': '-', '−': '-', '–': '-', '‐': '-', '‑': '-',
	'*': '*', '×': '*', '·': '*', '⋅': '*', '∗': '*',
	'/': '/', '÷': '/', '∕': '/', '⁄': '/',
}

const digitsPattern = `[0-9]+(?:_[0-9]+)*`

var (
	numberPattern = regexp.MustCompile(`^(?:` + digitsPattern + `(?:\.(?:` + digitsPattern + `)?)?|\.` + digitsPattern + `)(?:[eE][-+−]?[0-9]+)?`)
	namePattern   = regexp.MustCompile(`^\pL[\pL0-9_]*`)
)

// isBlank includes the invisible characters that come along with pasted text.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

func scan(text string) ([]token, error) {
	var tokens []token
	for offset := 0; offset < len(text); {
		rest := text[offset:]
		r, size := utf8.DecodeRuneInString(rest)
		if isBlank(r) {
			offset += size
			continue
		}
		next := token{offset: offset}
		switch {
		case strings.HasPrefix(rest, "**"):
			next.kind, next.text = '^', "**"
		case symbols[r] != 0:
			next.kind, next.text = symbols[r], rest[:size]
		case unicode.IsLetter(r):
			next.kind, next.text = nameToken, namePattern.FindString(rest)
		default:
			next.kind, next.text = numberToken, numberPattern.FindString(rest)
		}
		if next.text == "" {
			return nil, errorAt(text, offset, "unexpected character %q", r)
		}
		tokens = append(tokens, next)
		offset += len(next.text)
	}
	return append(tokens, token{kind: endToken, offset: len(text)}), nil
}

// readDecimal takes apart text that matches numberPattern. An absurd exponent
// is clamped to one that is still past every limit.
func readDecimal(text string) Decimal {
	const absurd = 1 << 60
	text = strings.ReplaceAll(strings.ToLower(text), "_", "")
	mantissa, power, _ := strings.Cut(strings.Replace(text, "−", "-", 1), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	// ParseInt gives 0 for no exponent and saturates on overflow, as wanted.
	exponent, _ := strconv.ParseInt(power, 10, 64)
	exponent = max(-absurd, min(exponent, absurd))
	padded := strings.TrimLeft(whole+fraction, "0")
	digits := strings.TrimRight(padded, "0")
	if digits == "" {
		return Decimal{}
	}
	return Decimal{Digits: digits, Exponent: exponent + int64(len(padded)-len(digits)-len(fraction))}
}
