package elem

import (
	"math"
	"slices"
)

// These were chosen with BenchmarkFunctions. The optimum is flat.
const (
	// taylorTerms is how many terms of a power series at a long argument cost
	// less than the pieces that they replace.
	taylorTerms = 128
	// pieceRatio is how much further from the point each piece ends than it starts.
	pieceRatio = 2.5
	// cheapDepth is how small halving makes an argument, in bits after the point,
	// when doubling back costs a squaring. dearDepth is for two products.
	cheapDepth = 40
	dearDepth  = 24
)

// burst is a plan for the bit-burst method. The argument is halved and cut into
// pieces, each about as long as it is small, so that each has a fast series.
// The last bits need so few terms that they go to taylor in one piece. At
// moderate precision there is only that one.
type burst struct {
	halvings int64
	// cuts are bits after the point. The halved argument is under 2^-cuts[0].
	cuts []int64
	prec int64 // with room for what the doublings lose
}

// planBurst plans for an argument under 2^top, to be halved to under 2^-depth.
// Each doubling loses lossPerDoubling bits.
func (c *calc[V]) planBurst(top, depth, lossPerDoubling, prec int64) burst {
	depth = min(depth, ceil(1.5*math.Cbrt(float64(prec))))
	halvings := max(top+depth, 0)
	if c.route == Second {
		halvings++
	}
	prec += lossPerDoubling*halvings + guard
	start := min(halvings-top, prec)
	cuts := []int64{start}
	if span := float64(prec/taylorTerms) / float64(start); span > 1.5 {
		pieces := max(math.Round(math.Log(span)/math.Log(pieceRatio)), 1)
		for i := 1.0; i <= pieces; i++ {
			cuts = append(cuts, int64(math.Round(float64(start)*math.Pow(span, i/pieces))))
		}
	}
	return burst{halvings: halvings, cuts: slices.Compact(cuts), prec: prec}
}

func (b burst) lastCut() int64 { return b.cuts[len(b.cuts)-1] }

// lastBits returns what the pieces leave of the halved x, and all its radius.
func (c *calc[V]) lastBits(x V, b burst) V {
	mark := c.mark()
	return c.keep(mark, c.sub(x, c.window(x, -b.cuts[0], -b.lastCut()), b.prec))
}

// seedBits is the precision of a first guess at an inverse function: as many
// bits as the pieces of a burst cover. It is 0 where that is too few to help.
func seedBits(prec int64) int64 {
	if bits := prec/taylorTerms - 2*guard; bits >= leastPrec {
		return bits
	}
	return 0
}
