//go:build !amd64 || purego

package kernel

func vectorKernels() []Kind { return nil }
