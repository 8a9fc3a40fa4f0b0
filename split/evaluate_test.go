package split_test

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/ludolph-cluster/ludolph/internal/arena"
	"github.com/ludolph-cluster/ludolph/internal/kernel"
	"github.com/ludolph-cluster/ludolph/internal/series"
	"github.com/ludolph-cluster/ludolph/mp"
	"github.com/ludolph-cluster/ludolph/split"
)

type tuple = split.Tuple[*mp.Real]

func run(tb testing.TB, options mp.Options, work func(c *mp.Context)) {
	tb.Helper()
	c, err := mp.NewContext(options)
	require.NoError(tb, err)
	require.NoError(tb, c.Do(tb.Context(), func(c *mp.Context) error {
		work(c)
		return nil
	}))
}

// inParts evaluates a range as 2^cuts ranges and merges them.
func inParts(tb testing.TB, c *mp.Context, s *split.Series, r split.Range, x *mp.Real, cuts int) tuple {
	tb.Helper()
	if cuts == 0 || r.To-r.From < 2 {
		z, err := split.Evaluate(c, s, r, x)
		require.NoError(tb, err)
		return z
	}
	left, right := s.Cut(r)
	return split.Merge(c, s, left, right, inParts(tb, c, s, left, x, cuts-1), inParts(tb, c, s, right, x, cuts-1))
}

func orOne(n *big.Int) *big.Int {
	if n == nil {
		return big.NewInt(1)
	}
	return new(big.Int).Set(n)
}

func productAt(p split.Product, k int64) *big.Int {
	value := orOne(p.Const)
	for _, f := range p.Factors {
		value.Mul(value, big.NewInt(f.Slope*k+f.Offset))
	}
	return value
}

// oracle is a range of a series, summed term by term with math/big.
type oracle struct{ sum, harmonic, ratio *big.Float }

func termByTerm(s *split.Series, r split.Range, x *big.Rat, prec uint) oracle {
	float := func() *big.Float { return new(big.Float).SetPrec(prec) }
	exactly := func(n *big.Int) *big.Float { return new(big.Float).SetInt(n) }
	o := oracle{float(), float(), float().SetInt64(1)}
	if r.From == 0 {
		o.ratio.Quo(o.ratio, exactly(orOne(s.Divisor)))
	}
	h := float()
	for k := r.From; k < r.To; k++ {
		weight := big.NewInt(1)
		if len(s.Weight) > 0 {
			weight.SetInt64(0)
			for i := len(s.Weight) - 1; i >= 0; i-- {
				weight.Mul(weight, big.NewInt(k)).Add(weight, s.Weight[i])
			}
		}
		term := float().Mul(o.ratio, exactly(weight))
		o.sum.Add(o.sum, term)
		if s.Harmonic {
			o.harmonic.Add(o.harmonic, term.Mul(term, h))
			h.Add(h, float().Quo(big.NewFloat(1), exactly(big.NewInt(k+1))))
		}
		num, den := productAt(s.Num, k), productAt(s.Den, k)
		if x != nil {
			num.Mul(num, x.Num())
			den.Mul(den, x.Denom())
		}
		o.ratio.Mul(o.ratio, exactly(num)).Quo(o.ratio, exactly(den))
	}
	return o
}

// requireContains allows for the rounding of want, which has far more bits.
func requireContains(t *testing.T, ball *mp.Real, want *big.Float) {
	t.Helper()
	require.True(t, ball.IsFinite())
	distance := new(big.Float).SetPrec(want.Prec()).SetRat(ball.Rat())
	distance.Abs(distance.Sub(distance, want))
	n, k := ball.Radius().Parts()
	radius := new(big.Float).SetMantExp(new(big.Float).SetUint64(n), int(k))
	radius.Add(radius, new(big.Float).SetMantExp(big.NewFloat(1), want.MantExp(nil)+40-int(want.Prec())))
	require.LessOrEqual(t, distance.Cmp(radius), 0, "the ball misses the value")
}

func randomInt(random *rand.Rand, bits int) *big.Int {
	n := big.NewInt(1)
	for range bits - 1 {
		n.Lsh(n, 1).SetBit(n, 0, random.UintN(2))
	}
	if random.IntN(2) == 0 {
		n.Neg(n)
	}
	return n
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomSeries returns a series that converges, and its argument or nil.
func randomSeries(random *rand.Rand) (*split.Series, *big.Rat) {
	factor := func() split.Factor { return split.Factor{Slope: 1 + random.Int64N(12), Offset: 1 + random.Int64N(30)} }
	numBits := pick(random, 1, 1, 2, 20, 64, 65, 150)
	s := &split.Series{Num: split.Product{Const: randomInt(random, numBits)}}
	denBits := numBits + 2 + random.IntN(8)
	for range random.IntN(4) {
		s.Num.Factors, s.Den.Factors = append(s.Num.Factors, factor()), append(s.Den.Factors, factor())
		denBits += 4
	}
	if random.IntN(2) == 0 {
		s.Den.Factors = append(s.Den.Factors, split.Factor{Slope: 1, Offset: 1})
		s.Harmonic = random.IntN(2) == 0
		denBits = max(denBits-8, 1)
	}
	s.Den.Const = randomInt(random, denBits)
	for range random.IntN(5) {
		s.Weight = append(s.Weight, randomInt(random, pick(random, 1, 30, 63, 64, 200)))
	}
	if random.IntN(2) == 0 {
		s.Divisor = randomInt(random, pick(random, 3, 100))
	}
	if random.IntN(4) > 0 {
		return s, nil
	}
	bits, below := pick(random, 1, 7, 64, 300), random.IntN(70)
	s.Argument = &split.Argument{Log2: -int64(below), Bits: int64(bits)}
	return s, new(big.Rat).SetFrac(randomInt(random, bits), new(big.Int).Lsh(big.NewInt(1), uint(bits+below)))
}

func argument(c *mp.Context, x *big.Rat) *mp.Real {
	if x == nil {
		return nil
	}
	return c.Scale(c.ConstBig(x.Num()), 1-int64(x.Denom().BitLen()))
}

func TestRandomSeriesContainTheirSums(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(1, seed))
		s, x := randomSeries(random)
		prec := pick[int64](random, 1, 30, 200, 1000, 3000)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			whole, err := s.Whole(prec)
			require.NoError(t, err)
			longer, err := s.Whole(prec + 500)
			require.NoError(t, err)
			want := termByTerm(s, longer, x, uint(prec+1000))
			run(t, mp.Options{Threads: 1, Check: true}, func(c *mp.Context) {
				z := inParts(t, c, s, whole, argument(c, x), random.IntN(4))
				sum := c.Div(z.T, z.Q, prec+300)
				requireContains(t, sum, want.sum)
				if s.Harmonic {
					weighted := c.Sub(c.Mul(z.DQ, sum, prec+300), z.DT, prec+300)
					requireContains(t, c.Div(weighted, z.Q, prec+300), want.harmonic)
				}
			})
		})
	}
}

