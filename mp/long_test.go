package mp

import (
	"os"
	"testing"
)

// At this length transforms, linear passes and the radix tree all use threads.
func TestLongOperandsOnSeveralThreads(t *testing.T) {
	if os.Getenv("LUDOLPH_TEST_LONG") == "" {
		t.Skip("math/big needs seconds at this length: set LUDOLPH_TEST_LONG=1")
	}
	with(t, Options{Threads: 3, Check: true}, func(c *Context) {
		const n = 2*threadWords + 1000
		random := newSource(1)
		a, b := random.noise(c, n), random.exact(c, n)
		requireSolves(t, c.Div(b, a, 64*n), midOf(b), midOf(a).mul)
		requireSolves(t, c.Sqrt(a, 64*n), midOf(a), signedSquare)
		requireDigits(t, c, a, 10, 1_000_000, 64)
		requireDigits(t, c, a, 32, 1_000_000, 64)
	})
}
