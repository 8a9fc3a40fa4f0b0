package expr

import "strings"

// ParseInterval reads two expressions with a comma between them, such as
// "0,pi/2". Square brackets around both are allowed.
func ParseInterval(text string) (ends [2]*Expr, err error) {
	inner := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(text), "["), "]")
	var commas []int
	depth := 0
	for i, r := range inner {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth == 0:
			commas = append(commas, i)
		}
	}
	if len(commas) != 1 {
		return ends, Errorf("%q is not an interval: give its two ends with one comma between them, like 0.5,pi", abbreviate(text))
	}
	if ends[0], err = Parse(inner[:commas[0]]); err != nil {
		return ends, err
	}
	ends[1], err = Parse(inner[commas[0]+1:])
	return ends, err
}
