package limb

import "math/bits"

// The plain Go twins of the assembly. The compiler keeps a carry in the flags
// only within a run of additions, hence the unrolling by four.

func addGo(z, x, y []uint64, c uint64) uint64 {
	for len(z) >= 4 && len(x) >= 4 && len(y) >= 4 {
		z[0], c = bits.Add64(x[0], y[0], c)
		z[1], c = bits.Add64(x[1], y[1], c)
		z[2], c = bits.Add64(x[2], y[2], c)
		z[3], c = bits.Add64(x[3], y[3], c)
		z, x, y = z[4:], x[4:], y[4:]
	}
	for i := range z {
		z[i], c = bits.Add64(x[i], y[i], c)
	}
	return c
}

func subGo(z, x, y []uint64, c uint64) uint64 {
	for len(z) >= 4 && len(x) >= 4 && len(y) >= 4 {
		z[0], c = bits.Sub64(x[0], y[0], c)
		z[1], c = bits.Sub64(x[1], y[1], c)
		z[2], c = bits.Sub64(x[2], y[2], c)
		z[3], c = bits.Sub64(x[3], y[3], c)
		z, x, y = z[4:], x[4:], y[4:]
	}
	for i := range z {
		z[i], c = bits.Sub64(x[i], y[i], c)
	}
	return c
}

// lshGo needs 0 < s < 64 and a word in x.
func lshGo(z, x []uint64, s uint) {
	z = z[:len(x)]
	for i := len(x) - 1; i > 0; i-- {
		z[i] = x[i]<<(s&63) | x[i-1]>>(-s&63)
	}
	z[0] = x[0] << s
}

// rshGo needs 0 < s < 64 and a word in x.
func rshGo(z, x []uint64, s uint) {
	z = z[:len(x)]
	for i := 1; i < len(x); i++ {
		z[i-1] = x[i-1]>>(s&63) | x[i]<<(-s&63)
	}
	z[len(x)-1] = x[len(x)-1] >> s
}

// mulAdd returns x*y + c, which cannot overflow two words.
func mulAdd(x, y, c uint64) (hi, lo uint64) {
	hi, lo = bits.Mul64(x, y)
	lo, c = bits.Add64(lo, c, 0)
	hi, _ = bits.Add64(hi, 0, c)
	return hi, lo
}

func mulWordGo(z, x []uint64, w, c uint64) uint64 {
	z = z[:len(x)]
	for i, v := range x {
		c, z[i] = mulAdd(v, w, c)
	}
	return c
}

func addMulWordGo(z, x []uint64, w, c uint64) uint64 {
	for len(z) >= 4 && len(x) >= 4 {
		h0, l0 := bits.Mul64(x[0], w)
		h1, l1 := bits.Mul64(x[1], w)
		h2, l2 := bits.Mul64(x[2], w)
		h3, l3 := bits.Mul64(x[3], w)
		l0, carry := bits.Add64(l0, c, 0)
		l1, carry = bits.Add64(l1, h0, carry)
		l2, carry = bits.Add64(l2, h1, carry)
		l3, carry = bits.Add64(l3, h2, carry)
		c, _ = bits.Add64(h3, 0, carry)
		z[0], carry = bits.Add64(z[0], l0, 0)
		z[1], carry = bits.Add64(z[1], l1, carry)
		z[2], carry = bits.Add64(z[2], l2, carry)
		z[3], carry = bits.Add64(z[3], l3, carry)
		c, _ = bits.Add64(c, 0, carry)
		z, x = z[4:], x[4:]
	}
	z = z[:len(x)]
	for i, v := range x {
		hi, lo := mulAdd(v, w, z[i])
		z[i], c = bits.Add64(lo, c, 0)
		c, _ = bits.Add64(hi, 0, c)
	}
	return c
}

func subMulWordGo(z, x []uint64, w, c uint64) uint64 {
	z = z[:len(x)]
	for i, v := range x {
		hi, lo := mulAdd(v, w, c)
		z[i], c = bits.Sub64(z[i], lo, 0)
		c, _ = bits.Add64(hi, 0, c)
	}
	return c
}

// schoolbookGo sets z = x*y, for len(x) >= len(y) >= 1.
func schoolbookGo(z, x, y []uint64) {
	n := len(x)
	z[n] = mulWordGo(z, x, y[0], 0)
	for i := 1; i < len(y); i++ {
		z[n+i] = addMulWordGo(z[i:], x, y[i], 0)
	}
}
