package expr

import "strings"

// unexpected explains a token that follows a complete operand but is no operator.
func (p *parser) unexpected() error {
	previous, found := p.tokens[p.next-1], p.peek()
	switch {
	case found.kind == ')':
		return p.errorf(found, "this ) closes nothing")
	case found.kind == ',':
		return p.strayComma(previous, found, p.tokens[p.next+1])
	case previous.kind == numberToken && found.kind == numberToken:
		return p.errorf(found, "one number follows another: write it with one point and no spaces, or put an operator between them")
	default:
		return p.errorf(found, "an operator is missing before %s; to multiply, write %s*%[1]s",
			abbreviate(found.text), abbreviate(previous.text))
	}
}

func (p *parser) strayComma(before, comma, after token) error {
	if before.kind == numberToken && after.kind == numberToken {
		return p.errorf(comma, "%s,%s is ambiguous: the comma could be a decimal point or separate thousands or arguments; write %[1]s.%[2]s or leave it out",
			abbreviate(before.text), abbreviate(after.text))
	}
	return p.errorf(comma, "unexpected comma: agm takes two arguments, and every other function one")
}

func (p *parser) unknownName(word token) error {
	if nearest, likely := nearestName(strings.ToLower(word.text)); likely {
		return p.errorf(word, "unknown name %q; did you mean %s?", word.text, nearest)
	}
	return p.errorf(word, "unknown name %q; the names are %s", abbreviate(word.text), strings.Join(opNames[Pi:], ", "))
}
