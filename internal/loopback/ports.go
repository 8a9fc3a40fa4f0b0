// Package loopback gives tests what a cluster on one machine needs: free ports,
// certificates and an S3 server.
package loopback

import (
	"context"
	"math/rand/v2"
	"net"
	"strconv"
	"testing"
)

const (
	// Host is the only address that tests listen on.
	Host = "127.0.0.1"
	// A block is a coordinator's four ports, and one that marks it as taken.
	blockSize = 5
	// Blocks lie below the ports that systems hand to outgoing connections, one
	// of which could else take a port while its process is restarted.
	firstPort = 12000
	blocks    = 3000
)

// Address returns HOST:PORT, where PORT and the next three are free. No other
// test gets them, in any process, until this one ends.
func Address(t testing.TB) string {
	t.Helper()
	for range blocks {
		port := firstPort + blockSize*rand.IntN(blocks)
		marker, err := listen(port + blockSize - 1)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = marker.Close() })
		if areFree(port, blockSize-1) {
			return net.JoinHostPort(Host, strconv.Itoa(port))
		}
	}
	t.Fatal("no free ports on loopback")
	return ""
}

func areFree(first, count int) bool {
	for port := first; port < first+count; port++ {
		listener, err := listen(port)
		if err != nil || listener.Close() != nil {
			return false
		}
	}
	return true
}

func listen(port int) (net.Listener, error) {
	return new(net.ListenConfig).Listen(context.Background(), "tcp", net.JoinHostPort(Host, strconv.Itoa(port)))
}
