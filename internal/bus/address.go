package bus

import (
	"fmt"
	"net"
	"strconv"
	"strings"
)

// DefaultPort is where a coordinator listens for workers and clients.
const DefaultPort = 31415

// Port is one of a coordinator's ports, counted from the one in its address.
type Port int

// The ports of a coordinator.
const (
	ClientPort Port = iota
	RoutePort
	LedgerPort
	HTTPPort
)

// Address is the HOST:PORT by which a coordinator is known.
type Address struct {
	Host string
	Port int
}

// ParseAddress reads HOST:PORT, or a HOST with the default port.
func ParseAddress(text string) (Address, error) {
	trimmed := strings.TrimPrefix(strings.TrimSpace(text), "nats://")
	host, port, err := net.SplitHostPort(trimmed)
	if err != nil {
		host, port, err = net.SplitHostPort(trimmed + ":" + strconv.Itoa(DefaultPort))
	}
	if err != nil || trimmed == "" || strings.ContainsAny(host, "@/,?# \t\r\n") {
		return Address{}, fmt.Errorf("%q is not HOST:PORT", text)
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 {
		return Address{}, fmt.Errorf("%q needs a port from 1 to 65535", text)
	}
	return Address{Host: strings.ToLower(host), Port: int(number)}, nil
}

// ParseAddresses reads each of a list.
func ParseAddresses(texts []string) ([]Address, error) {
	addresses := make([]Address, len(texts))
	for i, text := range texts {
		var err error
		if addresses[i], err = ParseAddress(text); err != nil {
			return nil, err
		}
	}
	return addresses, nil
}

// At returns the HOST:PORT of one of the coordinator's ports.
func (a Address) At(port Port) string {
	return net.JoinHostPort(a.Host, strconv.Itoa(a.Port+int(port)))
}

func (a Address) String() string {
	return a.At(ClientPort)
}

// IsZero reports whether there is no address.
func (a Address) IsZero() bool {
	return a == Address{}
}

// IsWildcard reports whether the address means every interface, and so tells
// others nothing about how to reach it.
func (a Address) IsWildcard() bool {
	return !a.IsZero() && (a.Host == "" || net.ParseIP(a.Host).IsUnspecified())
}
