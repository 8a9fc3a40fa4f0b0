package ntt

import "math/bits"

// bitsAt returns the 64 bits of x from a position on.
func bitsAt(x []uint64, position uint64) uint64 {
	i, shift := position/64, position%64
	return x[i]>>shift | x[i+1]<<1<<(63-shift)
}

func splitGeneric(dst, x []uint64, line, rowLines int, g grid, l *layout, half *constant, f *field) {
	for r := range g.rows {
		row, position := g.row(dst, 0, r), uint64(line+r*rowLines)*l.lineBytes*8
		for i := range row {
			low := bitsAt(x, position) & l.halfMask
			high := bitsAt(x, position+l.halfBits) & l.halfMask
			row[i] = low + half.times(high, f.p)
			position += 2 * l.halfBits
		}
	}
}

func garnerGeneric(digits, residues []uint64, step *garnerStep, f *field) {
	p, k := f.p, step.index
	for ; len(residues) > 0; digits, residues = digits[maxPrimes*lineWords:], residues[lineWords:] {
		sums := (*[lineWords]uint64)(digits[k*lineWords:])
		for i, x := range (*[lineWords]uint64)(residues) {
			sums[i] = step.offset.value + step.weights[k].times(x, p)
		}
		for j, weight := range step.weights[:k] {
			for i, digit := range (*[lineWords]uint64)(digits[j*lineWords:]) {
				sums[i] += weight.times(digit, p)
			}
		}
		for i, sum := range sums {
			sum = shrink(sum, p)
			sums[i] = min(sum, sum-p)
		}
	}
}

// wide is a number of up to four words, the lowest first.
type wide struct{ w0, w1, w2, w3 uint64 }

// mulAddWord returns x*y + word + carried.
func mulAddWord(x, y, word, carried uint64) (hi, lo uint64) {
	lo, hi = bits.Add64(word, carried, 0)
	return mulAdd(hi, lo, x, y)
}

// coefficient returns carried plus the number with those mixed-radix digits.
func (l *layout) coefficient(digits []uint64, carried wide) (x wide) {
	x.w0 = digits[2*lineWords]
	if l.primes == 4 {
		x.w1, x.w0 = mulAdd(0, x.w0, digits[3*lineWords], l.moduli[2])
	}
	high := x.w1
	x.w1, x.w0 = mulAdd(0, digits[lineWords], x.w0, l.moduli[1])
	x.w2, x.w1 = mulAdd(0, x.w1, high, l.moduli[1])

	var hi uint64
	hi, x.w0 = mulAddWord(x.w0, l.moduli[0], carried.w0, digits[0])
	hi, x.w1 = mulAddWord(x.w1, l.moduli[0], carried.w1, hi)
	x.w3, x.w2 = mulAdd(0, hi, x.w2, l.moduli[0])
	return x
}

// shiftRight needs 0 < n < 64.
func (x wide) shiftRight(n uint64) wide {
	down, up := n%64, -n%64
	return wide{x.w0>>down | x.w1<<up, x.w1>>down | x.w2<<up, x.w2>>down | x.w3<<up, x.w3 >> down}
}

// join returns the value of a carry.
func (l *layout) join(c *carry) (x wide) {
	hi, lo := mulAdd(0, c[1], c[2], 1<<l.halfBits)
	x.w1, x.w0 = mulAdd(hi<<l.halfBits, c[0], lo, 1<<l.halfBits)
	return x
}

// cut is the opposite of join.
func (l *layout) cut(x wide) carry {
	next := x.shiftRight(l.halfBits)
	return carry{x.w0 & l.halfMask, next.w0 & l.halfMask, next.shiftRight(l.halfBits).w0}
}

func packGeneric(z, digits []uint64, l *layout, c *carry) {
	half, x := l.halfBits, l.join(c)
	var position, limb uint64
	for i := range len(digits) / maxPrimes {
		x = l.coefficient(digits[i/lineWords*lineWords*maxPrimes+i%lineWords:], x)
		for range 2 {
			digit, used := x.w0&l.halfMask, position%64
			limb |= digit << used
			z[position/64] = limb
			if used+half >= 64 {
				limb = digit >> (-used % 64)
			}
			position += half
			x = x.shiftRight(half)
		}
	}
	*c = l.cut(x)
}
