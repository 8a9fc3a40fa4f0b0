//go:build faults

package plan

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/fault"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// verdict is how a job with a fault ended.
type verdict string

const (
	harmless verdict = "harmless" // the flipped bit was one that nothing reads
	repaired verdict = "repaired"
	refused  verdict = "refused"
	wrong    verdict = "wrong digits"
)

// trial is a job to inject faults into.
type trial struct {
	request   task.Request
	resources Resources
	want      string
}

func newTrial(t *testing.T, text string, digits int64, resources Resources) trial {
	r := request(t, text, digits, 10, task.VerifyAuto)
	want, _, err := newMachine(t, roomy).job(r)
	require.NoError(t, err)
	return trial{r, resources, want}
}

func (tr trial) run(t *testing.T, schedule fault.Schedule) (result verdict, visits int64) {
	m := newMachine(t, tr.resources)
	armed := fault.Arm(schedule)
	text, _, err := m.job(tr.request)
	visits, _ = armed.Disarm()
	var refusal *Refusal
	var failure *task.Failure
	switch {
	case errors.As(err, &refusal):
		require.Equal(t, Unverifiable, refusal.Reason, "%+v: %v", schedule, err)
		return refused, visits
	case errors.As(err, &failure):
		require.Contains(t, []task.Cause{task.FailedCheck, task.BadInput}, failure.Cause, "%+v: %v", schedule, err)
		return refused, visits
	case err != nil || text != tr.want:
		return wrong, visits
	case m.repaired > 0:
		return repaired, visits
	}
	return harmless, visits
}

// strike runs the trial with a fault at seeded visits of a site.
func (tr trial) strike(t *testing.T, site fault.Site, runs int, off ...fault.Net) map[verdict]int {
	_, visits := tr.run(t, fault.Schedule{Site: site, Off: off})
	require.Positive(t, visits, "the job never passes the site %s", site)
	random := rand.New(rand.NewPCG(uint64(visits), 1))
	verdicts := make(map[verdict]int)
	for range runs {
		// Half aim at the last visits, after which the fewest checks remain.
		visit := 1 + random.Int64N(visits)
		if random.IntN(2) == 0 {
			visit = visits - random.Int64N(min(visits, 12))
		}
		result, _ := tr.run(t, fault.Schedule{Site: site, Visit: visit, Seed: random.Uint64(), Off: off})
		verdicts[result]++
	}
	return verdicts
}

// piByBBP is long enough that the tail is its only second formula.
const piByBBP = 100_000

var sharding = Resources{Workers: 1, Threads: 1, Memory: 160 << 10, Grain: 60}

func TestNoSingleFaultGivesWrongDigits(t *testing.T) {
	sites := []fault.Site{fault.Leaf, fault.Transform, fault.Product, fault.NewtonStep, fault.CachedValue, fault.Radix, fault.Answer}
	total := 0
	for _, c := range []struct {
		trial trial
		sites []fault.Site
		runs  int
	}{
		{newTrial(t, "pi", piByBBP, roomy), sites, 50},
		{newTrial(t, "e", 50_000, roomy), sites, 30},
		{newTrial(t, "exp(1/3)", 50_000, roomy), sites, 30},
		{newTrial(t, "pi", 1_000, roomy), []fault.Site{fault.Leaf, fault.CachedValue, fault.Radix, fault.Answer}, 40},
		{newTrial(t, "pi", piByBBP, sharding), append(sites, fault.ShardOrder), 20},
	} {
		for _, site := range c.sites {
			verdicts := c.trial.strike(t, site, c.runs)
			name := fmt.Sprintf("%s to %d digits, %s: %v", c.trial.request.Expr, c.trial.request.Digits, site, verdicts)
			t.Log(name)
			require.Zero(t, verdicts[wrong], name)
			require.Positive(t, verdicts[repaired]+verdicts[refused], name)
			total += c.runs
		}
	}
	require.GreaterOrEqual(t, total, 1000)
}

func TestConstantFaultsAreRefused(t *testing.T) {
	tr := newTrial(t, "pi", piByBBP, roomy)
	for _, site := range []fault.Site{fault.Leaf, fault.Product, fault.Radix, fault.Answer} {
		result, _ := tr.run(t, fault.Schedule{Site: site, Always: true})
		require.Equal(t, refused, result, site)
	}
}

func TestOnlyTheSecondFormulaSeesAWrongSeries(t *testing.T) {
	for _, text := range []string{"pi", "e", "exp(1/3)"} {
		tr := newTrial(t, text, piByBBP, roomy)
		for _, site := range []fault.Site{fault.Coefficient, fault.TermCount} {
			result, _ := tr.run(t, fault.Schedule{Site: site, Always: true})
			require.Equal(t, refused, result, "%s, %s", text, site)
			result, _ = tr.run(t, fault.Schedule{Site: site, Always: true, Off: []fault.Net{fault.SecondFormula}})
			require.Equal(t, wrong, result, "%s, %s", text, site)
		}
	}
}

func TestOnlyResiduesSeeFaultsBeforeTheTail(t *testing.T) {
	tr := newTrial(t, "pi", piByBBP, roomy)
	for _, site := range []fault.Site{fault.Radix, fault.Answer} {
		require.Positive(t, tr.strike(t, site, 20, fault.Residues)[wrong], site)
	}
}
