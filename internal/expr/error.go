package expr

import (
	"fmt"
	"strings"
	"unicode"
)

// InputError says that what was typed is wrong or past a limit.
type InputError struct {
	Reason string
	Line   string // the text around the mistake, safe to print; empty if it has no one place
	Column int    // of the mistake in Line, in characters from 0
}

// Error returns the reason and, below it, the text with a caret.
func (e *InputError) Error() string {
	if e.Line == "" {
		return e.Reason
	}
	return fmt.Sprintf("%s\n  %s\n  %s^", e.Reason, e.Line, strings.Repeat(" ", e.Column))
}

// Errorf returns an [*InputError] with no caret.
func Errorf(format string, args ...any) error {
	return &InputError{Reason: fmt.Sprintf(format, args...)}
}

// excerptReach is how many characters are shown on each side of a mistake.
const excerptReach = 36

func errorAt(text string, offset int, format string, args ...any) error {
	before := printable(text[:offset])
	after := printable(text[offset:])
	if len(before) > excerptReach {
		before = append([]rune("..."), before[len(before)-excerptReach:]...)
	}
	if len(after) > excerptReach {
		after = append(after[:excerptReach], []rune("...")...)
	}
	return &InputError{
		Reason: fmt.Sprintf(format, args...),
		Line:   string(before) + string(after),
		Column: len(before),
	}
}

// printable keeps control codes away from the terminal, and the caret in line.
func printable(text string) []rune {
	runes := []rune(text)
	for i, r := range runes {
		switch {
		case isBlank(r):
			runes[i] = ' '
		case !unicode.IsPrint(r):
			runes[i] = unicode.ReplacementChar
		}
	}
	return runes
}

// abbreviate shortens text for a message.
func abbreviate(text string) string {
	runes := []rune(text)
	if len(runes) <= 2*excerptReach {
		return text
	}
	return string(runes[:excerptReach]) + "..." + string(runes[len(runes)-excerptReach/2:])
}
