package solve

import (
"github.com/ludolph-cluster/ludolph/internal/elem"
"github.com/ludolph-cluster/ludolph/mp"
)

// sample is a point with the function's value there.
type sample struct{ x, y *mp.Real }

// iterate carries out a plan from a simple zero's first approximation, and
// returns its last point.
func (s *solver) iterate(points []*point, from approximation) (*mp.Real, error) {
	c := s.f.Context
	samples := map[*point]sample{}
	var x *mp.Real
	for _, p := range points {
		switch {
		case p.through != nil:
			x = s.interpolate(p, samples)
		case p.beside != nil:
			x = samples[p.beside].x
		default:
			x = from.x
		}
		if p.precision == 0 {
			continue
		}
		lastBit := from.unit - p.accuracy
		if p.beside == nil {
			x = c.Window(x, mp.Exact, lastBit-4)
		}
		x = c.Add(x, s.powerOfTwo(lastBit), mp.Exact)
		y, err := s.f.At(x, p.precision-from.unit-from.slope, elem.First)
		if err != nil {
			return nil, err
		}
		samples[p] = sample{x: x, y: c.Mid(y, p.precision-p.accuracy+guard)}
		s.evaluated(p.precision)
	}
	return x, nil
}

// interpolate adds Lagrange's terms to the best point. The term of a worse point
// is so small that few of its bits matter.
func (s *solver) interpolate(next *point, samples map[*point]sample) *mp.Real {
	c := s.f.Context
	best := samples[next.through[0]]
	x := best.x
	for _, p := range next.through[1:] {
		own, prec := samples[p], p.precision-p.accuracy+guard
		num, den := c.Sub(own.x, best.x, mp.Exact), c.Const(1)
		for _, other := range next.through {
			if other != p {
				y := samples[other].y
				num, den = c.Mul(num, y, prec), c.Mul(den, c.Sub(y, own.y, prec), prec)
			}
		}
		x = c.Add(x, c.Mid(c.Div(num, den, prec), prec), mp.Exact)
	}
	return x
}

func (s *solver) powerOfTwo(k int64) *mp.Real {
	return s.f.Context.Scale(s.f.Context.Const(1), k)
}
