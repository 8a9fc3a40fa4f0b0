//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func vectorKernels() []Kind {
	x := &cpu.X86
	if !x.HasAVX2 || !x.HasFMA || !x.HasBMI2 || !x.HasADX {
		return nil
	}
	if x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL &&
		x.HasAVX512IFMA && x.HasAVX512VBMI && x.HasAVX512VBMI2 {
		return []Kind{AVX512, AVX2}
	}
	return []Kind{AVX2}
}
