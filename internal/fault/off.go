//go:build !faults

package fault

// Words may flip one bit of data.
func Words(Site, []uint64) {}

// Bytes may flip one bit of data.
func Bytes(Site, []byte) {}

// Strikes reports whether the caller should misbehave now.
func Strikes(Site) bool { return false }

// Off reports whether a net is switched off.
func Off(Net) bool { return false }
