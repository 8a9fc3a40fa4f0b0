//go:build faults

package mp

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/fault"
)

// Each product and Newton step of a computation is corrupted in turn. That
// must end in a failed check or in a ball that still holds the right value.
func TestNoFaultInAQuotientOrRootGivesAWrongBall(t *testing.T) {
	const n, prec = 1500, 64 * 1500
	with(t, Options{Threads: 1, Check: true}, func(c *Context) {
		random := newSource(1)
		a, b := random.noise(c, n), random.noise(c, n)
		compute := func(c *Context) *Real { return c.Mul(c.Div(b, a, prec), c.Sqrt(a, prec), prec) }
		want := compute(c)
		run := func(schedule fault.Schedule) (visits int64, wrong bool, err error) {
			armed := fault.Arm(schedule)
			err = c.Do(t.Context(), func(c *Context) error {
				got := compute(c)
				armed.Disarm()
				overlap, _ := c.Compare(got, want)
				wrong = !overlap
				return nil
			})
			visits, _ = armed.Disarm()
			return visits, wrong, err
		}
		for _, site := range []fault.Site{fault.Product, fault.NewtonStep} {
			visits, _, err := run(fault.Schedule{Site: site})
			require.NoError(t, err)
			caught, missed := 0, 0
			for visit := int64(1); visit <= visits; visit++ {
				schedule := fault.Schedule{Site: site, Visit: visit, Seed: uint64(visit)}
				_, wrong, err := run(schedule)
				require.False(t, wrong, "%s %d", site, visit)
				if err != nil {
					require.ErrorIs(t, err, ErrCheck)
					caught++
				}
				schedule.Off = []fault.Net{fault.Residues}
				if _, wrong, _ = run(schedule); wrong {
					missed++
				}
			}
			require.Positive(t, caught, site)
			require.Positive(t, missed, "without residues, some %s fault must get through", site)
		}
	})
}
