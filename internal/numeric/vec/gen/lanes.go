package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lanewise emits dst = f(sources) for each vector of a row.
func (s isa) lanewise(sources []string, f func(in []operand.Mem) vector) {
	dst, rows := pointer("dst"), make([]operand.Mem, len(sources))
	for i, name := range sources {
		rows[i] = pointer(name)
	}
	emit := func(vectors int, offset reg.Register) {
		for at := 0; at < vectors*s.bytes; at += s.bytes {
			in := make([]operand.Mem, len(rows))
			for i := range rows {
				in[i] = rows[i].Idx(offset, 1).Offset(at)
			}
			build.VMOVUPD(f(in), dst.Idx(offset, 1).Offset(at))
		}
	}
	if s.loop {
		s.across(s.group, func(offset reg.Register) { emit(s.group, offset) })
	} else {
		emit(rowBytes/s.bytes, nil)
	}
}

// looped keeps a lanewise kernel from being unrolled over the whole row. It is
// for those that wait on the divider or on several instructions for each vector.
func looped(emit func(isa)) func(isa) {
	return func(s isa) {
		s.loop = true
		emit(s)
	}
}

// unary emits dst = f(a), where f works in place.
func (s isa) unary(f func(vector)) {
	s.lanewise([]string{"a"}, func(in []operand.Mem) vector {
		v := s.load(in[0])
		f(v)
		return v
	})
}

type instruction = func(...operand.Op)

func binary(op instruction) func(isa) {
	return func(s isa) {
		s.lanewise([]string{"a", "b"}, func(in []operand.Mem) vector {
			v := s.load(in[0])
			op(in[1], v, v)
			return v
		})
	}
}

// extreme makes a minimum or maximum pass NaN on. The instruction returns its
// second operand if either is NaN, so both orders are taken and their bits joined.
func extreme(op instruction) func(isa) {
	return func(s isa) {
		s.lanewise([]string{"a", "b"}, func(in []operand.Mem) vector {
			a, b, v := s.load(in[0]), s.load(in[1]), s.vector()
			op(a, b, v)
			op(b, a, a)
			build.VORPD(a, v, v)
			return v
		})
	}
}

func fused(op instruction) func(isa) {
	return func(s isa) {
		s.lanewise([]string{"a", "b", "c"}, func(in []operand.Mem) vector {
			v := s.load(in[2])
			op(in[1], s.load(in[0]), v)
			return v
		})
	}
}

func sqrt(s isa) { s.unary(func(v vector) { build.VSQRTPD(v, v) }) }

func abs(s isa) {
	mask := s.bits(math.MaxInt64)
	s.unary(func(v vector) { build.VANDPD(mask, v, v) })
}

func frac(s isa) {
	belowOne := s.constant(1 - 0x1p-53)
	s.unary(func(v vector) {
		floor := s.vector()
		s.round(down, v, floor)
		build.VSUBPD(floor, v, v)
		build.VMINPD(v, belowOne, v)
	})
}

func fill(s isa) {
	v := s.param("s")
	s.lanewise(nil, func([]operand.Mem) vector { return v })
}

func affine(s isa) {
	scale, c := s.param("s"), s.param("c")
	s.unary(func(v vector) { build.VFMADD213PD(c, scale, v) })
}

func addScaled(s isa) {
	scale := s.param("s")
	s.lanewise([]string{"a", "b"}, func(in []operand.Mem) vector {
		v := s.load(in[0])
		build.VFMADD231PD(in[1], scale, v)
		return v
	})
}

func mix(s isa) {
	sa, sb, sc := s.param("sa"), s.param("sb"), s.param("sc")
	s.lanewise([]string{"a", "b", "c"}, func(in []operand.Mem) vector {
		v := s.vector()
		build.VMULPD(in[0], sa, v)
		build.VFMADD231PD(in[1], sb, v)
		build.VFMADD231PD(in[2], sc, v)
		return v
	})
}

func secondDifference(s isa) {
	scale := s.param("s")
	s.lanewise([]string{"a", "b", "c"}, func(in []operand.Mem) vector {
		v, b := s.vector(), s.load(in[1])
		build.VSUBPD(in[0], b, v)
		build.VSUBPD(in[2], b, b)
		build.VADDPD(b, v, v)
		build.VMULPD(scale, v, v)
		return v
	})
}

func descend(s isa) {
	x, g, rate, theta := pointer("x"), pointer("gradient"), pointer("rate"), s.param("theta")
	for at := 0; at < rowBytes; at += s.bytes {
		v, move := s.load(x.Offset(at)), s.load(g.Offset(at))
		build.VMULPD(rate.Offset(at), move, move)
		build.VSUBPD(move, v, v)
		build.VMOVUPD(v, x.Offset(at))
		build.VFNMADD231PD(move, theta, v)
		build.VMOVUPD(v, g.Offset(at))
	}
}

func dot(s isa) {
	a, b, sums := pointer("a"), pointer("b"), s.zeros(2)
	for i := range rowBytes / s.bytes {
		build.VFMADD231PD(b.Offset(i*s.bytes), s.load(a.Offset(i*s.bytes)), sums[i%2])
	}
	s.returnTotal(sums)
}

func dotRows(s isa) {
	a, b, sums := base("a"), base("b"), s.zeros(8)
	s.repeat("row", build.Load(build.Param("a").Len(), build.GP64()), func() {
		for i := range rowBytes / s.bytes {
			build.VFMADD231PD(b.Offset(i*s.bytes), s.load(a.Offset(i*s.bytes)), sums[i%8])
		}
		advance(a, rowBytes)
		advance(b, rowBytes)
	})
	s.returnTotal(sums)
}

func addRows(s isa) {
	dst, a, scale := base("dst"), base("a"), s.param("s")
	s.repeat("row", build.Load(build.Param("dst").Len(), build.GP64()), func() {
		for at := 0; at < rowBytes; at += s.bytes {
			v := s.load(dst.Offset(at))
			build.VFMADD231PD(a.Offset(at), scale, v)
			build.VMOVUPD(v, dst.Offset(at))
		}
		advance(dst, rowBytes)
		advance(a, rowBytes)
	})
}

// returnTotal returns the sum of all lanes of a power of two of vectors.
func (s isa) returnTotal(sums []vector) {
	for n := len(sums) / 2; n > 0; n /= 2 {
		for i := range n {
			build.VADDPD(sums[i+n], sums[i], sums[i])
		}
	}
	result, err := build.ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	build.VMOVSD(s.total(sums[0]), result.Addr)
}