// Long ranges have stages. Far ones have factors that fill a word each.
func TestRangesAnywhereMatchTheirTerms(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(2, seed))
		s, x := randomSeries(random)
		if seed < 6 {
			s, x = pick(random, series.Chudnovsky(), series.Zeta3(), series.Catalan()), nil
		}
		from := pick[int64](random, 0, 1, 2_640_000, 1<<32-1000, 1e13, 1e15)
		r := split.Range{From: from, To: from + 2048 + random.Int64N(3000), Precision: 1 << 22}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			want := termByTerm(s, r, x, 2000)
			run(t, mp.Options{Check: true}, func(c *mp.Context) {
				z := inParts(t, c, s, r, argument(c, x), 0)
				requireContains(t, c.Div(z.T, z.Q, 1000), want.sum)
				if z.P == nil {
					z.P = c.Const(1)
				}
				ratio := c.Div(z.P, z.Q, 1000)
				require.Greater(t, ratio.Accuracy(), int64(900))
				requireContains(t, ratio, want.ratio)
			})
		})
	}
}

func TestResultsAreTheSameWithEveryContext(t *testing.T) {
	contexts := []mp.Options{{Threads: 3, Check: true}}
	for _, kind := range kernel.Supported() {
		contexts = append(contexts, mp.Options{Kernel: kind, Threads: 1})
	}
	for _, s := range []*split.Series{series.Chudnovsky(), series.Exp(big.NewRat(-7, 3)), series.Log2()} {
		whole, err := s.Whole(600_000)
		require.NoError(t, err)
		results := map[string]bool{}
		for _, options := range contexts {
			run(t, options, func(c *mp.Context) {
				z := inParts(t, c, s, whole, nil, 0)
				results[fmt.Sprint(z.T.Header(), z.T.Words(), z.Q.Header(), z.Q.Words())] = true
			})
		}
		require.Len(t, results, 1)
	}
}

func TestSumsAtTheEdges(t *testing.T) {
	prime := new(big.Int).SetUint64(mp.ResiduePrime)
	unit := series.At(series.Exp(big.NewRat(1, 1)), split.Argument{Bits: 1})
	for name, tc := range map[string]struct {
		series *split.Series
		x      *big.Rat
	}{
		"a zero ratio":             {series: series.Exp(new(big.Rat))},
		"a zero weight":            {series: series.Sin(new(big.Rat))},
		"a zero argument":          {unit, new(big.Rat)},
		"an argument at its bound": {unit, big.NewRat(-1, 1)},
		"terms that rise":          {series: series.Exp(big.NewRat(100, 1))},
		"a finite sum":             {series: series.BrentMcMillanCorrection(3)},
		"a constant ratio":         {series: &split.Series{Den: split.Product{Const: big.NewInt(-3)}}},
		"the prime of the check":   {series: series.Exp(new(big.Rat).SetFrac(big.NewInt(1), prime))},
	} {
		t.Run(name, func(t *testing.T) {
			r := split.Range{To: 2000}
			if tc.series.Terms > 0 {
				r.To = tc.series.Terms
			}
			run(t, mp.Options{Check: true}, func(c *mp.Context) {
				sum, err := split.Sum(c, tc.series, argument(c, tc.x), 500)
				require.NoError(t, err)
				requireContains(t, sum, termByTerm(tc.series, r, tc.x, 2000).sum)
				require.GreaterOrEqual(t, sum.Accuracy(), int64(495))
			})
		})
	}
}

func TestCancellingLeavesNoMemoryBehind(t *testing.T) {
	c, err := mp.NewContext(mp.Options{Threads: 2})
	require.NoError(t, err)
	before := arena.Stats().InUse
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for ctx.Err() == nil && arena.Stats().InUse < before+4<<20 {
			runtime.Gosched()
		}
		cancel()
	}()
	err = c.Do(ctx, func(c *mp.Context) error {
		_, err := split.Sum(c, series.Chudnovsky(), nil, 1<<27)
		return err
	})
	require.ErrorIs(t, err, context.Canceled)
	require.LessOrEqual(t, arena.Stats().InUse, before)
}
