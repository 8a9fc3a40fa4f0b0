package elem

import (
	"slices"
	"strings"
)

// methodNames has the name of each operation's method on each route.
var methodNames = map[op][2]string{
	opSqrt:    {"newton square root", "square root by another iteration"},
	opInvRoot: {"newton root", "root of the reciprocal"},
	opCatalan: {"pilehrood series", "zuniga series"},
	opZeta3:   {"zuniga series", "second zuniga series"},
	opEuler:   {"brent-mcmillan", "brent-mcmillan with another parameter"},
	opExp:     {"exponential series", "reciprocal of the series at the opposite argument"},
	opLog:     {"logarithm by series or agm", "logarithm by other series or by inverting exp"},
	opSin:     {"sine series", "sine series at half the angle"},
	opCos:     {"sine series", "sine series at half the angle"},
	opAtan:    {"arctangent by series or inversion", "arctangent by another series or at half the angle"},
	opAGM:     {"agm iteration", "agm of scaled arguments"},
}

// FormulaName names the methods of a route, for the report. For pi it is the
// name of a [Formula].
func (a *Analysis) FormulaName(route Route) string {
	if a.standIn {
		return "a bound on the distance from a rational"
	}
	var names []string
	for _, n := range reachable(a.root) {
		name := methodNames[n.op][route]
		if n.op == opPi {
			name = string(a.formula.on(route))
		}
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return [2]string{"rational arithmetic", "rational arithmetic by reciprocals"}[route]
	}
	return strings.Join(names, ", ")
}
