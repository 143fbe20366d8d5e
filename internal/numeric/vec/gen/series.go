package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// loadVectors loads n consecutive vectors.
func (s isa) loadVectors(n int, from operand.Mem) []vector {
	v := make([]vector, n)
	for i := range v {
		v[i] = s.load(from.Offset(i * s.bytes))
	}
	return v
}

func (s isa) storeVectors(v []vector, to operand.Mem) {
	for i := range v {
		build.VMOVUPD(v[i], to.Offset(i*s.bytes))
	}
}

// turn emits the sine and cosine of 2πt, as vec.turn computes them. It overwrites t.
func (s isa) turn(t []vector) (sin, cos []vector) {
	square := s.vectors(len(t))
	for i := range t {
		s.round(nearest, t[i], square[i])
		build.VSUBPD(square[i], t[i], t[i])
		build.VMULPD(t[i], t[i], square[i])
	}
	cos, sin = s.horner("sineSeries", 9, square), s.horner("cosineSeries", 9, square)
	one := s.constant(1)
	for i := range t {
		build.VMULPD(t[i], cos[i], cos[i])
		build.VMULPD(cos[i], sin[i], sin[i])
		build.VFNMADD213PD(one, cos[i], cos[i])
	}
	return sin, cos
}

func sinCos(s isa) {
	sin, cos, a, scale := pointer("sin"), pointer("cos"), pointer("a"), s.param("scale")
	s.across(s.group, func(offset reg.Register) {
		t := s.loadVectors(s.group, a.Idx(offset, 1))
		for _, v := range t {
			build.VMULPD(scale, v, v)
		}
		sines, cosines := s.turn(t)
		s.storeVectors(sines, sin.Idx(offset, 1))
		s.storeVectors(cosines, cos.Idx(offset, 1))
	})
}

func harmonics(s isa) {
	x := pointer("x")
	s.across(s.group, func(offset reg.Register) {
		s1, c1 := s.turn(s.loadVectors(s.group, x.Idx(offset, 1)))
		table := base("table")
		build.ADDQ(offset, table.Base)
		s.storeVectors(s1, table)
		s.storeVectors(c1, table.Offset(rowBytes))
		sin, cos := s.vectors(s.group), s.vectors(s.group)
		for i := range sin {
			build.VMOVAPD(s1[i], sin[i])
			build.VMOVAPD(c1[i], cos[i])
		}
		count := build.Load(build.Param("table").Len(), build.GP64())
		build.SHRQ(operand.U8(1), count)
		build.DECQ(count)
		s.repeat("rotate", count, func() {
			for i := range sin {
				cs, ss := s.vector(), s.vector()
				build.VMULPD(cos[i], s1[i], cs)
				build.VMULPD(sin[i], s1[i], ss)
				build.VFMADD213PD(cs, c1[i], sin[i])
				build.VFMSUB213PD(ss, c1[i], cos[i])
			}
			advance(table, 2*rowBytes)
			s.storeVectors(sin, table)
			s.storeVectors(cos, table.Offset(rowBytes))
		})
	})
}

// exp writes a = n·ln 2 + r, sums the series in r, and multiplies by 2^n in
// two halves, so that overflow and underflow come out of the multiplications. The
// reduction is that of Cody and Waite, Software Manual for the Elementary Functions, 1980.
func exp(s isa) {
	const ln2High = 0x1.62e42feep-1
	dst, a := pointer("dst"), pointer("a")
	s.across(s.group, func(offset reg.Register) {
		r, n := s.loadVectors(s.group, a.Idx(offset, 1)), s.vectors(s.group)
		for i := range r {
			build.VMINPD(r[i], s.constant(800), r[i])
			build.VMAXPD(r[i], s.constant(-800), r[i])
			build.VMULPD(r[i], s.constant(math.Log2E), n[i])
			s.round(nearest, n[i], n[i])
			build.VFNMADD231PD(n[i], s.constant(ln2High), r[i])
			build.VFNMADD231PD(n[i], s.constant(math.Ln2-ln2High), r[i])
		}
		sums := s.horner("expSeries", 14, r)
		for i := range r {
			half := s.vector()
			build.VMULPD(n[i], s.constant(0.5), half)
			s.round(down, half, half)
			build.VSUBPD(half, n[i], n[i])
			for _, power := range []vector{half, n[i]} {
				build.VADDPD(power, s.constant(1<<52+1023), power)
				build.VPSLLQ(operand.U8(52), power, power)
				build.VMULPD(power, sums[i], sums[i])
			}
		}
		s.storeVectors(sums, dst.Idx(offset, 1))
	})
}

// logarithm takes the root first, which is never subnormal. It writes that as
// 2^n·m with m near 1, and sums the series of atanh in (m − 1)/(m + 1).
func logarithm(s isa) {
	const (
		rootHalf = 0x3fe6a09e667f3bcd // the bits of √½
		special  = 1000               // exceeds the exponent of every root but 0 and ∞
	)
	dst, a := pointer("dst"), pointer("a")
	s.across(s.group, func(offset reg.Register) {
		root, n, z, square := s.loadVectors(s.group, a.Idx(offset, 1)), s.vectors(s.group), s.vectors(s.group), s.vectors(s.group)
		for i := range root {
			build.VSQRTPD(root[i], root[i])
			build.VPADDQ(s.bits(math.Float64bits(1)-rootHalf), root[i], z[i])
			build.VPSRLQ(operand.U8(52), z[i], n[i])
			build.VORPD(s.constant(1<<52), n[i], n[i])
			build.VSUBPD(s.constant(1<<52+1023), n[i], n[i])
			build.VANDPD(s.bits(1<<52-1), z[i], z[i])
			build.VPADDQ(s.bits(rootHalf), z[i], z[i])
			build.VADDPD(s.constant(1), z[i], square[i])
			build.VSUBPD(s.constant(1), z[i], z[i])
			build.VDIVPD(square[i], z[i], z[i])
			build.VMULPD(z[i], z[i], square[i])
		}
		for i, sum := range s.horner("logSeries", 11, square) {
			build.VMULPD(z[i], sum, sum)
			build.VFMADD231PD(n[i], s.constant(2*math.Ln2), sum)
			build.VMINPD(s.constant(special), n[i], z[i])
			build.VMAXPD(s.constant(-special), z[i], z[i])
			build.VSUBPD(z[i], n[i], n[i])
			build.VFMADD231PD(n[i], s.constant(math.MaxFloat64), sum)
			build.VMINPD(root[i], sum, root[i]) // which passes NaN on, as log a < √a
		}
		s.storeVectors(root, dst.Idx(offset, 1))
	})
}
