package measure

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ludolph-cluster/ludolph/internal/solve"
	"github.com/ludolph-cluster/ludolph/mp"
	"github.com/ludolph-cluster/ludolph/verify"
)

// The range of the operands' lengths.
const (
	FewestLimbs = 100
	MostLimbs   = 10_000_000
)

const (
	// costLimbs is long enough for transforms to dominate, and quick to repeat.
	costLimbs     = 100_000
	productBudget = 60 * time.Millisecond
	costBudget    = 300 * time.Millisecond
)

// Figures is all that is measured of a machine.
type Figures struct {
	Kernel      string       `json:"kernel"`
	Products    []Product    `json:"mul"`
	CostLimbs   int          `json:"cost_limbs"`
	Costs       []Cost       `json:"costs"` // on one thread
	ZeroFinders []ZeroFinder `json:"zero_finders"`
	Job         Job          `json:"job"`
}

// ZeroFinder is the cost of a zero in evaluations at full precision, when one
// at n bits costs n^Alpha. It is counted, not timed.
type ZeroFinder struct {
	Method  solve.Name `json:"method"`
	Reach   int        `json:"reach,omitempty"` // Newton's p, or the secant method's k
	Alpha   int        `json:"alpha"`
	Counted float64    `json:"constant"`
	Brent   float64    `json:"brent"`
}

// Job is the time of a whole job.
type Job struct {
	Expr    string         `json:"expr"`
	Digits  int64          `json:"digits"`
	Threads int            `json:"threads"`
	Seconds float64        `json:"seconds"`
	Phases  []verify.Phase `json:"phases"`
}

// Step is one part of the measuring.
type Step struct {
	Name string
	Run  func(context.Context) error
}

// Steps returns the steps that fill in all of f but its Job, with operands of
// up to that many limbs. Products run on one thread and on those of options.
func (f *Figures) Steps(options mp.Options, limbs int) []Step {
	alone := options
	alone.Threads = 1
	var steps []Step
	for _, options := range slices.Compact([]mp.Options{alone, options}) {
		steps = append(steps, Step{fmt.Sprint("products on ", threads(options.Threads)), func(ctx context.Context) error {
			products, err := Products(ctx, options, Sizes(FewestLimbs, limbs), productBudget)
			f.Products = append(f.Products, products...)
			return err
		}})
	}
	return append(steps,
		Step{"the Newton operations", func(ctx context.Context) (err error) {
			f.CostLimbs = min(limbs, costLimbs)
			f.Costs, err = Costs(ctx, alone, f.CostLimbs, costBudget*time.Duration(f.CostLimbs)/costLimbs)
			return err
		}},
		Step{"the zero finders", func(ctx context.Context) error { return f.countZeroFinders(ctx, options) }})
}

func (f *Figures) countZeroFinders(ctx context.Context, options mp.Options) error {
	c, err := mp.NewContext(options)
	if err != nil {
		return err
	}
	constants, err := solve.Constants(ctx, c)
	for _, k := range constants {
		f.ZeroFinders = append(f.ZeroFinders, ZeroFinder{
			Method: k.Method.Name, Reach: k.Method.Reach, Alpha: k.Alpha, Counted: k.Counted, Brent: k.Brent,
		})
	}
	return err
}
