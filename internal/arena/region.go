package arena

import (
	"slices"
	"sort"
	"unsafe"
)

// span is a range of word offsets in a region.
type span struct{ start, end int }

// region is one range of addresses obtained from the system.
type region struct {
	mapping []uint64 // as the system gave it
	words   []uint64 // the aligned part of mapping
	free    []span   // sorted, and never adjacent
	pages   []pageState
}

// newRegion reserves room for at least that many words, and for many more
// where addresses are plentiful.
func newRegion(words int) (*region, error) {
	size := roundUp(max(words, regionWords), pageWords)
	mapping, err := reserve(size + pageWords)
	if err != nil {
		size = roundUp(words, pageWords)
		if mapping, err = reserve(size + pageWords); err != nil {
			return nil, err
		}
	}
	skip := int(-uintptr(unsafe.Pointer(&mapping[0])) % pageBytes / wordBytes)
	return &region{
		mapping: mapping,
		words:   mapping[skip : skip+size],
		free:    []span{{0, size}},
		pages:   make([]pageState, size/pageWords),
	}, nil
}

// take removes the lowest span of that many words from the free list.
func (r *region) take(words int) (span, bool) {
	for i, hole := range r.free {
		if hole.end-hole.start < words {
			continue
		}
		taken := span{hole.start, hole.start + words}
		if taken == hole {
			r.free = slices.Delete(r.free, i, i+1)
		} else {
			r.free[i].start = taken.end
		}
		return taken, true
	}
	return span{}, false
}

// give puts a span on the free list, joined with its neighbours.
func (r *region) give(s span) {
	from := sort.Search(len(r.free), func(i int) bool { return r.free[i].start > s.start })
	to := from
	if to < len(r.free) && r.free[to].start == s.end {
		s.end = r.free[to].end
		to++
	}
	if from > 0 && r.free[from-1].end == s.start {
		from--
		s.start = r.free[from].start
	}
	r.free = slices.Replace(r.free, from, to, s)
}

func (r *region) empty() bool {
	return len(r.free) == 1 && r.free[0] == span{0, len(r.words)}
}
