// Command ntt generates the vector kernels of package ntt.
//
// The butterflies are written once, in butterflies.go, on the operations of
// arithmetic.go. Each instruction set supplies those operations, and its own
// products of lines and conversions from and to limbs. The loops are specified
// in ntt/kernel.go, and ntt/generic.go has their twins in plain Go.
package main

//go:generate go run . -kernel avx512 -out ../../ntt/avx512_amd64.s
//go:generate go run . -kernel avx2 -out ../../ntt/avx2_amd64.s

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
)

func main() {
	name := flag.String("kernel", "", "avx512 or avx2")
	flag.Parse()
	ConstraintExpr("!purego")
	switch *name {
	case "avx512":
		generateShared(&ifma{})
		generateIFMA()
	case "avx2":
		generateShared(&fma{})
		generateFMA()
	default:
		log.Fatalf("unknown kernel %q", *name)
	}
	pass.Compile = pass.Concat(pass.Func(includeOffsets), pass.Compile)
	Generate()
}

func generateShared(a arithmetic) {
	fill(a)
	oddLevel(a, 3)
	oddLevel(a, 5)
	radix2(a, "forward2", forward2)
	radix2(a, "inverse2", inverse2)
	radix4(a, "forward4", forward4)
	radix4(a, "inverse4", inverse4)
	scale(a)
	for k := range maxPrimes {
		garner(a, k)
	}
}

// includeOffsets lets the assembly name the members of Go's structs.
func includeOffsets(file *ir.File) error {
	file.Includes = append(file.Includes, "go_asm.h")
	return nil
}
