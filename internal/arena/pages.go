package arena

import "slices"

// Residence is tracked in units of the usual huge page.
const (
	pageBytes = 2 << 20
	pageWords = pageBytes / wordBytes
)

type pageState struct {
	resident bool // every page that overlaps a live buffer is
	moved    bool // has been an end of a move, so is a mapping of its own
}

// page names one page of a region.
type page struct {
	region *region
	index  int
}

func (p page) state() *pageState { return &p.region.pages[p.index] }
func (p page) words() []uint64   { return p.region.words[p.index*pageWords:][:pageWords] }

// back marks the pages under a new buffer resident. Where one was not, an idle
// page is moved there if possible, and else the system supplies a fresh one.
func (h *heap) back(place placement) {
	var idle []page
	grew := false
	for i := place.start / pageWords; i*pageWords < place.end; i++ {
		target := page{place.region, i}
		if target.state().resident {
			continue
		}
		if !grew && h.moves > 0 {
			idle = h.idlePages()
		}
		grew = true
		if last := len(idle) - 1; last >= 0 && h.moves > 0 {
			h.move(target, idle[last])
			idle = idle[:last]
		}
		target.state().resident = true
		h.usage.Resident += pageBytes
	}
	if grew {
		h.keepLimit()
	}
}

// idlePages lists the resident pages that no buffer overlaps, lowest first.
func (h *heap) idlePages() []page {
	var idle []page
	for _, r := range h.regions {
		for _, hole := range r.free {
			for i := roundUp(hole.start, pageWords) / pageWords; i < hole.end/pageWords; i++ {
				if r.pages[i].resident {
					idle = append(idle, page{r, i})
				}
			}
		}
	}
	return idle
}

func (h *heap) move(to, from page) {
	if !movePage(to.words(), from.words()) {
		h.moves = 0
		return
	}
	h.forget(from)
	for _, state := range []*pageState{to.state(), from.state()} {
		if !state.moved {
			state.moved = true
			h.moves--
		}
	}
}

// forget records that the system no longer backs a page.
func (h *heap) forget(p page) {
	if p.state().resident {
		p.state().resident = false
		h.usage.Resident -= pageBytes
	}
}

func (h *heap) keepLimit() {
	if h.usage.Limit > 0 && h.usage.Resident > h.usage.Limit {
		h.releaseDownTo(h.usage.Limit)
	}
}

func (h *heap) releaseDownTo(bytes int64) {
	for _, p := range slices.Backward(h.idlePages()) {
		if h.usage.Resident <= bytes {
			return
		}
		if release(p.words()) {
			h.forget(p)
		}
	}
}

func (h *heap) dropEmptyRegions() {
	h.regions = slices.DeleteFunc(h.regions, func(r *region) bool {
		if !r.empty() || !unreserve(r.mapping) {
			return false
		}
		for i := range r.pages {
			h.forget(page{r, i})
		}
		return true
	})
}
