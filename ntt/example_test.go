package ntt_test

import (
	"fmt"
	"log"

	"github.com/ludolph-cluster/ludolph/ntt"
)

func ExampleMultiplier_Mul() {
	m, err := ntt.New(ntt.Auto, 0)
	if err != nil {
		log.Fatal(err)
	}
	x, y := []uint64{1, 2}, []uint64{3, 4} // 1 + 2*2^64 and 3 + 4*2^64
	z := make([]uint64, len(x)+len(y))
	if err := m.Mul(z, x, y); err != nil {
		log.Fatal(err)
	}
	fmt.Println(z)
	// Output: [3 10 8 0]
}

// One transform of x serves both products of x*y - x*w, and their difference is
// transformed back only once.
func ExampleMultiplier_Sum() {
	var m ntt.Multiplier
	x, y, w := []uint64{1, 2}, []uint64{30, 40}, []uint64{10, 10}
	shape := ntt.ProductShape(len(x), len(y))
	shared, err := m.Transform(shape, x)
	if err != nil {
		log.Fatal(err)
	}
	defer shared.Free()

	z := make([]uint64, shape.Limbs())
	negative, err := m.Sum(z, 0, shape,
		ntt.Term{X: shared.Factor(), Y: ntt.Limbs(y)},
		ntt.Term{X: shared.Factor(), Y: ntt.Limbs(w), Subtract: true})
	fmt.Println(z, negative, err)
	// Output: [20 70 60 0] false <nil>
}

// Modulo 2^(64k)-1, what leaves the top limb enters at the bottom.
func ExampleWrapShape() {
	var m ntt.Multiplier
	shape := ntt.WrapShape(1000)
	x := make([]uint64, shape.Limbs())
	x[len(x)-1] = 5

	z := make([]uint64, shape.Limbs())
	_, err := m.Sum(z, 0, shape, ntt.Term{X: ntt.Limbs(x), Y: ntt.Limbs([]uint64{0, 0, 7})})
	fmt.Println(z[:3], err)
	// Output: [0 35 0] <nil>
}
