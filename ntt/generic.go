package ntt

import "math/bits"

// generic is the kernel in plain Go, and the twin of those in assembly.
//
// A word is any non-negative representative. With 15 bits to spare, the
// forward transform never reduces: it adds at most 2p a level, to less than
// 2^57 in all. The inverse keeps words under inverseBound * p.
var generic = loops{
	montgomeryBits: 64,
	constant:       constantGeneric,
	split:          splitGeneric,
	fill:           fillGeneric,
	radix3:         radix3Generic,
	radix5:         radix5Generic,
	forward2:       forward2Generic,
	inverse2:       inverse2Generic,
	forward4:       forward4Generic,
	inverse4:       inverse4Generic,
	multiply:       multiplyGeneric,
	scale:          scaleGeneric,
	garner:         [...]garnerLoop{garnerGeneric, garnerGeneric, garnerGeneric, garnerGeneric},
	pack:           packGeneric,
}

const inverseBound = 4

func constantGeneric(w, p uint64) constant {
	quotient, _ := bits.Div64(w, 0, p)
	return constant{w, quotient}
}

// times returns x*c modulo p in [0, 2p) for any x, by Shoup's method.
func (c constant) times(x, p uint64) uint64 {
	q, _ := bits.Mul64(x, c.quotient)
	return x*c.value - q*p
}

// shrink returns x modulo p, under 2^49 + x/64.
func shrink(x, p uint64) uint64 { return x - x>>primeBits*p }

// row returns a row of the nth of some adjacent grids.
func (g grid) row(data []uint64, n, row int) []uint64 {
	return data[(n*g.rows+row)*g.stride:][:g.run]
}

func fillGeneric(dst []uint64, g grid, _ *field) {
	for r := range g.rows {
		clear(g.row(dst, 0, r))
	}
}

func radix3Generic(data []uint64, g grid, c *circle, f *field) {
	p := f.p
	for r := range g.rows {
		x0, x1, x2 := g.row(data, 0, r), g.row(data, 1, r), g.row(data, 2, r)
		for i, a := range x0 {
			sum := x1[i] + x2[i]
			even := a + c.cos[1].times(sum, p)
			odd := c.sin[1].times(x1[i]-x2[i]+inverseBound*p, p)
			x0[i], x1[i], x2[i] = a+sum, even+odd, even-odd+2*p
		}
	}
}

func radix5Generic(data []uint64, g grid, c *circle, f *field) {
	p := f.p
	for r := range g.rows {
		x0, x1, x2 := g.row(data, 0, r), g.row(data, 1, r), g.row(data, 2, r)
		x3, x4 := g.row(data, 3, r), g.row(data, 4, r)
		for i, a := range x0 {
			s1, d1 := x1[i]+x4[i], x1[i]-x4[i]+inverseBound*p
			s2, d2 := x2[i]+x3[i], x2[i]-x3[i]+inverseBound*p
			x0[i] = a + s1 + s2
			even := a + c.cos[1].times(s1, p) + c.cos[2].times(s2, p)
			odd := c.sin[1].times(d1, p) + c.sin[2].times(d2, p)
			x1[i], x4[i] = even+odd, even-odd+4*p
			even = a + c.cos[2].times(s1, p) + c.cos[4].times(s2, p)
			odd = c.sin[2].times(d1, p) + c.sin[4].times(d2, p)
			x2[i], x3[i] = even+odd, even-odd+4*p
		}
	}
}

func forward2Generic(x, y []uint64, g grid, w *constant, f *field) {
	p, c := f.p, *w
	for r := range g.rows {
		x0, x1 := g.row(x, 0, r), g.row(y, 0, r)
		for i, a := range x0 {
			b := c.times(x1[i], p)
			x0[i], x1[i] = a+b, a-b+2*p
		}
	}
}

func inverse2Generic(x, y []uint64, g grid, w *constant, f *field) {
	p, c := f.p, *w
	for r := range g.rows {
		x0, x1 := g.row(x, 0, r), g.row(y, 0, r)
		for i, a := range x0 {
			x0[i], x1[i] = shrink(a+x1[i], p), c.times(a-x1[i]+inverseBound*p, p)
		}
	}
}

func forward4Generic(data []uint64, g grid, t twiddles, nodes int, f *field) {
	eachQuartet(data, g, t, nodes, f, forwardQuartet)
}

