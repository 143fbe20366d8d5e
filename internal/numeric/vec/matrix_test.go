package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers make every sum exact, in any order.
func TestMultiplyMatchesItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	fill := func(rows, columns int) Matrix {
		stride := columns + random.IntN(3)
		m := View(Numbers(rows*stride), rows, columns).Strided(stride)
		for i := range m.Values {
			m.Values[i] = float64(random.IntN(19) - 9)
		}
		return m
	}
	for range 200 {
		rows, columns, terms := 1+random.IntN(3*TileRows), 1+random.IntN(3*TileColumns), 1+random.IntN(20)
		c, a, b := fill(rows, columns), fill(rows, terms), fill(terms, columns)
		Multiply(c, a, b)
		for i := range rows {
			for j, got := range c.Row(i) {
				want := 0.0
				for k, v := range a.Row(i) {
					want += v * b.Row(k)[j]
				}
				if got != want {
					t.Fatalf("%d×%d×%d: entry (%d, %d) is %v, want %v", rows, terms, columns, i, j, got, want)
				}
			}
		}
	}
}

func TestSpanFindsTheExtremesAndAnyNaN(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for n := 1; n < 4*Width; n++ {
		v := make([]float64, n)
		for i := range v {
			v[i] = random.NormFloat64()
		}
		if least, most := Span(v); least != slices.Min(v) || most != slices.Max(v) {
			t.Fatalf("%d numbers span %v to %v, want %v to %v", n, least, most, slices.Min(v), slices.Max(v))
		}
		v[random.IntN(n)] = math.NaN()
		if least, most := Span(v); !math.IsNaN(least) || !math.IsNaN(most) {
			t.Fatalf("%d numbers with a NaN span %v to %v", n, least, most)
		}
	}
}
