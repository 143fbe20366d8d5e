package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// chains is how many sums keep the multiply-add units busy.
const chains = 8

// raggedTable loads the arguments of Contract and Project, with a and b at the lanes from offset on.
func raggedTable(offset reg.Register) (table, lengths, a, b operand.Mem) {
	table, lengths, a, b = base("table"), base("lengths"), base("a"), base("b")
	build.ADDQ(offset, a.Base)
	build.ADDQ(offset, b.Base)
	return table, lengths, a, b
}

// contract takes the lines in pairs, which share their loads of b as far as both reach.
func contract(s isa) {
	dst, width := pointer("dst"), 2*s.group
	s.across(width, func(offset reg.Register) {
		sums := s.loadVectors(width, dst.Idx(offset, 1))
		table, lengths, a, first := raggedTable(offset)
		left, pairs := build.Load(build.Param("lengths").Len(), build.GP64()), build.GP64()
		build.LEAQ(operand.Mem{Base: left, Disp: 1}, pairs)
		build.SHRQ(operand.U8(1), pairs)
		s.repeat("pair", pairs, func() {
			counts, shared := [2]reg.Register{build.GP64(), build.GP64()}, build.GP64()
			build.MOVQ(lengths, counts[0])
			build.XORQ(counts[1], counts[1])
			build.SUBQ(operand.U8(2), left)
			build.JB(operand.LabelRef(s.label("odd")))
			build.MOVQ(lengths.Offset(8), counts[1])
			build.Label(s.label("odd"))
			build.MOVQ(counts[0], shared)
			build.CMPQ(counts[1], shared)
			build.CMOVQLT(counts[1], shared)

			b, second := operand.Mem{Base: build.GP64()}, operand.Mem{Base: build.GP64()}
			build.MOVQ(first.Base, b.Base)
			build.LEAQ(table.Idx(counts[0], 8), second.Base)
			entries, inner := [2]operand.Mem{table, second}, [2][]vector{s.zeros(width), s.zeros(width)}
			terms := func(name string, count reg.Register, lines ...int) {
				s.repeat(name, count, func() {
					var factors [2]vector
					for _, n := range lines {
						factors[n] = s.broadcast(entries[n])
						advance(entries[n], 8)
					}
					for i := range width {
						row := s.load(b.Offset(i * s.bytes))
						for _, n := range lines {
							build.VFMADD231PD(row, factors[n], inner[n][i])
						}
					}
					advance(b, rowBytes)
				})
			}
			count := build.GP64()
			build.MOVQ(shared, count)
			terms("both", count, 0, 1)
			for n := range counts {
				empty := s.label(fmt.Sprint("empty", n))
				build.TESTQ(counts[n], counts[n])
				build.JZ(operand.LabelRef(empty))
				build.SUBQ(shared, counts[n])
				terms(fmt.Sprint("rest", n), counts[n], n)
				for i := range sums {
					build.VFMADD231PD(a.Offset(n*rowBytes+i*s.bytes), inner[n][i], sums[i])
				}
				build.Label(empty)
			}
			build.MOVQ(second.Base, table.Base)
			advance(lengths, 2*8)
			advance(a, 2*rowBytes)
		})
		s.storeVectors(sums, dst.Idx(offset, 1))
	})
}

func project(s isa) {
	w := pointer("w")
	s.across(chains, func(offset reg.Register) {
		table, lengths, a, first := raggedTable(offset)
		s.repeat("line", build.Load(build.Param("lengths").Len(), build.GP64()), func() {
			count, b := build.GP64(), operand.Mem{Base: build.GP64()}
			build.MOVQ(lengths, count)
			build.TESTQ(count, count)
			build.JZ(operand.LabelRef(s.label("empty")))
			build.MOVQ(first.Base, b.Base)
			weighted := make([]vector, chains)
			for i := range weighted {
				weighted[i] = s.load(w.Idx(offset, 1).Offset(i * s.bytes))
				build.VMULPD(a.Offset(i*s.bytes), weighted[i], weighted[i])
			}
			// entries emits a loop that takes the line's entries n at a time, and passes add their products.
			entries := func(n int, add func(products []vector)) {
				label := s.label(fmt.Sprint("entries", n))
				build.CMPQ(count, operand.U8(n))
				build.JB(operand.LabelRef(label + "_done"))
				build.Label(label)
				sums := s.vectors(n)
				for i := range weighted {
					for k, sum := range sums {
						if from := b.Offset(k*rowBytes + i*s.bytes); i == 0 {
							build.VMULPD(from, weighted[i], sum)
						} else {
							build.VFMADD231PD(from, weighted[i], sum)
						}
					}
				}
				add(sums)
				advance(table, 8*n)
				advance(b, rowBytes*n)
				build.SUBQ(operand.U8(n), count)
				build.CMPQ(count, operand.U8(n))
				build.JAE(operand.LabelRef(label))
				build.Label(label + "_done")
			}
			entries(4, func(products []vector) {
				totals := s.fourTotals(products)
				build.VADDPD(table, totals, totals)
				build.VMOVUPD(totals, table)
			})
			entries(1, func(products []vector) {
				total := s.total(products[0])
				build.VADDSD(table, total, total)
				build.VMOVSD(total, table)
			})
			build.Label(s.label("empty"))
			advance(lengths, 8)
			advance(a, rowBytes)
		})
	})
}

func minPlus(s isa) {
	bestRow, choiceRow, one := pointer("best"), pointer("choice"), s.constant(1)
	s.across(s.group, func(offset reg.Register) {
		best, choice := s.loadVectors(s.group, bestRow.Idx(offset, 1)), s.loadVectors(s.group, choiceRow.Idx(offset, 1))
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
		s.storeVectors(best, bestRow.Idx(offset, 1))
		s.storeVectors(choice, choiceRow.Idx(offset, 1))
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