func inverse4Generic(data []uint64, g grid, t twiddles, nodes int, f *field) {
	eachQuartet(data, g, t, nodes, f, inverseQuartet)
}

type butterflies func(x0, x1, x2, x3 []uint64, w [4]constant, p uint64)

// eachQuartet calls do on each row of each node.
func eachQuartet(data []uint64, g grid, t twiddles, nodes int, f *field, do butterflies) {
	w := [4]constant{3: f.minusI}
	for node := range nodes {
		w[0], w[1], w[2] = t.at(node, 0), t.at(node, 1), t.at(node, 2)
		x := data[4*node*g.words():]
		for r := range g.rows {
			do(g.row(x, 0, r), g.row(x, 1, r), g.row(x, 2, r), g.row(x, 3, r), w, f.p)
		}
	}
}

func forwardQuartet(x0, x1, x2, x3 []uint64, w [4]constant, p uint64) {
	x1, x2, x3 = x1[:len(x0)], x2[:len(x0)], x3[:len(x0)]
	for i, a := range x0 {
		b, c, d := x1[i], w[0].times(x2[i], p), w[0].times(x3[i], p)
		b, d = w[1].times(b+d, p), w[2].times(b-d+2*p, p)
		a, c = a+c, a-c+2*p
		x0[i], x1[i], x2[i], x3[i] = a+b, a-b+2*p, c+d, c-d+2*p
	}
}

func inverseQuartet(x0, x1, x2, x3 []uint64, w [4]constant, p uint64) {
	x1, x2, x3 = x1[:len(x0)], x2[:len(x0)], x3[:len(x0)]
	lift := 2 * inverseBound * p
	for i, a := range x0 {
		b, c, d := x1[i], x2[i], x3[i]
		a, b = a+b, a-b+lift
		c, d = c+d, w[3].times(c-d+lift, p)
		x0[i], x2[i] = shrink(a+c, p), w[1].times(a-c+lift, p)
		x1[i], x3[i] = w[0].times(b+d, p), w[2].times(b-d, p)
	}
}

// mulAdd returns (hi, lo) + x*y.
func mulAdd(hi, lo, x, y uint64) (newHi, newLo uint64) {
	h, l := bits.Mul64(x, y)
	lo, carried := bits.Add64(lo, l, 0)
	hi, _ = bits.Add64(hi, h, carried)
	return hi, lo
}

func multiplyGeneric(dst, x, y []uint64, t twiddles, f *field) {
	p := f.p
	for line := range len(dst) / lineWords {
		// Modulo x^8 - r, the coefficients of x^i * b are terms[8-i:][:8].
		r := t.at(line/4, 1+line/2%2)
		a := [lineWords]uint64(x[line*lineWords:])
		var terms [2 * lineWords]uint64
		for i, b := range (*[lineWords]uint64)(y[line*lineWords:]) {
			terms[i], terms[lineWords+i] = r.times(b, p), b
			if line%2 == 1 {
				terms[i] = 2*p - terms[i]
			}
		}
		z := (*[lineWords]uint64)(dst[line*lineWords:])
		for i := range z {
			b := (*[lineWords]uint64)(terms[i+1:])
			hi, lo := bits.Mul64(a[0], b[7])
			hi, lo = mulAdd(hi, lo, a[1], b[6])
			hi, lo = mulAdd(hi, lo, a[2], b[5])
			hi, lo = mulAdd(hi, lo, a[3], b[4])
			hi, lo = mulAdd(hi, lo, a[4], b[3])
			hi, lo = mulAdd(hi, lo, a[5], b[2])
			hi, lo = mulAdd(hi, lo, a[6], b[1])
			hi, lo = mulAdd(hi, lo, a[7], b[0])
			z[i] = shrink(uint64(f.divide(hi, lo))+p, p) // hi is under 2^53
		}
	}
}

// scaleGeneric gets a constant w from r = w*2^64 mod p without dividing:
// w*2^64 = quotient*p + r gives the quotient by its low word, and then w.
func scaleGeneric(dst, base twiddles, nodes int, factors *[3]residue, f *field) {
	for k, factor := range factors {
		for node := range nodes {
			r := base.at(node, k).times(uint64(factor), f.p)
			quotient := -min(r, r-f.p) * f.inverse
			w, _ := bits.Mul64(quotient, f.p)
			dst.set(node, k, constant{w + 1, quotient})
		}
	}
}
