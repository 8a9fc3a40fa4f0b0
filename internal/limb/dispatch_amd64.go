//go:build !purego

package limb

// Assembly cannot be preempted, so the linear passes take at most callWords at
// a time. Each piece goes through a call that is not inlined, because the
// scheduler gets its chance at the entry of a Go function.

// vectorCarryFrom is the length from which adding by vectors repays their latency.
const vectorCarryFrom = 32

func (k Kernel) add(z, x, y []uint64, c uint64) uint64 {
	for ; len(z) > callWords; z, x, y = z[callWords:], x[callWords:], y[callWords:] {
		c = k.add(z[:callWords], x, y, c)
	}
	switch {
	case k.ifma && len(z) >= vectorCarryFrom:
		n := len(z) &^ 7
		return addScalar(z[n:], x[n:], y[n:], addAVX512(z[:n], x, y, c))
	case k.adx:
		return addScalar(z, x, y, c)
	}
	return addGo(z, x, y, c)
}

func (k Kernel) sub(z, x, y []uint64, c uint64) uint64 {
	for ; len(z) > callWords; z, x, y = z[callWords:], x[callWords:], y[callWords:] {
		c = k.sub(z[:callWords], x, y, c)
	}
	switch {
	case k.ifma && len(z) >= vectorCarryFrom:
		n := len(z) &^ 7
		return subScalar(z[n:], x[n:], y[n:], subAVX512(z[:n], x, y, c))
	case k.adx:
		return subScalar(z, x, y, c)
	}
	return subGo(z, x, y, c)
}

// shiftCall is the assembly's part of a shift; it reads a word more than it writes.
//
//go:noinline
func shiftCall(z, x []uint64, s uint, left bool) {
	if left {
		lshAVX2(z, x, s)
	} else {
		rshAVX2(z, x, s)
	}
}

func (k Kernel) lsh(z, x []uint64, s uint) {
	for k.adx && len(x) > 8 {
		rest := len(x) - min((len(x)-1)&^3, callWords)
		shiftCall(z[rest:], x[rest-1:], s, true)
		z, x = z[:rest], x[:rest]
	}
	lshGo(z, x, s)
}

func (k Kernel) rsh(z, x []uint64, s uint) {
	for k.adx && len(x) > 8 {
		n := min((len(x)-1)&^3, callWords)
		shiftCall(z[:n], x, s, false)
		z, x = z[n:], x[n:]
	}
	rshGo(z, x, s)
}

func (k Kernel) mulWord(z, x []uint64, w, c uint64) uint64 {
	if !k.adx {
		return mulWordGo(z, x, w, c)
	}
	for ; len(x) > callWords; z, x = z[callWords:], x[callWords:] {
		c = k.mulWord(z, x[:callWords], w, c)
	}
	return mulWordADX(z, x, w, c)
}

func (k Kernel) addMulWord(z, x []uint64, w, c uint64) uint64 {
	if !k.adx {
		return addMulWordGo(z, x, w, c)
	}
	for ; len(x) > callWords; z, x = z[callWords:], x[callWords:] {
		c = k.addMulWord(z, x[:callWords], w, c)
	}
	return addMulWordADX(z, x, w, c)
}

func (k Kernel) subMulWord(z, x []uint64, w, c uint64) uint64 {
	if !k.adx {
		return subMulWordGo(z, x, w, c)
	}
	for ; len(x) > callWords; z, x = z[callWords:], x[callWords:] {
		c = k.subMulWord(z, x[:callWords], w, c)
	}
	return subMulWordADX(z, x, w, c)
}

// The IFMA product repays its conversions from this many words in the shorter
// operand, and this many word products.
const (
	ifmaFromWords    = 3
	ifmaFromProducts = 48
)

func (k Kernel) basecase(z, x, y []uint64) {
	switch {
	case k.ifma && len(y) >= ifmaFromWords && len(x)*len(y) >= ifmaFromProducts:
		productIFMA(z, x, y)
	case k.adx:
		schoolbookADX(z, x, y)
	default:
		schoolbookGo(z, x, y)
	}
}
