//go:build !purego

package ntt

func loopsFor(k Kernel) *loops {
	switch k {
	case AVX512:
		return &avx512
	case AVX2:
		return &avx2
	default:
		return &generic
	}
}
