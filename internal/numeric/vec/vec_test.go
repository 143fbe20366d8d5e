package vec

import (
	"math"
	"math/rand/v2"
	"testing"
)

func eachLevel(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	defer Use(Level())
	for _, name := range Levels() {
		Use(name)
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func randomRows(random *rand.Rand, n int, size float64) []Row {
	rows := Rows(n)
	for i, flat := 0, Flat(rows); i < len(flat); i++ {
		flat[i] = size * (2*random.Float64() - 1)
	}
	return rows
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance
}

func TestLanewiseKernelsMatchTheirTwins(t *testing.T) {
	type kernel func(dst, a, b, c *Row)
	two := func(f func(dst, a, b *Row)) kernel { return func(dst, a, b, _ *Row) { f(dst, a, b) } }
	one := func(f func(dst, a *Row)) kernel { return func(dst, a, _, _ *Row) { f(dst, a) } }
	descending := func(f func(x, g, rate *Row, theta float64)) kernel {
		return func(dst, a, b, c *Row) {
			x, g := *a, *b
			f(&x, &g, c, 0.5)
			addScaledGo(dst, &x, &g, 0.25)
		}
	}
	twins := map[string][2]kernel{
		"Add": {two(Add), two(addGo)}, "Sub": {two(Sub), two(subGo)},
		"Mul": {two(Mul), two(mulGo)}, "Div": {two(Div), two(divGo)},
		"Min": {two(Min), two(minGo)}, "Max": {two(Max), two(maxGo)},
		"Sqrt": {one(Sqrt), one(sqrtGo)}, "Abs": {one(Abs), one(absGo)},
		"Frac": {one(Frac), one(fracGo)}, "Exp": {one(Exp), one(expGo)}, "Log": {one(Log), one(logGo)},
		"MulAdd": {MulAdd, mulAddGo}, "MulSub": {MulSub, mulSubGo}, "MulDifference": {MulDifference, mulDifferenceGo},
		"Fill":             {func(d, _, _, _ *Row) { Fill(d, 3) }, func(d, _, _, _ *Row) { fillGo(d, 3) }},
		"Affine":           {func(d, a, _, _ *Row) { Affine(d, a, 3, 5) }, func(d, a, _, _ *Row) { affineGo(d, a, 3, 5) }},
		"AddScaled":        {func(d, a, b, _ *Row) { AddScaled(d, a, b, 3) }, func(d, a, b, _ *Row) { addScaledGo(d, a, b, 3) }},
		"SecondDifference": {func(d, a, b, c *Row) { SecondDifference(d, a, b, c, 3) }, func(d, a, b, c *Row) { secondDifferenceGo(d, a, b, c, 3) }},
		"Descend":          {descending(Descend), descending(descendGo)},
		"Mix":              {func(d, a, b, c *Row) { Mix(d, a, b, c, 2, 3, 5) }, func(d, a, b, c *Row) { mixGo(d, a, b, c, 2, 3, 5) }},
	}
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		in := randomRows(random, 3, 4)
		copy(in[0][:], []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, -1e-30, 700, -700, 720, -760})
		in[1][20] = math.NaN()
		for name, pair := range twins {
			got, want := in[0], Row{}
			pair[0](&got, &got, &in[1], &in[2])
			pair[1](&want, &in[0], &in[1], &in[2])
			for i := range got {
				tolerance := 1e-15 * math.Abs(want[i])
				if name != "Exp" {
					tolerance += 1e-14
				}
				if !near(got[i], want[i], tolerance) {
					t.Errorf("%s of %v, %v: got %v, want %v", name, in[0][i], in[1][i], got[i], want[i])
				}
			}
		}
	})
}

func TestFracStaysBelowOne(t *testing.T) {
	eachLevel(t, func(t *testing.T, _ *rand.Rand) {
		row := Row{-1e-30, -0.25, 3}
		Frac(&row, &row)
		if row[0] >= 1 || row[1] != 0.75 || row[2] != 0 {
			t.Errorf("got %v", row[:3])
		}
	})
}

func TestSinesAndHarmonicsMatchTheStandardLibrary(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for count := 1; count <= 20; count++ {
			x, table := &randomRows(random, 1, 3)[0], Rows(2*count)
			Harmonics(table, x)
			var sin, cos Row
			SinCos(&sin, &cos, x, 0.5)
			for i := range x {
				if s, c := math.Sincos(2 * math.Pi * math.Remainder(x[i]/2, 1)); !near(sin[i], s, 1e-15) || !near(cos[i], c, 1e-15) {
					t.Fatalf("SinCos(%v) = %v, %v, want %v, %v", x[i]/2, sin[i], cos[i], s, c)
				}
				for n := 1; n <= count; n++ {
					s, c := math.Sincos(2 * math.Pi * float64(n) * math.Remainder(x[i], 1))
					if bound := 2e-15 * float64(n); !near(table[2*n-2][i], s, bound) || !near(table[2*n-1][i], c, bound) {
						t.Fatalf("harmonic %d of %v is off", n, x[i])
					}
				}
			}
		}
	})
}

