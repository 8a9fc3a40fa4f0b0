package worker

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ludolph-cluster/ludolph/internal/sched"
	"github.com/ludolph-cluster/ludolph/internal/task"
)

// cache holds values unencoded until the leader drops them.
type cache struct {
	mu    sync.Mutex
	parts map[sched.Ref]*part
}

// part is a value that is freed with its last holder. The cache counts as one.
type part struct {
	value   *task.Value
	holders atomic.Int32
}

func (p *part) release() {
	if p.holders.Add(-1) == 0 {
		p.value.Free()
	}
}

// add takes over a value. If the cache has it already, the new copy replaces it.
func (c *cache) add(ref sched.Ref, value *task.Value) {
	added := &part{value: value}
	added.holders.Store(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	if old := c.parts[ref]; old != nil {
		old.release()
	}
	c.parts[ref] = added
}

// borrow returns a part for the caller to release, or nil.
func (c *cache) borrow(ref sched.Ref) *part {
	c.mu.Lock()
	defer c.mu.Unlock()
	held := c.parts[ref]
	if held != nil {
		held.holders.Add(1)
	}
	return held
}

func (c *cache) drop(ref sched.Ref) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if held := c.parts[ref]; held != nil {
		delete(c.parts, ref)
		held.release()
	}
}

func (c *cache) refs() []sched.Ref {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Collect(maps.Keys(c.parts))
}

func (c *cache) clear() {
	for _, ref := range c.refs() {
		c.drop(ref)
	}
}
