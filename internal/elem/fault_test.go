//go:build faults

package elem

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/fault"
)

func TestTheSecondRouteExposesAWrongSeries(t *testing.T) {
	c := newContext(t)
	for _, text := range []string{"pi", "e", "exp(1/3)", "log(2)", "exp(sqrt(2))"} {
		for _, site := range []fault.Site{fault.Coefficient, fault.TermCount} {
			armed := fault.Arm(fault.Schedule{Site: site, Always: true})
			analysis := mustAnalyze(t, text, tenDigits)
			first := Evaluate(Direct(c), analysis, 50_000, First)
			second := Evaluate(Direct(c), analysis, 50_000, Second)
			armed.Disarm()

			overlap, _ := c.Compare(first, second)
			require.False(t, overlap, "%s with the fault %s", text, site)
			overlap, _ = c.Compare(Evaluate(Direct(c), analysis, 50_000, First), second)
			require.True(t, overlap, "%s with the fault %s", text, site)
		}
	}
}
