//go:build !linux || !(amd64 || arm64)

package arena

// Here regions come from Go's heap, and go back to it only as a whole.
const (
	regionWords  = 8 * pageWords
	movablePages = 0
)

func reserve(words int) ([]uint64, error) { return make([]uint64, words), nil }
func unreserve([]uint64) bool             { return true }
func release([]uint64) bool               { return false }
func movePage(_, _ []uint64) bool         { return false }
