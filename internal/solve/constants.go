package solve

import (
	"context"
	"math"

	"github.com/ludolph-cluster/ludolph/internal/expr"
	"github.com/ludolph-cluster/ludolph/mp"
)

// Constant is what a zero costs, in evaluations at full precision, if one at n
// bits costs n^Alpha.
type Constant struct {
	Method  Method
	Alpha   int
	Counted float64 // over the evaluations of a real run
	Brent   float64 // for unlimited precision, from his paper of 1976
}

// Constants solves a cubic to 100,000 digits by each method, and counts.
func Constants(ctx context.Context, c *mp.Context) ([]Constant, error) {
	constants := []Constant{
		{Method: Method{Newton, 1}, Alpha: 1, Brent: 4},
		{Method: Method{Newton, 1}, Alpha: 2, Brent: 2.6667},
		{Method: Method{Newton, 2}, Alpha: 3, Brent: 2.1071},
		{Method: Method{Secant, 1}, Alpha: 1, Brent: 3},
		{Method: Method{Secant, 1}, Alpha: 2, Brent: 1.9443},
		{Method: Method{Secant, 1}, Alpha: 3, Brent: 1.5836},
		{Method: Method{Secant, 2}, Alpha: 1, Brent: 3.6823},
		{Method: Method{Secant, 2}, Alpha: 2, Brent: 2.2209},
		{Method: Method{Secant, 2}, Alpha: 3, Brent: 1.6935},
		{Method: Method{Name: Quadratic}, Alpha: 1, Brent: 2.8085},
		{Method: Method{Name: Quadratic}, Alpha: 2, Brent: 1.8954},
		{Method: Method{Name: Quadratic}, Alpha: 3, Brent: 1.5586},
		{Method: Method{Name: Inverse}, Alpha: 1, Brent: 3},
		{Method: Method{Name: Inverse}, Alpha: 2, Brent: 1.9630},
		{Method: Method{Name: Inverse}, Alpha: 3, Brent: 1.5856},
	}
	runs := map[Method][]float64{}
	for i := range constants {
		constant := &constants[i]
		if runs[constant.Method] == nil {
			shares, err := sharesOf(ctx, c, constant.Method)
			if err != nil {
				return nil, err
			}
			runs[constant.Method] = shares
		}
		for _, share := range runs[constant.Method] {
			constant.Counted += math.Pow(share, float64(constant.Alpha))
		}
	}
	return constants, nil
}

func sharesOf(ctx context.Context, c *mp.Context, method Method) (shares []float64, err error) {
	problem := Problem{Digits: 100_000, Base: 10, Method: method}
	problem.Evaluated = func(share float64) { shares = append(shares, share) }
	if problem.Function, err = expr.ParseFunction("x^3-2*x-5"); err != nil {
		return nil, err
	}
	if problem.Near, err = expr.Parse("2"); err != nil {
		return nil, err
	}
	_, err = Solve(ctx, c, problem)
	return shares, err
}
