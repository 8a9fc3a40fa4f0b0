package arena

import (
	"fmt"
	"math"
	"sync"
)

const (
	wordBytes = 8
	lineWords = 8 // buffers start and end on cache lines
	maxWords  = math.MaxInt / (4 * wordBytes)
)

// heap places each buffer at the lowest address where it fits.
type heap struct {
	mu      sync.Mutex
	regions []*region
	buffers map[*uint64]placement
	usage   Usage
	moves   int // how many more pages may become an end of a move
}

// placement tells where a live buffer lies.
type placement struct {
	region *region
	span
}

func newHeap() *heap {
	return &heap{buffers: map[*uint64]placement{}, moves: movablePages}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func (h *heap) alloc(n int) ([]uint64, error) {
	if n == 0 {
		return nil, nil
	}
	if n < 0 || n > maxWords {
		return nil, fmt.Errorf("%w: no buffer can have %d words", ErrOutOfMemory, n)
	}
	words := roundUp(n, lineWords)
	bytes := int64(words) * wordBytes

	h.mu.Lock()
	defer h.mu.Unlock()
	if h.usage.Limit > 0 && h.usage.InUse+bytes > h.usage.Limit {
		return nil, overLimit(bytes, h.usage)
	}
	place, err := h.place(words)
	if err != nil {
		return nil, err
	}
	h.back(place)
	h.usage.InUse += bytes
	h.usage.Peak = max(h.usage.Peak, h.usage.InUse)
	buffer := place.region.words[place.start : place.start+n : place.start+n]
	h.buffers[&buffer[0]] = place
	return buffer, nil
}

// place takes addresses for a buffer, from a new region if need be.
func (h *heap) place(words int) (placement, error) {
	for _, r := range h.regions {
		if taken, ok := r.take(words); ok {
			return placement{r, taken}, nil
		}
	}
	if h.moves <= 0 {
		h.dropEmptyRegions() // their pages could never serve the new region
	}
	r, err := newRegion(words)
	if err != nil {
		return placement{}, fmt.Errorf("%w: the system refused %d bytes: %w",
			ErrOutOfMemory, int64(words)*wordBytes, err)
	}
	h.regions = append(h.regions, r)
	taken, _ := r.take(words)
	return placement{r, taken}, nil
}

func (h *heap) shrink(buffer []uint64, n int) []uint64 {
	if cap(buffer) == 0 {
		return nil
	}
	first, kept := &buffer[:1][0], buffer[:n:n]

	h.mu.Lock()
	defer h.mu.Unlock()
	place, ok := h.buffers[first]
	if !ok {
		panic("arena: the buffer was freed before, or is not from the arena")
	}
	cut := place.start + roundUp(n, lineWords)
	if cut < place.end {
		place.region.give(span{cut, place.end})
		h.usage.InUse -= int64(place.end-cut) * wordBytes
		place.end = cut
	}
	if n == 0 {
		delete(h.buffers, first)
		return nil
	}
	h.buffers[first] = place
	return kept
}

func (h *heap) setLimit(bytes int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.usage.Limit = max(bytes, 0)
	h.keepLimit()
}

func (h *heap) trim() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.dropEmptyRegions()
	h.releaseDownTo(0)
}

func (h *heap) stats() Usage {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.usage
}

func (h *heap) resetPeak() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.usage.Peak = h.usage.InUse
}
