// Package kernel names the instruction sets that the arithmetic is written
// for and knows which of them this CPU can run.
package kernel

import (
	"fmt"
	"slices"
	"strings"
)

// Kind selects one implementation of the inner loops. All kinds give
// bit-identical results.
type Kind uint8

// The zero Kind is Auto.
const (
	Auto    Kind = iota // the fastest that the CPU supports
	Generic             // plain Go
	AVX2                // AVX2 with FMA, BMI2 and ADX
	AVX512              // AVX-512 with IFMA and VBMI
)

var names = []string{Auto: "auto", Generic: "generic", AVX2: "avx2", AVX512: "avx512"}

// String returns the name that Parse accepts.
func (k Kind) String() string {
	if int(k) >= len(names) {
		return fmt.Sprintf("kernel(%d)", uint8(k))
	}
	return names[k]
}

// Parse returns the kernel of that name, in any letter case.
func Parse(name string) (Kind, error) {
	i := slices.Index(names, strings.ToLower(strings.TrimSpace(name)))
	if i < 0 {
		return Auto, fmt.Errorf("unknown kernel %q: use auto, avx512, avx2 or generic", name)
	}
	return Kind(i), nil
}

// Supported lists the kernels that this CPU runs, the fastest first.
func Supported() []Kind {
	return append(vectorKernels(), Generic)
}

// Resolve replaces Auto by the fastest kernel, and refuses one that this CPU
// cannot run.
func (k Kind) Resolve() (Kind, error) {
	supported := Supported()
	if k == Auto {
		return supported[0], nil
	}
	if !slices.Contains(supported, k) {
		return Auto, fmt.Errorf("this CPU cannot run the %s kernel: the fastest that it can is %s", k, supported[0])
	}
	return k, nil
}
