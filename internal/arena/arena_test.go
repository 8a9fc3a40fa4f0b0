package arena

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func testHeap(t *testing.T) *heap {
	t.Helper()
	h := newHeap()
	t.Cleanup(h.trim)
	return h
}

func mustAlloc(t *testing.T, h *heap, n int) []uint64 {
	t.Helper()
	buffer, err := h.alloc(n)
	require.NoError(t, err)
	require.Len(t, buffer, n)
	return buffer
}

// churn allocates, shrinks and frees at random, and checks that a mark at the
// ends and on every page of each buffer survives.
func churn(t *testing.T, h *heap, seed uint64) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	const step = pageWords / 2
	live := make([][]uint64, 6)
	for range 500 {
		slot := random.IntN(len(live))
		mark := seed<<8 | uint64(slot)
		for i := 0; i < len(live[slot]); i += step {
			assert.Equal(t, mark, live[slot][i])
			assert.Equal(t, mark, live[slot][len(live[slot])-1-i])
		}
		h.shrink(live[slot], 0)
		buffer, err := h.alloc(2 + random.IntN(1<<random.IntN(21)))
		if !assert.NoError(t, err) {
			return
		}
		assert.Zero(t, uintptr(unsafe.Pointer(&buffer[0]))%64)
		buffer = h.shrink(buffer, len(buffer)-random.IntN(len(buffer)/2))
		for i := 0; i < len(buffer); i += step {
			buffer[i] = mark
			buffer[len(buffer)-1-i] = mark
		}
		live[slot] = buffer
	}
	for _, buffer := range live {
		h.shrink(buffer, 0)
	}
}

func TestConcurrentBuffersKeepTheirContents(t *testing.T) {
	h := testHeap(t)
	var group sync.WaitGroup
	for seed := range uint64(3) {
		group.Go(func() { churn(t, h, seed) })
	}
	group.Wait()
	require.Zero(t, h.stats().InUse)
	h.trim()
	require.Empty(t, h.regions, "all spans must have joined again")
	require.Zero(t, h.stats().Resident)
}

func TestIdlePagesMoveToWhereTheyAreNeeded(t *testing.T) {
	h := testHeap(t)
	hole := mustAlloc(t, h, 2*pageWords)
	hole[0], hole[pageWords] = 7, 7
	wall := mustAlloc(t, h, pageWords)
	h.shrink(hole, 0)
	larger := mustAlloc(t, h, 3*pageWords)
	defer h.shrink(wall, 0)
	defer h.shrink(larger, 0)
	if h.moves == 0 {
		t.Skip("this system cannot move pages")
	}
	require.EqualValues(t, 4*pageBytes, h.stats().Resident)
	require.True(t, slices.Contains(larger, 7))
}

func TestLimitIsKeptWithoutMoves(t *testing.T) {
	h := testHeap(t)
	h.moves = 0
	h.setLimit(4 * pageBytes)
	hole := mustAlloc(t, h, 2*pageWords)
	wall := mustAlloc(t, h, pageWords)
	defer h.shrink(wall, 0)
	_, err := h.alloc(3 * pageWords)
	require.ErrorIs(t, err, ErrOutOfMemory)
	require.ErrorContains(t, err, "limit of 8388608")

	h.shrink(hole, 0)
	defer h.shrink(mustAlloc(t, h, 3*pageWords), 0)
	require.EqualValues(t, 4*pageBytes, h.stats().Peak)
	if movablePages > 0 {
		require.EqualValues(t, 4*pageBytes, h.stats().Resident)
	}
}

func TestMisuseIsNoticed(t *testing.T) {
	_, err := Alloc(-1)
	require.ErrorIs(t, err, ErrOutOfMemory)
	buffer, err := Alloc(3)
	require.NoError(t, err)
	Free(buffer[:0])
	require.Panics(t, func() { Free(buffer) })
	require.NotPanics(t, func() { Free(nil) })
}
