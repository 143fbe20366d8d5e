package vec

import "math"

// The portable twins. kernels_amd64.go says what each computes.
//lint:file-ignore U1000 on amd64 only the assembly calls them

// lanewise sets each lane of dst. The compiler inlines both it and f, which leaves a plain loop.
func lanewise(dst *Row, f func(i int) float64) {
	for i := range dst {
		dst[i] = f(i)
	}
}

func addGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return a[i] + b[i] }) }
func subGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return a[i] - b[i] }) }
func mulGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return a[i] * b[i] }) }
func divGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return a[i] / b[i] }) }
func sqrtGo(dst, a *Row)                 { lanewise(dst, func(i int) float64 { return math.Sqrt(a[i]) }) }
func absGo(dst, a *Row)                  { lanewise(dst, func(i int) float64 { return math.Abs(a[i]) }) }
func expGo(dst, a *Row)                  { lanewise(dst, func(i int) float64 { return math.Exp(a[i]) }) }
func affineGo(dst, a *Row, s, c float64) { lanewise(dst, func(i int) float64 { return a[i]*s + c }) }
func mulAddGo(dst, a, b, c *Row)         { lanewise(dst, func(i int) float64 { return a[i]*b[i] + c[i] }) }
func mulSubGo(dst, a, b, c *Row)         { lanewise(dst, func(i int) float64 { return c[i] - a[i]*b[i] }) }
func minGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return min(a[i], b[i]) }) }
func maxGo(dst, a, b *Row)               { lanewise(dst, func(i int) float64 { return max(a[i], b[i]) }) }
func fillGo(dst *Row, s float64)         { lanewise(dst, func(i int) float64 { return s }) }

func fracGo(dst, a *Row) {
	lanewise(dst, func(i int) float64 { return min(a[i]-math.Floor(a[i]), 1-0x1p-53) })
}

func addScaledGo(dst, a, b *Row, s float64) {
	lanewise(dst, func(i int) float64 { return a[i] + s*b[i] })
}

func mulDifferenceGo(dst, a, b, c *Row) {
	lanewise(dst, func(i int) float64 { return a[i]*b[i] - c[i] })
}

func mixGo(dst, a, b, c *Row, sa, sb, sc float64) {
	lanewise(dst, func(i int) float64 { return sa*a[i] + sb*b[i] + sc*c[i] })
}

func secondDifferenceGo(dst, a, b, c *Row, s float64) {
	lanewise(dst, func(i int) float64 { return s * ((b[i] - a[i]) - (c[i] - b[i])) })
}

func descendGo(x, g, rate *Row, theta float64) {
	for i := range x {
		move := rate[i] * g[i]
		x[i] -= move
		g[i] = x[i] - theta*move
	}
}

func dotGo(a, b *Row) float64 {
	var s0, s1, s2, s3 float64
	for i := 0; i < Width; i += 4 {
		s0 += a[i] * b[i]
		s1 += a[i+1] * b[i+1]
		s2 += a[i+2] * b[i+2]
		s3 += a[i+3] * b[i+3]
	}
	return (s0 + s1) + (s2 + s3)
}

func dotRowsGo(a, b []Row) (sum float64) {
	for r := range a {
		sum += dotGo(&a[r], &b[r])
	}
	return sum
}

func addRowsGo(dst, a []Row, s float64) {
	for r := range dst {
		addScaledGo(&dst[r], &dst[r], &a[r], s)
	}
}

func sinCosGo(sin, cos, a *Row, scale float64) {
	for i := range a {
		sin[i], cos[i] = turn(a[i] * scale)
	}
}

func harmonicsGo(table []Row, x *Row) {
	s1, c1 := &table[0], &table[1]
	sinCosGo(s1, c1, x, 1)
	for k := 2; k < len(table); k += 2 {
		s, c, nextS, nextC := &table[k-2], &table[k-1], &table[k], &table[k+1]
		for i := range s {
			nextS[i], nextC[i] = s[i]*c1[i]+c[i]*s1[i], c[i]*c1[i]-s[i]*s1[i]
		}
	}
}

func contractGo(dst *Row, table []float64, lengths []int, a, b []Row) {
	for k, n := range lengths {
		line, factor := table[:n], &a[k]
		table = table[n:]
		if n == 0 {
			continue
		}
		for i := 0; i < Width; i += 4 {
			var s0, s1, s2, s3 float64
			for l, c := range line {
				row := &b[l]
				s0 += c * row[i]
				s1 += c * row[i+1]
				s2 += c * row[i+2]
				s3 += c * row[i+3]
			}
			dst[i] += factor[i] * s0
			dst[i+1] += factor[i+1] * s1
			dst[i+2] += factor[i+2] * s2
			dst[i+3] += factor[i+3] * s3
		}
	}
}

func projectGo(table []float64, lengths []int, w *Row, a, b []Row) {
	var weighted Row
	for k, n := range lengths {
		mulGo(&weighted, w, &a[k])
		for l := range n {
			table[l] += dotGo(&weighted, &b[l])
		}
		table = table[n:]
	}
}

func minPlusGo(best, choice *Row, u []float64, offsets []int, costs []float64, label float64) {
	for k, offset := range offsets {
		row, cost := (*Row)(u[offset:]), costs[k]
		for i := range row {
			if sum := row[i] + cost; sum < best[i] {
				best[i], choice[i] = sum, label+float64(k)
			}
		}
	}
}

// logGo takes the root first, since math.Log is not exact for subnormal numbers on every processor.
func logGo(dst, a *Row) { lanewise(dst, func(i int) float64 { return 2 * math.Log(math.Sqrt(a[i])) }) }

func tileGo(c, a, b []float64, strideC, strideA, strideB, terms, add int) {
	for row := range TileRows {
		factors := a[row*strideA:][:terms]
		for column := 0; column < TileColumns; column += 8 {
			var s0, s1, s2, s3, s4, s5, s6, s7 float64
			for k, f := range factors {
				v := (*[8]float64)(b[k*strideB+column:])
				s0, s1, s2, s3 = s0+f*v[0], s1+f*v[1], s2+f*v[2], s3+f*v[3]
				s4, s5, s6, s7 = s4+f*v[4], s5+f*v[5], s6+f*v[6], s7+f*v[7]
			}
			sums := c[row*strideC+column:][:8]
			if add == 0 {
				clear(sums)
			}
			for n, sum := range [...]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
				sums[n] += sum
			}
		}
	}
}

func stencilGo(dst, keep []Row, u []float64, first int, strides []int, rates []float64) {
	for r := range dst {
		var sum Row
		at := first + r*Width
		for j, rate := range rates {
			before, after := (*Row)(u[at-strides[j]:]), (*Row)(u[at+strides[j]:])
			for l := range sum {
				sum[l] += rate * (before[l] + after[l])
			}
		}
		for l, v := range (*Row)(u[at:]) {
			dst[r][l] = 0
			if keep[r][l] > 0 {
				dst[r][l] = sum[l] + keep[r][l]*v
			}
		}
	}
}
