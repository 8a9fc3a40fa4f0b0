package mp

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/arith"
)

const alphabet = "0123456789abcdefghijklmnopqrstuvwxyz"

// digitWriter converts short fractions, a word's worth of digits at a time.
type digitWriter struct {
	radix  arith.Radix
	powers []uint64 // every power of the base that fits in a word
}

func newDigitWriter(radix arith.Radix) digitWriter {
	powers := []uint64{1}
	for last := uint64(1); last <= math.MaxUint64/uint64(radix); {
		last *= uint64(radix)
		powers = append(powers, last)
	}
	return digitWriter{radix, powers}
}

// perWord returns the number of digits that always fit in a word.
func (w digitWriter) perWord() int { return len(w.powers) - 1 }

// convert writes the digits of y, frees it, and returns theta. Each product
// pushes digits out at the top, and leaves less that matters at the bottom.
func (w digitWriter) convert(c *Context, text []byte, y *Real, guard int64) (theta *Real) {
	needed := func() int64 { return wordsFor(w.radix.Bits(int64(len(text))) + guard) }
	z := c.allocate(needed())
	c.extract(z.words, y.words, -64*int64(len(z.words))-y.exp)
	c.Free(y)
	for len(text) > 0 {
		n := min(len(text), w.perWord())
		w.write(text[:n], c.limbs.MulWord(z.words, z.words, w.powers[n], 0))
		text = text[n:]
		z.words = z.words[int64(len(z.words))-needed():]
	}
	z.exp = -64 * int64(len(z.words))
	return z.finish()
}

// write fills text with the digits of a word that is under base^len(text).
func (w digitWriter) write(text []byte, word uint64) {
	if w.radix == 10 && len(text) == 19 {
		head := word / 1e16
		text[0], text[1], text[2] = '0'+byte(head/100), '0'+byte(head/10%10), '0'+byte(head%10)
		binary.LittleEndian.PutUint64(text[3:], eightDigits(word/1e8%1e8))
		binary.LittleEndian.PutUint64(text[11:], eightDigits(word%1e8))
		return
	}
	// Rounded up, word/base^n is a fraction of one word with the same digits.
	fraction, _ := bits.Div64(word, 0, w.powers[len(text)])
	fraction++
	for i := range text {
		var digit uint64
		digit, fraction = bits.Mul64(fraction, uint64(w.radix))
		text[i] = alphabet[digit]
	}
}

// eightDigits returns the decimal text of n < 10^8, first digit in the low
// byte. It halves all lanes of a word at once, dividing by reciprocals that are
// exact for lanes under 10^4 and under 100.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	high := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f
	return high | (twos-10*high)<<8 | 0x30303030_30303030
}
