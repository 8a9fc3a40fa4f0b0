package verify

import (
	"encoding/binary"
	"math/bits"

	"github.com/ludolph-cluster/ludolph/internal/limb"
)

const mersennePrime = 1<<61 - 1

// residues is one number modulo both primes, fully reduced.
type residues struct {
	mersenne uint64
	inner    limb.Residue
}

// residuesOf needs w below both primes.
func residuesOf(w uint64) residues { return residues{mersenne: w, inner: limb.Residue(w)} }

// wide is a sum of products that stays below 2^124.
type wide struct{ hi, lo uint64 }

func (s wide) plus(x, y uint64) wide {
	hi, lo := bits.Mul64(x, y)
	lo, carry := bits.Add64(lo, s.lo, 0)
	hi, _ = bits.Add64(hi, s.hi, carry)
	return wide{hi, lo}
}

func reduceBoth(mersenne, inner wide) residues {
	r := mersenne.lo&mersennePrime + (mersenne.hi<<3 | mersenne.lo>>61)
	r = r&mersennePrime + r>>61
	return residues{mersenne: min(r, r-mersennePrime), inner: limb.ResidueOfPair(inner.hi, inner.lo)}
}

// mulAdd returns a*b + c.
func (a residues) mulAdd(b, c residues) residues {
	return reduceBoth(
		wide{lo: c.mersenne}.plus(a.mersenne, b.mersenne),
		wide{lo: uint64(c.inner)}.plus(uint64(a.inner), uint64(b.inner)))
}

func (a residues) pow(e int64) residues {
	power := residuesOf(1)
	for ; e > 0; e >>= 1 {
		if e&1 == 1 {
			power = power.mulAdd(a, residues{})
		}
		a = a.mulAdd(a, residues{})
	}
	return power
}

// A digitReader takes eight digits at a time, and reduces once in a group of
// such octets. An octet is below 36^8 < 2^42, so a group fits a wide.
const groupOctets = 32

type digitReader struct {
	base        uint64
	weights     [groupOctets]residues // of each octet in a group
	groupWeight residues
}

func newDigitReader(base int) digitReader {
	r := digitReader{base: uint64(base), groupWeight: residuesOf(1)}
	octetWeight := residuesOf(r.base).pow(8)
	for i := groupOctets - 1; i >= 0; i-- {
		r.weights[i] = r.groupWeight
		r.groupWeight = r.groupWeight.mulAdd(octetWeight, residues{})
	}
	return r
}

// extend returns value with the digits, which must be valid, written after it.
func (r *digitReader) extend(value residues, text []byte) residues {
	for ; len(text) >= 8*groupOctets; text = text[8*groupOctets:] {
		value = value.mulAdd(r.groupWeight, r.group((*[8 * groupOctets]byte)(text)))
	}
	for _, c := range text {
		value = value.mulAdd(residuesOf(r.base), residuesOf(digitValues(uint64(c))))
	}
	return value
}

func (r *digitReader) group(text *[8 * groupOctets]byte) residues {
	const bytePairs, wordPairs = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff
	base2 := r.base * r.base
	base4 := base2 * base2
	var mersenne, inner wide
	for i := range groupOctets {
		// The earliest digit is in the lowest byte. Each line joins neighbours.
		v := digitValues(binary.LittleEndian.Uint64(text[8*i:]))
		v = v&bytePairs*r.base + v>>8&bytePairs
		v = v&wordPairs*base2 + v>>16&wordPairs
		v = uint64(uint32(v))*base4 + v>>32
		mersenne = mersenne.plus(v, r.weights[i].mersenne)
		inner = inner.plus(v, uint64(r.weights[i].inner))
	}
	return reduceBoth(mersenne, inner)
}

// digitValues turns each byte of w from a digit into its value, and leaves
// zero bytes alone. The low five bits are 16 more than the value of a numeral,
// and 9 less than that of a letter; only letters have bit 6.
func digitValues(w uint64) uint64 {
	const ones = 0x0101010101010101
	return w&(0x1f*ones) + w>>6&ones*25 - w>>1&(0x10*ones)
}
