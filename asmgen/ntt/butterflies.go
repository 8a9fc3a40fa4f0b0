package main

// The ranges between passes, all lifted:
//
//	after split and before an odd level    |x| <= 1.3
//	during the forward transform           |x| <= 3
//	after multiply, and during the inverse |x| <= 1
//	after an odd level                     |x| <= 3

func forward2(a arithmetic, x, y vector, w factor) (vector, vector) {
	return sumAndDifference(a, a.reduce(x), mul(a, centred, y, w))
}

func inverse2(a arithmetic, x, y vector, w factor) (vector, vector) {
	sum, difference := sumAndDifference(a, x, a.centre(y))
	return a.reduce(sum), mul(a, lifted, difference, w)
}

// forward4 needs one reduction for four butterflies: x[0] is the only input
// that no product takes in.
func forward4(a arithmetic, x [4]vector, w [3]factor, _ factor) (y [4]vector) {
	odd0, odd1 := sumAndDifference(a, x[1], mul(a, centred, x[3], w[0]))             // <= 4
	even0, even1 := sumAndDifference(a, a.reduce(x[0]), mul(a, centred, x[2], w[0])) // <= 2
	y[0], y[1] = sumAndDifference(a, even0, mul(a, centred, odd0, w[1]))
	y[2], y[3] = sumAndDifference(a, even1, mul(a, centred, odd1, w[2]))
	return y
}

// inverse4 multiplies last, so that again only one output needs a reduction.
func inverse4(a arithmetic, y [4]vector, w [3]factor, minusI factor) (x [4]vector) {
	even1, odd1 := sumAndDifference(a, y[2], a.centre(y[3]))              // <= 2
	even0, odd0 := sumAndDifference(a, y[0], a.centre(y[1]))              // <= 2
	x[1], x[3] = sumAndDifference(a, odd0, mul(a, centred, odd1, minusI)) // <= 3
	x[0], x[2] = sumAndDifference(a, even0, a.centre(even1))              // <= 4
	x[0] = a.reduce(x[0])
	for _, k := range []int{2, 1, 3} {
		x[k] = mul(a, lifted, x[k], w[k-1])
	}
	return x
}

// oddButterfly is a Fourier transform of length n = 3 or 5. Pairing x[j] with
// x[n-j] halves the products.
func oddButterfly(a arithmetic, x []vector, cos, sin map[int]factor) []vector {
	n := len(x)
	y := make([]vector, n)
	y[0] = x[0]
	var sums, differences []vector
	for j := 1; j <= n/2; j++ {
		sum, difference := sumAndDifference(a, x[j], a.centre(x[n-j])) // <= 2.6
		sums, differences = append(sums, sum), append(differences, difference)
		y[0] = a.reduce(a.add(y[0], a.centre(sum))) // from <= 3.9
	}
	for k := 1; k <= n/2; k++ {
		var cosines, sines []factor
		for j := 1; j <= n/2; j++ {
			cosines, sines = append(cosines, cos[j*k%n]), append(sines, sin[j*k%n])
		}
		even := a.reduce(a.add(x[0], a.dot(centred, sums, cosines))) // from <= 3.3
		y[k], y[n-k] = sumAndDifference(a, even, a.dot(centred, differences, sines))
	}
	return y
}
