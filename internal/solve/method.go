package solve

import (
	"math"
	"slices"
)

// Name is a family of zero finders.
type Name string

// The families.
const (
	Newton    Name = "newton"    // the slope comes from extra points close by
	Secant    Name = "secant"    // through the newest point and an earlier one
	Quadratic Name = "quadratic" // inverse interpolation through three points
	Inverse   Name = "inverse"   // inverse interpolation through as many as order 2 needs
)

// Method is a zero finder. All of them interpolate x as a polynomial in f(x) and
// read it off at f = 0. They differ only in the points that they take.
type Method struct {
	Name Name
	// Reach is the number of extra points for Newton, and how many steps back the
	// earlier point lies for Secant. Zero means 1.
	Reach int
}

// point is a planned approximation to the zero. Its error is made to be close to
// 2^-accuracy, even where it could be better, so that no two points coincide.
type point struct {
	accuracy int64
	// through lists the points, best first, by which this one is interpolated. A
	// point with none is an offset from beside or, if that is nil, from the start.
	through []*point
	beside  *point
	// precision is that of the evaluation at this point, in bits of x.
	precision int64
}

// planner works backwards from the accuracy wanted.
type planner struct {
	// start is the accuracy that the first approximation can give to any point.
	start int64
	// slack is the bits by which each point's error may count for more than it
	// is, because of the function's curvature.
	slack int64
}

// plan returns the points in the order of their use. The last has the accuracy
// wanted, and is not evaluated.
func (p planner) plan(method Method, accuracy int64) []*point {
	reach := max(method.Reach, 1)
	var points []*point
	switch method.Name {
	case Newton:
		points = p.newton(accuracy, int64(reach))
	case Secant:
		points = p.chain(accuracy, []int{1, 1 + reach})
	case Inverse:
		points = p.chain(accuracy, nil)
	default:
		points = p.chain(accuracy, []int{1, 2, 3})
	}
	slices.Reverse(points)
	for _, next := range points {
		p.setPrecisions(next)
	}
	return points
}

// chain plans points whose accuracies grow by a fixed factor. Each comes from
// those that lie the given numbers of steps back, or if none are given, from all
// that it takes to double the accuracy.
//
// The error of an interpolation is about the product of the errors of its points.
func (p planner) chain(accuracy int64, back []int) []*point {
	shrink := 0.5
	if back != nil {
		shrink = shrinkFactor(back)
	}
	points := []*point{{accuracy: accuracy}}
	at := func(i int) *point {
		for len(points) <= i {
			last := points[len(points)-1].accuracy
			// Below the start a point costs nothing, so it need only be distinct.
			next := last - 2
			if last > p.start {
				next = int64(math.Ceil(shrink*float64(last))) + p.slack
			}
			points = append(points, &point{accuracy: next})
		}
		return points[i]
	}
	for i := 0; at(i).accuracy > p.start; i++ {
		next := at(i)
		for _, steps := range back {
			next.through = append(next.through, at(i+steps))
		}
		for j, missing := i+1, next.accuracy; back == nil && missing > 0; j++ {
			next.through = append(next.through, at(j))
			missing -= at(j).accuracy - p.slack
		}
	}
	return points
}

// shrinkFactor returns the inverse of a chain's order: the s whose powers, with
// the given exponents, sum to 1.
func shrinkFactor(exponents []int) float64 {
	low, high := 0.0, 1.0
	for range 60 {
		s, sum := (low+high)/2, 0.0
		for _, exponent := range exponents {
			sum += math.Pow(s, float64(exponent))
		}
		if sum < 1 {
			low = s
		} else {
			high = s
		}
	}
	return high
}

// newton plans steps that double the accuracy, each with extra points just close
// enough for the slope to be as accurate as the point itself.
func (p planner) newton(accuracy, extras int64) []*point {
	next := &point{accuracy: accuracy}
	points := []*point{next}
	for next.accuracy > p.start {
		base := &point{accuracy: next.accuracy/2 + p.slack + 2}
		next.through = []*point{base}
		for i := range extras {
			extra := &point{accuracy: next.accuracy/(2*extras) + p.slack - 2*i, beside: base}
			next.through = append(next.through, extra)
			points = append(points, extra)
		}
		points = append(points, base)
		next = base
	}
	return points
}

// setPrecisions raises the precisions of the points that next is interpolated
// through. An error in one value is damped by how much better each better point is.
func (p planner) setPrecisions(next *point) {
	for j, source := range next.through {
		precision := next.accuracy + p.slack
		for _, better := range next.through[:j] {
			precision -= better.accuracy - source.accuracy
		}
		source.precision = max(source.precision, precision, source.accuracy+2*p.slack)
	}
}
