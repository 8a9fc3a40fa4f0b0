//go:build !amd64 || purego

package ntt

func loopsFor(Kernel) *loops { return &generic }
