package main

import (
	"math/big"
	"sync"
)

// bigPi is Chudnovsky's series by binary splitting on math/big: the peer of
// the plain Go kernel.
func bigPi(digits int64, threads int) string {
	const guard = 30
	prec := uint(float64(digits+guard) * 3.3220)
	var q, t *big.Int
	var root *big.Float
	side(threads,
		func() { _, q, t = bigSeries(0, (digits+guard)/14+1, threads, false) },
		func() { root = new(big.Float).SetPrec(prec).Sqrt(big.NewFloat(426880 * 426880 * 10005)) })

	float := func(x *big.Int) *big.Float { return new(big.Float).SetPrec(prec).SetInt(x) }
	pi := float(q)
	pi.Mul(pi, root).Quo(pi, float(t))
	pi.Mul(pi, float(new(big.Int).Exp(big.NewInt(10), big.NewInt(digits), nil)))
	scaled, _ := pi.Int(nil)
	return "3." + scaled.String()[1:]
}

// bigSeries returns P, Q and T of the terms from <= k < to.
func bigSeries(from, to int64, threads int, needP bool) (p, q, t *big.Int) {
	if to-from == 1 {
		return bigTerm(from)
	}
	middle := (from + to) / 2
	var p2, q2, t2 *big.Int
	side(threads,
		func() { p, q, t = bigSeries(from, middle, threads/2, true) },
		func() { p2, q2, t2 = bigSeries(middle, to, threads-threads/2, needP) })
	side(threads,
		func() { t.Mul(t, q2).Add(t, t2.Mul(t2, p)) },
		func() { q.Mul(q, q2) })
	if needP {
		p.Mul(p, p2)
	}
	return p, q, t
}

func bigTerm(k int64) (p, q, t *big.Int) {
	p, q = big.NewInt(1), big.NewInt(1)
	if k > 0 {
		p.Mul(big.NewInt((5-6*k)*(2*k-1)), big.NewInt(6*k-1))
		q.Mul(big.NewInt(k*k), big.NewInt(k)).Mul(q, big.NewInt(640320*640320*640320/24))
	}
	return p, q, new(big.Int).Mul(p, big.NewInt(13591409+545140134*k))
}

// side runs two functions side by side if there is more than one thread.
func side(threads int, first, second func()) {
	var group sync.WaitGroup
	if threads > 1 {
		group.Go(first)
	} else {
		first()
	}
	second()
	group.Wait()
}
