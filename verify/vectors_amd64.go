//go:build !purego

package verify

import (
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/kernel"
)

// vectorModulusBits bounds the moduli of the vector kernels: a product's
// operands need three bits of room within 52. That serves every term up to
// hexadecimal position 10^14, and the first terms of positions beyond.
const vectorModulusBits = 49

// vectorKernel describes one of the routines that asmgen/bbp writes.
type vectorKernel struct {
	run       func(sums *[columnCount][4][8]int64, first *[columnCount + 1][16]int64, strides *[columnCount + 1]int64, batches, steps int)
	batch     int64 // terms in a batch
	digitBits int
	// The kernel raises 2 to e + exponentOffset. The leading bits of that cost
	// no squaring while their value is below leadRoom plus a modulus's bits.
	exponentOffset int64
	leadRoom       int
}

func vectorKernelOf(kind kernel.Kind) vectorKernel {
	if kind == kernel.AVX512 {
		return vectorKernel{run: bellardIFMA, batch: 16, digitBits: 52, exponentOffset: termBits - 52}
	}
	return vectorKernel{run: bellardAVX2, batch: 4, digitBits: 39, leadRoom: 48}
}

// addVectors adds the whole batches from the start of r, as far as e >= 0 and
// the moduli fit, and returns the number of terms in them.
func (s *columnSums) addVectors(kind kernel.Kind, r Range) int64 {
	if kind == kernel.Generic {
		return 0
	}
	k := vectorKernelOf(kind)
	end := min(r.To, (exponentOf(r.Position, 0)+10)/10, 1<<vectorModulusBits/10)
	batches := (end - r.From) / k.batch
	if batches <= 0 {
		return 0
	}

	var first [columnCount + 1][16]int64
	var strides [columnCount + 1]int64
	for lane := range k.batch {
		for c := range columnCount {
			first[c][lane] = int64(modulusOf(c, r.From+lane))
		}
		first[columnCount][lane] = exponentOf(r.Position, r.From+lane) + k.exponentOffset
	}
	for row := range strides {
		strides[row] = (first[row][1] - first[row][0]) * k.batch
	}
	steps, lead := 1, int64(k.leadRoom+bits.Len64(modulusOf(0, r.From)))
	for first[columnCount][0]>>steps >= lead {
		steps++
	}

	var sums [columnCount][4][8]int64
	k.run(&sums, &first, &strides, int(batches), steps)
	for c := range columnCount {
		for place := range termBits / k.digitBits {
			unit := ulp(fractionBits - place*k.digitBits)
			for lane, digits := range sums[c][place] {
				s.add(r.From+int64(lane), c, unit.times(digits))
			}
		}
	}
	return batches * k.batch
}
