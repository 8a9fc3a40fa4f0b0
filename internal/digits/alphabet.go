package digits

import "encoding/binary"

const (
	symbols = "0123456789abcdefghijklmnopqrstuvwxyz"
	noDigit = 0xff
)

// values maps a byte to its value as a digit, in either case, or to noDigit.
var values = func() (table [256]byte) {
	for i := range table {
		table[i] = noDigit
	}
	for value, symbol := range []byte(symbols) {
		table[symbol] = byte(value)
		if value >= 10 {
			table[symbol-'a'+'A'] = byte(value)
		}
	}
	return table
}()

// cleanPrefix returns how many bytes at the start of text are lower-case
// digits of the base. It tests eight at a time, since nearly all are.
func cleanPrefix(text []byte, base int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	// Adding 0x80-c to a byte under 0x80 sets its high bit if it is c or more.
	atLeast := func(c int) uint64 { return uint64(0x80-c) * ones }
	digit, pastDigits := atLeast('0'), atLeast('0'+min(base, 10))
	letter, pastLetters := atLeast('a'), atLeast('a'+max(base-10, 0))
	i := 0
	for ; i+8 <= len(text); i += 8 {
		w := binary.LittleEndian.Uint64(text[i:])
		valid := (w+digit)&^(w+pastDigits) | (w+letter)&^(w+pastLetters)
		if valid&^w&highs != highs {
			break
		}
	}
	for i < len(text) && int(values[text[i]]) < base && text[i] == symbols[values[text[i]]] {
		i++
	}
	return i
}
