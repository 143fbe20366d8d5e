package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileRows, tileBytes = 8, 16 * 8

// byteStride loads an argument that counts numbers.
func byteStride(name string) reg.Register {
	stride := build.Load(build.Param(name), build.GP64())
	build.SHLQ(operand.U8(3), stride)
	return stride
}

// rowOf is the start of a row of a matrix argument.
func rowOf(name string, stride reg.Register, row int) operand.Mem {
	m := base(name)
	for range row {
		build.ADDQ(stride, m.Base)
	}
	return m
}

// tile works on as much of the tile at once as the registers hold: two vectors
// of each of some rows.
func tile(s isa) {
	strideA, strideB, strideC, triple := byteStride("strideA"), byteStride("strideB"), byteStride("strideC"), build.GP64()
	build.LEAQ(operand.Mem{Base: strideA, Index: strideA, Scale: 2}, triple)
	rows := 2 * s.group
	for first := 0; first < tileRows; first += rows {
		for at := 0; at < tileBytes; at += 2 * s.bytes {
			part := string(rune('a'+first)) + string(rune('a'+at/64))
			sums, b := s.zeros(2*rows), base("b").Offset(at)
			var fours []operand.Mem
			for row := first; row < first+rows; row += 4 {
				fours = append(fours, rowOf("a", strideA, row))
			}
			s.repeat("term_"+part, build.Load(build.Param("terms"), build.GP64()), func() {
				left, right := s.load(b), s.load(b.Offset(s.bytes))
				for n, a := range fours {
					for row, entry := range []operand.Mem{a, a.Idx(strideA, 1), a.Idx(strideA, 2), a.Idx(triple, 1)} {
						factor := s.broadcast(entry)
						build.VFMADD231PD(left, factor, sums[8*n+2*row])
						build.VFMADD231PD(right, factor, sums[8*n+2*row+1])
					}
					advance(a, 8)
				}
				build.ADDQ(strideB, b.Base)
			})
			eachSum := func(use func(sum vector, c operand.Mem)) {
				c := rowOf("c", strideC, first).Offset(at)
				for row := range rows {
					use(sums[2*row], c)
					use(sums[2*row+1], c.Offset(s.bytes))
					build.ADDQ(strideC, c.Base)
				}
			}
			s.repeat("add_"+part, build.Load(build.Param("add"), build.GP64()), func() {
				eachSum(func(sum vector, c operand.Mem) { build.VADDPD(c, sum, sum) })
			})
			eachSum(func(sum vector, c operand.Mem) { build.VMOVUPD(sum, c) })
		}
	}
}
