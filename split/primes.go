package split

import (
	"math/bits"
	"slices"

	"github.com/ludolph-cluster/ludolph/internal/dyadic"
)

// oddPrimes lists the primes from 3 to n.
func oddPrimes(n int64) (primes []int64) {
	composite := make([]bool, n/2+1)
	for p := int64(3); p <= n; p += 2 {
		if composite[p/2] {
			continue
		}
		primes = append(primes, p)
		for cofactor := p; cofactor <= n/p; cofactor += 2 {
			composite[p*cofactor/2] = true
		}
	}
	return primes
}

// primeProduct returns the product of the primes, each to its exponent. It
// takes the exponents a bit at a time, so most of the work is in squarings.
func primeProduct(w *dyadic.Workspace, primes []int64, exponent func(prime int64) int64) *dyadic.Number {
	var byBit [64][]uint64
	used := 0
	for _, prime := range primes {
		for rest := uint64(exponent(prime)); rest != 0; rest &= rest - 1 {
			bit := bits.TrailingZeros64(rest)
			byBit[bit] = append(byBit[bit], uint64(prime))
			used = max(used, bit+1)
		}
	}
	product := productOf(w, nil)
	for _, factors := range slices.Backward(byBit[:used]) {
		product = w.Times(product, product)
		layer := productOf(w, factors)
		product = w.Times(product, layer)
		w.Free(layer)
	}
	return product
}

func productOf(w *dyadic.Workspace, factors []uint64) *dyadic.Number {
	switch len(factors) {
	case 0:
		return w.FromWords(false, []uint64{1})
	case 1:
		return w.FromWords(false, factors)
	}
	right := productOf(w, factors[len(factors)/2:])
	defer w.Free(right)
	return w.Times(productOf(w, factors[:len(factors)/2]), right)
}
