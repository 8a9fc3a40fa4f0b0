package ntt

// signing tells which terms of a sum are subtracted.
type signing int

// The values also bound the number of subtracted terms.
const (
	positive   signing = iota // none
	difference                // the second of two
	negated                   // all
	signings
)

// garnerStep finds the kth digit of a coefficient in the mixed radix of the
// primes: it is offset + weights[k]*residue + the sum of weights[j]*digit[j]
// for j < k, modulo the kth prime.
//
// The weights also undo the scaling by the transform. The offset adds
// bias * B(B-1) to the coefficient, with B = 2^bits, so that it is never
// negative. Over n coefficients those add up to bias * B * (B^n - 1), which is
// cancelled by a carry of bias * B into the first and one out of the last.
type garnerStep struct {
	index   int // k
	weights [maxPrimes]constant
	offset  constant
}

func (r *rung) bias(signs signing) uint64 { return uint64(signs) * uint64(r.overlap()) }

func newGarnerSteps(r *rung, k int, f *field) (steps [signings]garnerStep) {
	var places [maxPrimes]residue // the products of the primes before each
	places[0] = f.one
	for j := range k {
		places[j+1] = f.mul(places[j], f.from(primes()[j].p))
	}
	perPlace := f.reciprocal(places[k])
	unscale := f.mul(f.powerOfTwo(f.loops.montgomeryBits), f.reciprocal(f.from(uint64(r.lines))))
	base := f.powerOfTwo(r.bits)

	for signs := range signings {
		step := &steps[signs]
		step.index = k
		for j := range k {
			step.weights[j] = f.constant(f.neg(f.mul(places[j], perPlace)))
		}
		weight := f.mul(unscale, perPlace)
		if signs == negated {
			weight = f.neg(weight)
		}
		step.weights[k] = f.constant(weight)
		added := f.mul(f.from(r.bias(signs)), f.mul(base, f.sub(base, f.one)))
		step.offset = f.constant(f.mul(added, perPlace))
	}
	return steps
}
