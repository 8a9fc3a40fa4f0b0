package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes in bytes, and constants of package ntt.
const (
	word      = 8
	line      = 64
	lineWords = line / word
	maxPrimes = 4
	primeBits = 49
)

// types spells out the parameter types of package ntt. A pointer's target does
// not matter to the assembler.
var types = strings.NewReplacer(
	"grid", "struct{rows, stride, run int; ahead uintptr}",
	"twiddles", "struct{words []uint64; stride int}",
	"pointer", "*byte",
)

func function(name, parameters string) {
	TEXT(name, NOSPLIT, "func("+types.Replace(parameters)+")")
}

// kernelFunction starts a function that computes modulo the prime of f.
func kernelFunction(a arithmetic, name, parameters string) {
	function(name+a.suffix(), parameters+", f pointer")
	a.begin(load(Param("f")))
}

func end() {
	VZEROUPPER()
	RET()
}

func load(c gotypes.Component) reg.Register { return Load(c, GP64()) }

// loadBytes loads a number of words as a number of bytes.
func loadBytes(c gotypes.Component) reg.Register {
	r := load(c)
	SHLQ(Imm(3), r)
	return r
}

func loadWord(from Mem) reg.Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func at(r reg.Register) Mem { return Mem{Base: r} }

// member addresses a member of a Go struct, named as in go_asm.h.
func member(base reg.Register, name string) Mem {
	return Mem{Symbol: Symbol{Name: name}, Base: base}
}

// repeat emits body, to run while left stays positive, and at least once.
func repeat(label string, left reg.Register, step int, body func()) {
	Label(label)
	body()
	SUBQ(U32(step), left)
	JG(LabelRef(label))
}

func advance(bytes int, pointers ...reg.Register) {
	for _, pointer := range pointers {
		ADDQ(U32(bytes), pointer)
	}
}

// strided addresses up to six rows that lie a stride apart.
type strided struct {
	base, stride reg.Register
	odd          map[int]reg.Register // 3 and 5 strides
}

func newStrided(base, stride reg.Register, rows int) strided {
	s := strided{base, stride, map[int]reg.Register{}}
	for row := 3; row < rows; row += 2 {
		s.odd[row] = GP64()
		LEAQ(at(stride).Idx(stride, uint8(row-1)), s.odd[row])
	}
	return s
}

func (s strided) row(i int) Mem {
	if offset, ok := s.odd[i]; ok {
		return at(s.base).Idx(offset, 1)
	}
	if i == 0 {
		return at(s.base)
	}
	return at(s.base).Idx(s.stride, uint8(i))
}

func loadTwiddles(c gotypes.Component) strided {
	return newStrided(load(c.Field("words").Base()), loadBytes(c.Field("stride")), 6)
}

// constant is the address of a factor and of its quotient by p.
type constant struct{ value, quotient Mem }

// constantAt addresses the ith of an array of constants.
func constantAt(first Mem, i int) constant {
	return constant{first.Offset(2 * word * i), first.Offset(2*word*i + word)}
}

// twiddle addresses the kth twiddle of the current node.
func (s strided) twiddle(k int) constant { return constant{s.row(2 * k), s.row(2*k + 1)} }
