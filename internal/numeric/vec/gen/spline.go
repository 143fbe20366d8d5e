package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// taps is the width of a cubic B-spline: one vector of AVX2, which serves AVX-512 too.
const taps = 4

// eachPoint emits a loop over the lanes. It gives body the lane's byte offset, the
// weights on the two axes, and the point's first line in each of the two planes.
func (s isa) eachPoint(body func(s isa, offset reg.Register, first, last vector, line func(n, plane int) operand.Mem)) {
	s.bytes = 8 * taps
	x, y, table := pointer("x"), pointer("y"), base("table")
	plane, pitch := byteStride("side"), build.GP64()
	build.LEAQ(operand.Mem{Base: plane, Index: plane, Scale: 1}, pitch)
	zero, limit, series := s.zeros(1)[0], s.param("limit"), make([]vector, taps)
	for k := range series {
		series[k] = s.load(operand.NewDataAddr(operand.Symbol{Name: "·splineSeries"}, s.bytes*k))
	}
	weights := func(from operand.Mem) (vector, reg.Register) {
		at, floor, w, index := s.broadcast(from), s.vector(), s.vector(), build.GP64()
		build.VMAXPD(zero, at, at) // which makes NaN 0
		build.VMINPD(limit, at, at)
		s.round(down, at, floor)
		build.VCVTTSD2SIQ(at.AsX(), index)
		build.VSUBPD(floor, at, at)
		build.VMOVAPD(series[taps-1], w)
		for k := taps - 2; k >= 0; k-- {
			build.VFMADD213PD(series[k], at, w)
		}
		return w, index
	}
	isa{name: s.name, bytes: 8}.across(1, func(offset reg.Register) {
		first, upper := weights(x.Idx(offset, 1))
		last, j := weights(y.Idx(offset, 1))
		build.IMULQ(pitch, upper)
		build.ADDQ(table.Base, upper)
		build.LEAQ(operand.Mem{Base: upper, Index: j, Scale: 8}, upper)
		lines := []reg.Register{upper}
		for n := 1; n < taps; n++ {
			lines = append(lines, build.GP64())
			build.LEAQ(operand.Mem{Base: lines[n-1], Index: pitch, Scale: 1}, lines[n])
		}
		body(s, offset, first, last, func(n, second int) operand.Mem {
			if second == 1 {
				return operand.Mem{Base: lines[n], Index: plane, Scale: 1}
			}
			return operand.Mem{Base: lines[n]}
		})
	})
}

// lane broadcasts one of a vector's four lanes.
func (s isa) lane(v vector, n int) vector {
	all := s.vector()
	build.VPERMPD(operand.U8(0x55*n), v, all)
	return all
}

func interpolate(s isa) {
	a, b := pointer("a"), pointer("b")
	s.eachPoint(func(s isa, offset reg.Register, first, last vector, line func(n, plane int) operand.Mem) {
		sums := s.vectors(2)
		for n := range taps {
			w := s.lane(first, n)
			for plane, sum := range sums {
				if n == 0 {
					build.VMULPD(line(n, plane), w, sum)
				} else {
					build.VFMADD231PD(line(n, plane), w, sum)
				}
			}
		}
		build.VMULPD(last, sums[0], sums[0])
		build.VMULPD(last, sums[1], sums[1])
		build.VHADDPD(sums[1], sums[0], sums[0])
		build.VEXTRACTF128(operand.U8(1), sums[0], sums[1].AsX())
		build.VADDPD(sums[1].AsX(), sums[0].AsX(), sums[0].AsX())
		build.VMOVLPD(sums[0].AsX(), a.Idx(offset, 1))
		build.VMOVHPD(sums[0].AsX(), b.Idx(offset, 1))
	})
}

func spread(s isa) {
	sources := []operand.Mem{pointer("a"), pointer("b")}
	s.eachPoint(func(s isa, offset reg.Register, first, last vector, line func(n, plane int) operand.Mem) {
		var scaled []vector
		for plane, source := range sources {
			scaled = append(scaled, s.broadcast(source.Idx(offset, 1)))
			build.VMULPD(last, scaled[plane], scaled[plane])
		}
		for n := range taps {
			w := s.lane(first, n)
			for plane := range scaled {
				sum := s.load(line(n, plane))
				build.VFMADD231PD(scaled[plane], w, sum)
				build.VMOVUPD(sum, line(n, plane))
			}
		}
	})
}
