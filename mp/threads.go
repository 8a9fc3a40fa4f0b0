package mp

import (
	"sync"
	"sync/atomic"

	"github.com/ludolph-cluster/ludolph/ntt"
)

// threadShare is the number of threads that one branch of the work may use.
// It grows when the branch beside it ends.
type threadShare struct{ atomic.Int64 }

func newThreadShare(threads int) *threadShare {
	share := new(threadShare)
	share.Store(int64(threads))
	return share
}

// Threads returns the number of threads that c may use now.
func (c *Context) Threads() int { return int(c.threads.Load()) }

func (c *Context) withThreads(threads int) *Context {
	branch := *c
	branch.threads = newThreadShare(threads)
	return &branch
}

func (c *Context) multiplier() ntt.Multiplier {
	c.Poll()
	return c.transform.WithThreads(c.Threads())
}

// Fork runs two functions and waits for both. With more than one thread they
// run side by side on half of them each, and the first to end leaves its
// threads to the other. That costs microseconds, so fork only longer work.
func (c *Context) Fork(first, second func(c *Context)) {
	c.Poll()
	threads := c.Threads()
	if threads == 1 {
		first(c)
		second(c)
		return
	}
	branches := [2]*Context{c.withThreads(threads - threads/2), c.withThreads(threads / 2)}
	work := [2]func(*Context){first, second}
	together(2, func(i int) {
		work[i](branches[i])
		branches[1-i].threads.Add(branches[i].threads.Load())
	})
}

func (c *Context) forkIf(long bool, first, second func(c *Context)) {
	if long {
		c.Fork(first, second)
	} else {
		first(c)
		second(c)
	}
}

// together runs work(0) to work(n-1) at once. It passes a panic on only when
// all have ended, because the caller may then free what they are using.
func together(n int, work func(i int)) {
	var group sync.WaitGroup
	var once sync.Once
	var raise func()
	guarded := func(i int) {
		defer func() {
			if cause := recover(); cause != nil {
				once.Do(func() { raise = func() { panic(cause) } })
			}
		}()
		work(i)
	}
	for i := 1; i < n; i++ {
		group.Go(func() { guarded(i) })
	}
	guarded(0)
	group.Wait()
	if raise != nil {
		raise()
	}
}

// threadWords is the shortest linear pass that pays for waking a thread.
const threadWords = 1 << 16

// span is a range of words, and what a pass over it left to be combined.
type span struct {
	from, to int
	result   uint64
}

// spread runs a linear pass over n words, with one range for each thread.
func (c *Context) spread(n int, pass func(from, to int) uint64) []span {
	spans := make([]span, max(1, min(c.Threads(), n/threadWords)))
	size := (n + len(spans) - 1) / len(spans)
	together(len(spans), func(i int) {
		from, to := i*size, min((i+1)*size, n)
		spans[i] = span{from, to, pass(from, to)}
	})
	return spans
}
