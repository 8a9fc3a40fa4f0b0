//go:build !purego

package limb

import "math/bits"

// A vector residue is a dot product. Each half of a word meets each 21-bit
// piece of a weight, and a lane adds up at most 2^10 such products of 53 bits,
// so nothing is reduced until the end of a block.
const (
	residueBlock      = 4096
	pieceBits         = 21
	vectorResidueFrom = 128
)

// residueWeights is written once, before main starts.
var residueWeights = newWeightTable()

type weightTable struct {
	pieces [residueBlock / 4][3]uint32 // of 2^(256i)
	places [2][3]Residue               // of a half's product with a piece
	block  Residue                     // 2^(64*residueBlock)
}

func newWeightTable() *weightTable {
	table := new(weightTable)
	weight, step := Residue(1), Pow2(256)
	for i := range table.pieces {
		for piece := range table.pieces[i] {
			table.pieces[i][piece] = uint32(weight>>(pieceBits*piece)) & (1<<pieceBits - 1)
		}
		weight = weight.Mul(step)
	}
	table.block = weight
	for half := range table.places {
		for piece := range table.places[half] {
			table.places[half][piece] = Pow2(int64(32*half + pieceBits*piece))
		}
	}
	return table
}

func (k Kernel) residue(x []uint64) Residue {
	if !k.adx || len(x) < vectorResidueFrom {
		return residueGo(x)
	}
	// The words that do not fill a vector are taken from the low end.
	odd := len(x) % 8
	sum, weight := residueGo(x[:odd]), Residue(wordResidue).Pow(uint64(odd))
	for x = x[odd:]; len(x) > 0; {
		n := min(len(x), residueBlock)
		sum = sum.Add(weight.Mul(k.blockResidue(x[:n])))
		weight = weight.Mul(residueWeights.block)
		x = x[n:]
	}
	return sum
}

func (k Kernel) blockResidue(x []uint64) Residue {
	var sums [2][3][8]uint64
	var lanes [8]uint64
	used := lanes[:]
	if k.ifma {
		weightedSumsAVX512(&sums, x, &residueWeights.pieces[0])
	} else {
		weightedSumsAVX2(&sums, x, &residueWeights.pieces[0])
		used = lanes[:4]
	}
	for lane := range used {
		var hi, lo uint64 // six products below 2^124
		for half := range sums {
			for piece := range sums[half] {
				h, l := bits.Mul64(sums[half][piece][lane], uint64(residueWeights.places[half][piece]))
				var carry uint64
				lo, carry = bits.Add64(lo, l, 0)
				hi += h + carry
			}
		}
		used[lane] = uint64(ResidueOfPair(hi, lo))
	}
	return residueGo(used)
}
