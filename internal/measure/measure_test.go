package measure

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/mp"
	"github.com/ludolph-cluster/ludolph/verify"
)

func TestSizes(t *testing.T) {
	require.Equal(t, []int{100, 200, 500, 1000, 2000}, Sizes(100, 4999))
	require.Len(t, Sizes(100, 10_000_000), 16)
	require.Empty(t, Sizes(100, 99))
}

func TestBestDividesByTheCallsInABatch(t *testing.T) {
	calls, start := 0, time.Now()
	best := Best(0, func() { calls++ })
	require.GreaterOrEqual(t, calls, 2)
	require.Positive(t, best)
	require.LessOrEqual(t, 2*best, time.Since(start).Seconds())
}

func TestProductsCoverEverySize(t *testing.T) {
	products, err := Products(t.Context(), mp.Options{Threads: 3}, []int{10, 500}, 0)
	require.NoError(t, err)
	require.Len(t, products, 2)
	require.Equal(t, Product{Limbs: 500, Threads: 3, Seconds: products[1].Seconds}, products[1])
	require.Positive(t, products[1].Seconds)
}

func TestCostsCoverEveryOperation(t *testing.T) {
	costs, err := Costs(t.Context(), mp.Options{Threads: 1}, 100, 0)
	require.NoError(t, err)
	require.Len(t, costs, 5)
	for _, cost := range costs {
		require.Positive(t, cost.M, cost.Operation)
	}
}

func TestMeasuringStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Products(ctx, mp.Options{}, []int{10}, time.Hour)
	require.ErrorIs(t, err, context.Canceled)
}

func TestSeconds(t *testing.T) {
	for seconds, want := range map[float64]string{33e-9: "33 ns", 999.7e-6: "1 ms", 1.2345: "1.23 s", 4321: "4321 s"} {
		require.Equal(t, want, Seconds(seconds))
	}
}

func TestFiguresAsTables(t *testing.T) {
	figures := Figures{
		Kernel:      "generic",
		Products:    []Product{{500, 1, 2e-6}, {1000, 1, 5e-6}, {500, 2, 3e-6}, {1000, 2, 4e-6}},
		CostLimbs:   1000,
		Costs:       []Cost{{"division", 2, 3.5}},
		ZeroFinders: []ZeroFinder{{"secant", 2, 1, 3.7, 3.6823}},
		Job:         Job{"pi", 1000, 2, 0.5, []verify.Phase{{Name: "series", Seconds: 0.25}}},
	}
	require.Equal(t, `Products of two equally long numbers, on the generic kernel
  limbs   1 thread   2 threads
  500     2 µs       3 µs
  1,000   5 µs       4 µs

Costs in units of M, one product of 1,000 limbs on 1 thread
  operation   measured   Brent's bound
  division    2.00 M     3.50 M

Zero finders, in evaluations at full precision, if one at n bits costs n^alpha
  method          alpha   counted   Brent's constant
  secant, k = 2   1       3.7000    3.6823

pi to 1,000 digits on 2 threads
  series          250 ms
  the whole job   500 ms`, figures.String())
}
