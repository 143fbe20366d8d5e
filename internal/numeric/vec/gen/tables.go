package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// chains is how many sums keep the multiply-add units busy.
const chains = 8

// entries emits a loop over a line's entries and rows of b, so many at a time.
type entries func(atOnce int, body func(entry, b operand.Mem))

// ragged emits the loop over the lines of a ragged table, for the lanes from offset
// on. For each line that is not empty it emits line, with the row of a. The last
// loop over entries that line emits must take one at a time.
func (s isa) ragged(offset reg.Register, line func(a operand.Mem, loop entries)) {
	table, lengths, a, first := base("table"), base("lengths"), base("a"), base("b")
	build.ADDQ(offset, a.Base)
	build.ADDQ(offset, first.Base)
	s.repeat("line", build.Load(build.Param("lengths").Len(), build.GP64()), func() {
		count, b := build.GP64(), operand.Mem{Base: build.GP64()}
		build.MOVQ(lengths, count)
		build.TESTQ(count, count)
		build.JZ(operand.LabelRef(s.label("empty")))
		build.MOVQ(first.Base, b.Base)
		line(a, func(atOnce int, body func(entry, b operand.Mem)) {
			label := s.label(fmt.Sprint("entries", atOnce))
			build.CMPQ(count, operand.U8(atOnce))
			build.JB(operand.LabelRef(label + "_done"))
			build.Label(label)
			body(table, b)
			advance(table, 8*atOnce)
			advance(b, rowBytes*atOnce)
			build.SUBQ(operand.U8(atOnce), count)
			build.CMPQ(count, operand.U8(atOnce))
			build.JAE(operand.LabelRef(label))
			build.Label(label + "_done")
		})
		build.Label(s.label("empty"))
		advance(lengths, 8)
		advance(a, rowBytes)
	})
}

// contract keeps the outer sums in registers if there are enough, and else in dst.
func contract(s isa) {
	dst, roomy := pointer("dst"), s.group*2 >= chains
	s.across(chains, func(offset reg.Register) {
		var sums []vector
		to := func(i int) operand.Mem { return dst.Idx(offset, 1).Offset(i * s.bytes) }
		if roomy {
			sums = s.zeros(chains)
		}
		s.ragged(offset, func(a operand.Mem, loop entries) {
			inner := s.zeros(chains)
			loop(1, func(entry, b operand.Mem) {
				c := s.broadcast(entry)
				for i := range inner {
					build.VFMADD231PD(b.Offset(i*s.bytes), c, inner[i])
				}
			})
			for i := range inner {
				if roomy {
					build.VFMADD231PD(a.Offset(i*s.bytes), inner[i], sums[i])
				} else {
					build.VFMADD132PD(a.Offset(i*s.bytes), s.load(to(i)), inner[i])
					build.VMOVUPD(inner[i], to(i))
				}
			}
		})
		for i := range sums {
			build.VADDPD(to(i), sums[i], sums[i])
			build.VMOVUPD(sums[i], to(i))
		}
	})
}

func project(s isa) {
	w := pointer("w")
	s.across(chains, func(offset reg.Register) {
		s.ragged(offset, func(a operand.Mem, loop entries) {
			weighted := make([]vector, chains)
			for i := range weighted {
				weighted[i] = s.load(w.Idx(offset, 1).Offset(i * s.bytes))
				build.VMULPD(a.Offset(i*s.bytes), weighted[i], weighted[i])
			}
			products := func(b operand.Mem, rows int) []vector {
				sums := s.vectors(rows)
				for i := range weighted {
					for n, sum := range sums {
						if from := b.Offset(n*rowBytes + i*s.bytes); i == 0 {
							build.VMULPD(from, weighted[i], sum)
						} else {
							build.VFMADD231PD(from, weighted[i], sum)
						}
					}
				}
				return sums
			}
			loop(4, func(entry, b operand.Mem) {
				totals := s.fourTotals(products(b, 4))
				build.VADDPD(entry, totals, totals)
				build.VMOVUPD(totals, entry)
			})
			loop(1, func(entry, b operand.Mem) {
				total := s.total(products(b, 1)[0])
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
