package limb

import "math/bits"

// Prime is the modulus of a Residue. (Prime-1)/2 is prime too, so the powers
// of two do not repeat within 2^60 steps: a misplaced word changes the residue
// however far it moves. Stored values carry residues, so it can never change.
const Prime = 1<<61 - primeGap

const (
	primeGap    = 2373         // 2^61 modulo Prime
	wordResidue = primeGap * 8 // 2^64 modulo Prime
)

// Residue is a number modulo Prime, always below Prime, so == compares two.
type Residue uint64

// ResidueOfWord returns w modulo Prime.
func ResidueOfWord(w uint64) Residue { return reduce(w&(1<<61-1) + w>>61*primeGap) }

// ResidueOfInt returns v modulo Prime.
func ResidueOfInt(v int64) Residue {
	if v < 0 {
		return ResidueOfWord(-uint64(v)).Neg()
	}
	return ResidueOfWord(uint64(v))
}

// ResidueOfPair returns hi*2^64 + lo modulo Prime.
func ResidueOfPair(hi, lo uint64) Residue {
	hi, lo = mulAdd(hi, wordResidue, lo) // hi < 2^15
	return reduce(lo&(1<<61-1) + (hi<<3|lo>>61)*primeGap)
}

// reduce needs w < 2*Prime.
func reduce(w uint64) Residue { return Residue(min(w, w-Prime)) }

// Add returns a + b.
func (a Residue) Add(b Residue) Residue { return reduce(uint64(a + b)) }

// Sub returns a - b.
func (a Residue) Sub(b Residue) Residue { return reduce(uint64(a + Prime - b)) }

// Neg returns -a.
func (a Residue) Neg() Residue { return reduce(uint64(Prime - a)) }

// Mul returns a * b.
func (a Residue) Mul(b Residue) Residue { return ResidueOfPair(bits.Mul64(uint64(a), uint64(b))) }

// Pow returns a^e.
func (a Residue) Pow(e uint64) Residue {
	power := Residue(1)
	for ; e > 0; e >>= 1 {
		if e&1 == 1 {
			power = power.Mul(a)
		}
		a = a.Mul(a)
	}
	return power
}

// Inv returns 1/a, and 0 for 0.
func (a Residue) Inv() Residue { return a.Pow(Prime - 2) }

// Pow2 returns 2^e, for e of either sign.
func Pow2(e int64) Residue {
	if e < 0 {
		return Residue((Prime + 1) / 2).Pow(-uint64(e))
	}
	return Residue(2).Pow(uint64(e))
}

// Lsh returns a * 2^e, for e of either sign. The residue of a vector is the
// sum of those of its pieces, each shifted by 64 times its offset.
func (a Residue) Lsh(e int64) Residue { return a.Mul(Pow2(e)) }

// Residue returns x modulo Prime.
func (k Kernel) Residue(x []uint64) Residue { return k.residue(x) }

// residueGo is Horner's rule on four words at a time. The weights 2^64, 2^128
// and 2^192 are below 2^15, 2^29 and 2^43, and 2^256 is below 2^57, so a step
// fits two words.
func residueGo(x []uint64) Residue {
	const w = wordResidue
	var r Residue
	for len(x)%4 != 0 {
		r = ResidueOfPair(uint64(r), x[len(x)-1])
		x = x[:len(x)-1]
	}
	for ; len(x) >= 4; x = x[:len(x)-4] {
		top := x[len(x)-4:]
		h1, lo := mulAdd(top[1], w, top[0])
		h2, lo := mulAdd(top[2], w*w, lo)
		h3, lo := mulAdd(top[3], w*w*w, lo)
		h4, lo := mulAdd(uint64(r), w*w*w*w, lo)
		r = ResidueOfPair(h1+h2+h3+h4, lo)
	}
	return r
}
