package checkpoint

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/ludolph-cluster/ludolph/internal/chunk"
)

// Memory is a [Store] that lasts as long as its process, for small jobs where
// nothing can be written and for tests.
type Memory struct {
	mu     sync.RWMutex
	values map[string][]byte
	free   int64
}

// NewMemory returns an empty store that holds up to limit bytes.
func NewMemory(limit int64) *Memory {
	return &Memory{values: map[string][]byte{}, free: limit}
}

// Put implements [Store].
func (m *Memory) Put(ctx context.Context, key string, value io.WriterTo, options PutOptions) (Info, error) {
	if err := chunk.CheckKey(key); err != nil {
		return Info{}, err
	}
	var packed bytes.Buffer
	layout, err := chunk.Pack(ctx, &packed, key, value, options.chunking())
	if err != nil {
		return Info{}, fmt.Errorf("save %s: %w", key, err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	growth := int64(packed.Len() - len(m.values[key]))
	if growth > m.free {
		return Info{}, fmt.Errorf("save %s in memory: %w", key, ErrFull)
	}
	m.free -= growth
	m.values[key] = bytes.Clone(packed.Bytes()) // sheds the buffer's spare room
	return infoOf(layout), nil
}

func (m *Memory) open(key string) (chunk.Packed, error) {
	if err := chunk.CheckKey(key); err != nil {
		return chunk.Packed{}, err
	}
	m.mu.RLock()
	packed, found := m.values[key]
	m.mu.RUnlock()
	if !found {
		return chunk.Packed{}, fmt.Errorf("read %s: %w", key, ErrMissing)
	}
	return chunk.OpenPacked(key, chunk.Local(bytes.NewReader(packed)), int64(len(packed)))
}

// ReadAt implements [Store].
func (m *Memory) ReadAt(ctx context.Context, key string, dst []byte, offset int64) error {
	value, err := m.open(key)
	if err != nil {
		return err
	}
	return value.ReadAt(ctx, dst, offset)
}

// Stat implements [Store].
func (m *Memory) Stat(_ context.Context, key string) (Info, error) {
	value, err := m.open(key)
	return infoOf(value.Layout), err
}

// List implements [Store].
func (m *Memory) List(_ context.Context, prefix string) ([]string, error) {
	if err := chunk.CheckPrefix(prefix); err != nil {
		return nil, err
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	var keys []string
	for key := range m.values {
		if prefix == "" || strings.HasPrefix(key, prefix+"/") {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys, nil
}

// Delete implements [Store].
func (m *Memory) Delete(_ context.Context, key string) error {
	if err := chunk.CheckKey(key); err != nil {
		return err
	}
	m.remove(key)
	return nil
}

// DeleteAll implements [Store].
func (m *Memory) DeleteAll(ctx context.Context, prefix string) error {
	keys, err := m.List(ctx, prefix)
	m.remove(keys...)
	return err
}

func (m *Memory) remove(keys ...string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, key := range keys {
		m.free += int64(len(m.values[key]))
		delete(m.values, key)
	}
}

// Free implements [Store].
func (m *Memory) Free(context.Context) (int64, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.free, nil
}
