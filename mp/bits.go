package mp

import "cmp"

// wordsFor returns the number of words that hold n bits.
func wordsFor(n int64) int64 { return (n + 63) >> 6 }

// wordAt returns 64 bits of words from a bit position on. Bits outside words,
// on either side, are zero.
func wordAt(words []uint64, position int64) (word uint64) {
	i, shift := position>>6, uint(position&63)
	if 0 <= i && i < int64(len(words)) {
		word = words[i] >> shift
	}
	if -1 <= i && i+1 < int64(len(words)) {
		word |= words[i+1] << (64 - shift)
	}
	return word
}

// extract fills z with the bits of words from a position on, as wordAt does.
func (c *Context) extract(z, words []uint64, position int64) {
	n, first := int64(len(z)), position>>6
	from := min(max(-first, 0), n)
	to := min(max(int64(len(words))-first, from), n)
	clear(z[:from])
	clear(z[to:])
	if from < to {
		c.limbs.Rsh(z[from:to], words[first+from:first+to], uint(position&63))
		z[to-1] = wordAt(words, position+64*(to-1))
	}
	if from > 0 {
		z[from-1] = wordAt(words, position+64*(from-1))
	}
}

// extractAll is extract on all threads.
func (c *Context) extractAll(z, words []uint64, position int64) {
	if len(z) < 2*threadWords {
		c.extract(z, words, position)
		return
	}
	c.spread(len(z), func(from, to int) uint64 {
		c.extract(z[from:to], words, position+64*int64(from))
		return 0
	})
}

// leading returns the top 64 bits of x's midpoint and the weight of the last.
func (x *Real) leading() (word uint64, exp int64) {
	exp = x.top() - 64
	return wordAt(x.words, exp-x.exp), exp
}

// cmpAbs compares the absolute values of two midpoints.
func cmpAbs(x, y *Real) int {
	top := x.top()
	if order := cmp.Compare(top, y.top()); order != 0 {
		return order
	}
	for ; top > min(x.exp, y.exp); top -= 64 {
		if order := cmp.Compare(wordAt(x.words, top-64-x.exp), wordAt(y.words, top-64-y.exp)); order != 0 {
			return order
		}
	}
	return 0
}

// sameWords reports whether two mantissas are the same memory.
func sameWords(x, y []uint64) bool {
	return len(x) == len(y) && len(x) > 0 && &x[0] == &y[0]
}

// bitRange is the bits of a mantissa from low up to, but not including, high.
type bitRange struct{ low, high int64 }

// rangeOf returns the bits with weights from 2^low to under 2^high, in a
// mantissa of n words with that exponent.
func rangeOf(high, low, exp int64, n int) bitRange {
	return bitRange{max(clampExp(low)-exp, 0), min(clampExp(high)-exp, 64*int64(n))}
}

func (r bitRange) empty() bool { return r.low >= r.high }

// words returns the range of words that r touches.
func (r bitRange) words() (from, to int) { return int(r.low >> 6), int(wordsFor(r.high)) }

// mask clears the bits outside r in a copy of the words that r touches.
func (r bitRange) mask(words []uint64) {
	words[0] &= ^uint64(0) << (r.low & 63)
	words[len(words)-1] &= ^uint64(0) >> (-r.high & 63)
}
