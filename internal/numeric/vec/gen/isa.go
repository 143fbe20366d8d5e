package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const rowBytes = 64 * 8

// isa hides the differences between the instruction sets from the kernels.
type isa struct {
	name  string
	bytes int // of one vector
	// group is how many vectors a kernel with four live values for each
	// works on at once, so that they fit the registers.
	group int
	loop  bool // whether lanewise emits a loop; see looped
}

var avx512, avx2 = isa{name: "avx512", bytes: 64, group: 4}, isa{name: "avx2", bytes: 32, group: 2}

// label is a name for a place in this instruction set's half of a kernel.
func (s isa) label(name string) string { return s.name + "_" + name }

type vector = reg.VecVirtual

func (s isa) vector() vector {
	if s.bytes == 64 {
		return build.ZMM()
	}
	return build.YMM()
}

func (s isa) vectors(n int) []vector {
	v := make([]vector, n)
	for i := range v {
		v[i] = s.vector()
	}
	return v
}

func (s isa) zeros(n int) []vector {
	v := s.vectors(n)
	for _, r := range v {
		build.VXORPD(r, r, r)
	}
	return v
}

func (s isa) load(from operand.Mem) vector {
	v := s.vector()
	build.VMOVUPD(from, v)
	return v
}

func (s isa) broadcast(from operand.Op) vector {
	v := s.vector()
	build.VBROADCASTSD(from, v)
	return v
}

// param broadcasts a float64 argument.
func (s isa) param(name string) vector {
	basic, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.broadcast(basic.Addr)
}

// constants holds the address of each bit pattern that a kernel has asked for.
var constants = map[uint64]operand.Mem{}

func (s isa) bits(pattern uint64) vector {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = build.ConstData("bits"+operand.U64(pattern).Asm()[3:], operand.U64(pattern))
	}
	return s.broadcast(constants[pattern])
}

func (s isa) constant(value float64) vector { return s.bits(math.Float64bits(value)) }

// Rounding modes, with the precision exception suppressed.
const (
	nearest = 8
	down    = 9
	up      = 10
)

func (s isa) round(mode uint8, from, to vector) {
	if s.bytes == 64 {
		build.VRNDSCALEPD(operand.U8(mode), from, to)
	} else {
		build.VROUNDPD(operand.U8(mode), from, to)
	}
}

// total sums the lanes of v, which it overwrites, into the low lane of its result.
func (s isa) total(v vector) reg.Register {
	half := s.vector()
	if s.bytes == 64 {
		build.VEXTRACTF64X4(operand.U8(1), v, half.AsY())
		build.VADDPD(half.AsY(), v.AsY(), v.AsY())
		build.VEXTRACTF64X2(operand.U8(1), v.AsY(), half.AsX())
	} else {
		build.VEXTRACTF128(operand.U8(1), v, half.AsX())
	}
	build.VADDPD(half.AsX(), v.AsX(), v.AsX())
	build.VUNPCKHPD(v.AsX(), v.AsX(), half.AsX())
	build.VADDSD(half.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// fourTotals sums the lanes of each of four vectors, which it overwrites, into
// the four lanes of its result.
func (s isa) fourTotals(v []vector) reg.Register {
	other := s.vector()
	for n := 0; n < len(v); n += 2 {
		build.VUNPCKHPD(v[n+1], v[n], other)
		build.VUNPCKLPD(v[n+1], v[n], v[n])
		build.VADDPD(other, v[n], v[n])
		if s.bytes == 64 {
			build.VEXTRACTF64X4(operand.U8(1), v[n], other.AsY())
			build.VADDPD(other.AsY(), v[n].AsY(), v[n].AsY())
		}
	}
	if s.bytes == 64 {
		build.VSHUFF64X2(operand.U8(3), v[2].AsY(), v[0].AsY(), other.AsY())
		build.VSHUFF64X2(operand.U8(0), v[2].AsY(), v[0].AsY(), v[0].AsY())
	} else {
		build.VPERM2F128(operand.U8(0x31), v[2], v[0], other)
		build.VPERM2F128(operand.U8(0x20), v[2], v[0], v[0])
	}
	build.VADDPD(other.AsY(), v[0].AsY(), v[0].AsY())
	return v[0].AsY()
}

// horner sums the Go array called series, of n coefficients, at each x.
func (s isa) horner(series string, n int, x []vector) []vector {
	term := func(k int) operand.Mem { return operand.NewDataAddr(operand.Symbol{Name: "·" + series}, 8*k) }
	sums := make([]vector, len(x))
	for i := range sums {
		sums[i] = s.broadcast(term(n - 1))
	}
	for k := n - 2; k >= 0; k-- {
		c := s.broadcast(term(k))
		for i := range x {
			build.VFMADD213PD(c, x[i], sums[i])
		}
	}
	return sums
}

// pointer loads a *Row argument.
func pointer(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64())}
}

// base loads the start of a slice argument.
func base(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
}

// across emits body in a loop over a row, n vectors at a time. The body gets
// the register that holds the byte offset.
func (s isa) across(n int, body func(offset reg.Register)) {
	offset := build.GP64()
	build.XORQ(offset, offset)
	build.Label(s.label("across"))
	body(offset)
	build.ADDQ(operand.U32(n*s.bytes), offset)
	build.CMPQ(offset, operand.U32(rowBytes))
	build.JB(operand.LabelRef(s.label("across")))
}

// repeat emits body in a loop that runs count times, perhaps none.
func (s isa) repeat(name string, count reg.Register, body func()) {
	label := s.label(name)
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef(label + "_done"))
	build.Label(label)
	body()
	build.DECQ(count)
	build.JNZ(operand.LabelRef(label))
	build.Label(label + "_done")
}

func advance(m operand.Mem, bytes int) { build.ADDQ(operand.U32(bytes), m.Base) }
