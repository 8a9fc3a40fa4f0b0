//go:build !amd64 || purego

package verify

import "github.com/ludolph-cluster/ludolph/internal/kernel"

func (*columnSums) addVectors(kernel.Kind, Range) int64 { return 0 }
