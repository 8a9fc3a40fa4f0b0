package store

import (
	"context"
	"sync"
)

const maxRemembered = 4096

// layouts remembers how values are laid out, which saves a remote store one
// request in each range read.
type layouts[L any] struct {
	mu    sync.Mutex
	byKey map[string]L
}

// read calls use with a value's layout. What it remembers may be stale, so
// only a failure with a fresh layout counts.
func (c *layouts[L]) read(ctx context.Context, key string, fetch func() (L, error), use func(L) error) error {
	c.mu.Lock()
	layout, known := c.byKey[key]
	c.mu.Unlock()
	if known {
		if err := use(layout); err == nil || ctx.Err() != nil {
			return err
		}
	}
	layout, err := fetch()
	if err != nil {
		return err
	}
	c.mu.Lock()
	if c.byKey == nil || len(c.byKey) >= maxRemembered {
		c.byKey = map[string]L{}
	}
	c.byKey[key] = layout
	c.mu.Unlock()
	return use(layout)
}
