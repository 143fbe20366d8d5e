package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ragged emits the two loops over a ragged table, for the lanes from offset
// on. For each line that is not empty it emits line, with the row of a; line
// calls entries to emit the loop over that line's entries and rows of b.
func (s isa) ragged(offset reg.Register, line func(a operand.Mem, entries func(body func(entry, b operand.Mem)))) {
	table, lengths, a, first := base("table"), base("lengths"), base("a"), base("b")
	build.ADDQ(offset, a.Base)
	build.ADDQ(offset, first.Base)
	s.repeat("line", build.Load(build.Param("lengths").Len(), build.GP64()), func() {
		count := build.GP64()
		build.MOVQ(lengths, count)
		build.TESTQ(count, count)
		build.JZ(operand.LabelRef(s.label("empty")))
		line(a, func(body func(entry, b operand.Mem)) {
			b := operand.Mem{Base: build.GP64()}
			build.MOVQ(first.Base, b.Base)
			build.Label(s.label("entry"))
			body(table, b)
			advance(table, 8)
			advance(b, rowBytes)
			build.DECQ(count)
			build.JNZ(operand.LabelRef(s.label("entry")))
		})
		build.Label(s.label("empty"))
		advance(lengths, 8)
		advance(a, rowBytes)
	})
}

func contract(s isa) {
	dst, n := pointer("dst"), 2*s.group
	s.across(n, func(offset reg.Register) {
		sums := s.zeros(n)
		s.ragged(offset, func(a operand.Mem, entries func(func(entry, b operand.Mem))) {
			inner := s.zeros(n)
			entries(func(entry, b operand.Mem) {
				c := s.broadcast(entry)
				for i := range inner {
					build.VFMADD231PD(b.Offset(i*s.bytes), c, inner[i])
				}
			})
			for i := range inner {
				build.VFMADD231PD(a.Offset(i*s.bytes), inner[i], sums[i])
			}
		})
		for i := range sums {
			build.VADDPD(dst.Idx(offset, 1).Offset(i*s.bytes), sums[i], sums[i])
		}
		s.storeGroup(sums, dst.Idx(offset, 1))
	})
}

func project(s isa) {
	const n = 8
	w := pointer("w")
	s.across(n, func(offset reg.Register) {
		s.ragged(offset, func(a operand.Mem, entries func(func(entry, b operand.Mem))) {
			weighted := make([]vector, n)
			for i := range weighted {
				weighted[i] = s.load(w.Idx(offset, 1).Offset(i * s.bytes))
				build.VMULPD(a.Offset(i*s.bytes), weighted[i], weighted[i])
			}
			entries(func(entry, b operand.Mem) {
				sums := s.vectors(2)
				for i := range weighted {
					if i < len(sums) {
						build.VMULPD(b.Offset(i*s.bytes), weighted[i], sums[i])
					} else {
						build.VFMADD231PD(b.Offset(i*s.bytes), weighted[i], sums[i%2])
					}
				}
				build.VADDPD(sums[1], sums[0], sums[0])
				total := s.total(sums[0])
				build.VADDSD(entry, total, total)
				build.VMOVSD(total, entry)
			})
		})
	})
}

func minPlus(s isa) {
	bestRow, choiceRow, one := pointer("best"), pointer("choice"), s.constant(1)
	s.across(s.group, func(offset reg.Register) {
		best, choice := s.loadGroup(bestRow.Idx(offset, 1)), s.loadGroup(choiceRow.Idx(offset, 1))
		u, offsets, costs, label := base("u"), base("offsets"), base("costs"), s.param("label")
		build.ADDQ(offset, u.Base)
		s.repeat("offset", build.Load(build.Param("offsets").Len(), build.GP64()), func() {
			at, cost := build.GP64(), s.broadcast(costs)
			build.MOVQ(offsets, at)
			for i := range best {
				const less = 0x11
				sum := s.vector()
				build.VADDPD(u.Idx(at, 8).Offset(i*s.bytes), cost, sum)
				if s.bytes == 64 {
					mask := build.K()
					build.VCMPPD(operand.U8(less), best[i], sum, mask)
					build.VMOVAPD(label, mask, choice[i])
				} else {
					mask := s.vector()
					build.VCMPPD(operand.U8(less), best[i], sum, mask)
					build.VBLENDVPD(mask, label, choice[i], choice[i])
				}
				build.VMINPD(best[i], sum, best[i])
			}
			build.VADDPD(one, label, label)
			advance(offsets, 8)
			advance(costs, 8)
		})
		s.storeGroup(best, bestRow.Idx(offset, 1))
		s.storeGroup(choice, choiceRow.Idx(offset, 1))
	})
}

func stencil(s isa) {
	dst, keep, u := base("dst"), base("keep"), base("u")
	build.LEAQ(u.Idx(build.Load(build.Param("first"), build.GP64()), 8), u.Base)
	count := build.Load(build.Param("dst").Len(), build.GP64())
	build.IMUL3Q(operand.U32(rowBytes/(8*s.bytes)), count, count)
	s.repeat("part", count, func() {
		sums, strides, rates := s.zeros(8), base("strides"), base("rates")
		s.repeat("axis", build.Load(build.Param("rates").Len(), build.GP64()), func() {
			after, before, rate := build.GP64(), build.GP64(), s.broadcast(rates)
			build.MOVQ(strides, after)
			build.MOVQ(after, before)
			build.NEGQ(before)
			for i := range sums {
				pair := s.load(u.Idx(before, 8).Offset(i * s.bytes))
				build.VADDPD(u.Idx(after, 8).Offset(i*s.bytes), pair, pair)
				build.VFMADD231PD(pair, rate, sums[i])
			}
			advance(strides, 8)
			advance(rates, 8)
		})
		for i := range sums {
			share := s.load(keep.Offset(i * s.bytes))
			build.VFMADD231PD(u.Offset(i*s.bytes), share, sums[i])
			s.round(up, share, share)
			build.VMULPD(share, sums[i], sums[i])
			build.VMOVUPD(sums[i], dst.Offset(i*s.bytes))
		}
		for _, m := range []operand.Mem{dst, keep, u} {
			advance(m, 8*s.bytes)
		}
	})
}