func TestContractAndProjectMatchTheirSums(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		lengths := []int{0, 5, 1, 0, 0, 0, 2, 4, 5, 3, 2, 2, 3} // every kind of pair, and one left over
		a, b, w := randomRows(random, len(lengths), 1), randomRows(random, 5, 1), &randomRows(random, 1, 1)[0]
		table := randomRows(random, 1, 1)[0][:27]
		contracted, want, projected := *w, *w, append([]float64(nil), table...)
		Contract(&contracted, table, lengths, a, b)
		Project(projected, lengths, w, a, b)
		entry := 0
		for k, n := range lengths {
			for l := range n {
				sum := table[entry]
				for i := range w {
					want[i] += table[entry] * a[k][i] * b[l][i]
					sum += w[i] * a[k][i] * b[l][i]
				}
				if !near(projected[entry], sum, 1e-13) {
					t.Errorf("Project entry %d = %v, want %v", entry, projected[entry], sum)
				}
				entry++
			}
		}
		for i := range want {
			if !near(contracted[i], want[i], 1e-14) {
				t.Errorf("Contract lane %d = %v, want %v", i, contracted[i], want[i])
			}
		}
		if got, want := Dot(w, &a[0]), dotGo(w, &a[0]); !near(got, want, 1e-14) {
			t.Errorf("Dot = %v, want %v", got, want)
		}
	})
}

func TestMinPlusFindsTheLeastSum(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		u, offsets, costs := Flat(randomRows(random, 2, 1)), []int{3, 0, 64, 17}, []float64{0.1, 0.4, 0, 0.2}
		u[5] = math.NaN()
		var best, choice Row
		MinPlus(&best, &choice, u, offsets, costs, 10)
		for lane := range best {
			want, label := 0.0, 0.0
			for k, offset := range offsets {
				if sum := u[offset+lane] + costs[k]; sum < want {
					want, label = sum, float64(10+k)
				}
			}
			if best[lane] != want || choice[lane] != label {
				t.Errorf("lane %d: got %v from %v, want %v from %v", lane, best[lane], choice[lane], want, label)
			}
		}
	})
}

func TestInnerAndAccumulateAtAnyLength(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{0, 5, Width, 3*Width + 7} {
			a, b := Flat(randomRows(random, 4, 1))[1:n+1], Flat(randomRows(random, 4, 1))[:n]
			sum, want := append([]float64(nil), a...), 0.0
			Accumulate(sum, 3, b)
			for i := range a {
				want += a[i] * b[i]
				if !near(sum[i], a[i]+3*b[i], 1e-15) {
					t.Fatalf("length %d: Accumulate is off at %d", n, i)
				}
			}
			if got := Inner(a, b); !near(got, want, 1e-13) {
				t.Errorf("length %d: Inner = %v, want %v", n, got, want)
			}
		}
	})
}

func TestLogOverTheWholeRange(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for exponent := -1074; exponent < 1024; exponent++ {
			var a, got Row
			for l := range a {
				a[l] = math.Ldexp(1+random.Float64()*float64(l%2), exponent)
			}
			Log(&got, &a)
			for l, x := range a {
				mantissa, n := math.Frexp(x)
				if want := math.Log(mantissa) + float64(n)*math.Ln2; !near(got[l], want, 1e-15*max(1, math.Abs(want))) {
					t.Fatalf("log(%v) = %v, want %v", x, got[l], want)
				}
			}
		}
	})
}

func TestTileIsAProductOfMatrices(t *testing.T) {
	const strideC, strideA, strideB, terms = 19, 23, 17, 11
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for add := range 2 {
			a, b, c := Flat(randomRows(random, 3, 1)), Flat(randomRows(random, 3, 1)), Flat(randomRows(random, 3, 1))
			want := append([]float64(nil), c...)
			for i := range TileRows {
				for j := range TileColumns {
					want[i*strideC+j] *= float64(add)
					for k := range terms {
						want[i*strideC+j] += a[i*strideA+k] * b[k*strideB+j]
					}
				}
			}
			Tile(c, a, b, strideC, strideA, strideB, terms, add)
			for n := range c {
				if !near(c[n], want[n], 1e-14) {
					t.Fatalf("entry %d is %v, want %v", n, c[n], want[n])
				}
			}
		}
	})
}

// A cubic B-spline whose coefficients lie on a plane is that plane, a cell further on.
func TestSplinesKeepPlanesAndSpreadIsTheirTranspose(t *testing.T) {
	defer Use(Level())
	const side, limit = 8, 4.999
	var x, y, a, b Row
	table := make([]float64, 2*side*side)
	for n := range table {
		table[n] = float64(1+n/side%2)*float64(n/(2*side)) - 3*float64(n%side)
	}
	for lane := range x {
		x[lane], y[lane] = limit*float64(lane)/Width, limit*float64(lane*37%Width)/Width
	}
	type kernel func(a, b, x, y *Row, table []float64, side int, limit float64)
	for _, level := range Levels() {
		Use(level)
		for _, pair := range [][2]kernel{{Interpolate, Spread}, {interpolateGo, spreadGo}} {
			pair[0](&a, &b, &x, &y, table, side, limit)
			for lane := range a {
				if across := -3 * (y[lane] + 1); math.Abs(a[lane]-(x[lane]+1)-across)+math.Abs(b[lane]-2*(x[lane]+1)-across) > 1e-12 {
					t.Fatalf("%s: the splines are %v and %v at (%v, %v)", level, a[lane], b[lane], x[lane], y[lane])
				}
			}
			sums := make([]float64, len(table))
			pair[1](&x, &y, &x, &y, sums, side, limit)
			if got, want := Inner(sums, table), Dot(&x, &a)+Dot(&y, &b); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s: the transpose gives %v, want %v", level, got, want)
			}
		}
	}
}
