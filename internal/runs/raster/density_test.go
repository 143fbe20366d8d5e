package raster

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

var firstAxes = [2]int{0, 1}

// standing is a game whose agents have equal masses and stay at their starts
// for one step.
func standing(dim int, torus bool, starts []float64) (*discrete.Game, engine.Paths) {
	n := len(starts) / dim
	crowd := engine.Paths{Dimension: dim, Steps: 1}
	for a := range n {
		y := starts[a*dim:][:dim]
		crowd.Positions = append(append(crowd.Positions, y...), y...)
		crowd.Mass = append(crowd.Mass, 1/float64(n))
		crowd.Agent = append(crowd.Agent, a)
	}
	domain := mesh.Space()
	if torus {
		domain = mesh.Torus()
	}
	return &discrete.Game{Dim: dim, Domain: domain, TimeAxis: mesh.TimeAxis{Horizon: 1, Steps: 1}, Starts: starts, Mass: crowd.Mass}, crowd
}

func uniform(dim, q int, centred bool) (*discrete.Game, engine.Paths) {
	n := int(math.Round(math.Pow(float64(q), float64(dim))))
	starts := make([]float64, n*dim)
	for a := range n {
		for j, rest := dim-1, a; j >= 0; j, rest = j-1, rest/q {
			starts[a*dim+j] = float64(rest%q+1) / float64(q+1)
			if centred {
				starts[a*dim+j] = (float64(rest%q) + 0.5) / float64(q)
			}
		}
	}
	g, crowd := standing(dim, true, starts)
	g.Density = scalar.FromGo(scalar.Go{Inputs: dim, Value: func([]float64, float64) float64 { return 1 }})
	return g, crowd
}

func integral(m Image, w Window, dim int) float64 {
	sum := 0.0
	for _, v := range m.Values {
		sum += v * w.size(0) / float64(len(m.Values))
	}
	if dim > 1 {
		sum *= w.size(1)
	}
	return sum
}

func TestUniformCrowdLooksUniform(t *testing.T) {
	for dim, sizes := range map[int][]int{1: {1, 2, 7, 50, 1000}, 2: {1, 3, 19, 20, 101}, 3: {2, 9}} {
		for _, q := range sizes {
			for _, centred := range []bool{false, true} {
				g, crowd := uniform(dim, q, centred)
				for _, n := range []int{1, 5, 23, 64, 128} {
					lo, hi := valueRange(Density(crowd, Frame(g, crowd, firstAxes), 1, n, n+3))
					if lo < 0.99 || hi > 1.01 {
						t.Errorf("d=%d Q=%d centred=%v, %d cells: from %v to %v", dim, q, centred, n, lo, hi)
					}
				}
			}
		}
	}
}

func TestDensityKeepsMass(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		dim, torus := 1+random.IntN(4), trial%2 == 0
		starts := make([]float64, dim*(1+random.IntN(60)))
		for i := range starts {
			starts[i] = 3 * random.NormFloat64()
		}
		g, crowd := standing(dim, torus, starts)
		w := Frame(g, crowd, [2]int{dim - 1, 0})
		m := Density(crowd, w, 0, 1+random.IntN(50), 1+random.IntN(50))
		if lo, _ := valueRange(m); lo < 0 || math.Abs(integral(m, w, dim)-1) > 1e-12 {
			t.Fatalf("trial %d: least value %v, mass %v", trial, lo, integral(m, w, dim))
		}
	}
}

func TestAgentsThatMovedAreDrawnWhereTheyAre(t *testing.T) {
	g, crowd := uniform(1, 50, false)
	for path := range crowd.Len() {
		crowd.At(path, 1)[0] = 2.3
	}
	m := OverTime(crowd.Steps, func(node int) Image { return Density(crowd, Frame(g, crowd, firstAxes), node, 200, 1) })
	var mean, variance float64
	for ix, x := range m.X {
		mean += x * m.At(ix, 1) / 200
		variance += (x - 0.3) * (x - 0.3) * m.At(ix, 1) / 200
	}
	if math.Abs(mean-0.3) > 1e-6 || math.Abs(math.Sqrt(variance)/(0.75/50)-1) > 0.03 {
		t.Errorf("mean %v, deviation %v; want 0.3 and three quarters of 1/50", mean, math.Sqrt(variance))
	}
}

func TestDensityOfADivergedCrowd(t *testing.T) {
	for _, torus := range []bool{false, true} {
		g, crowd := standing(2, torus, []float64{0.5, 0.5, math.NaN(), 0, 0, math.Inf(1), math.Inf(-1), 1e308})
		w := Frame(g, crowd, firstAxes)
		if mass := integral(Density(crowd, w, 1, 16, 16), w, 2); math.Abs(mass-0.25) > 1e-12 {
			t.Errorf("torus=%v: mass %v, want that of the one finite path", torus, mass)
		}
	}
}

func TestEmptyCrowdsAndImages(t *testing.T) {
	g, crowd := standing(2, false, nil)
	w := Frame(g, crowd, firstAxes)
	if lo, hi := valueRange(Density(crowd, w, 0, 4, 4)); lo != 0 || hi != 0 {
		t.Errorf("no agents: from %v to %v", lo, hi)
	}
	if m := Density(crowd, w, 0, 0, -1); len(m.Values) != 0 {
		t.Errorf("no cells: %d values", len(m.Values))
	}
}

func TestFrameHoldsTheCrowdInASquare(t *testing.T) {
	g, crowd := standing(3, false, []float64{-4, 100, 1, 6, -100, 2})
	w := Frame(g, crowd, [2]int{2, 0})
	if w.Min[1] >= -4 || w.Max[1] <= 6 || w.size(1) > 15 || math.Abs(w.size(0)-w.size(1)) > 1e-12 || w.Min[0]+w.Max[0] != 3 {
		t.Errorf("window %+v", w)
	}
}

func BenchmarkDensity(b *testing.B) {
	g, crowd := uniform(2, 100, false)
	for b.Loop() {
		Density(crowd, Frame(g, crowd, firstAxes), 1, 96, 96)
	}
}

func valueRange(m Image) (lo, hi float64) { return slices.Min(m.Values), slices.Max(m.Values) }

func TestSidesReflect(t *testing.T) {
	g, crowd := uniform(2, 10, true)
	g.Domain = mesh.Box([2]float64{-3, 3}, [2]float64{10, 12})
	for i, share := range crowd.Positions {
		lo, hi := g.Domain.Extent(i % 2)
		crowd.Positions[i] = lo + share*(hi-lo)
	}
	w := Frame(g, crowd, firstAxes)
	if w.Min != [2]float64{-3, 10} || w.Cover(w) != w || w.Aspect() != 3 {
		t.Fatalf("the window is %+v", w)
	}
	if m := Density(crowd, w, 0, 90, 50); math.Abs(12*slices.Min(m.Values)-1) > 0.01 || math.Abs(12*slices.Max(m.Values)-1) > 0.01 {
		t.Errorf("an even crowd on an area of 12 is drawn from %v to %v", slices.Min(m.Values), slices.Max(m.Values))
	}

	for path := range crowd.Len() {
		crowd.At(path, 1)[0] = math.Nextafter(3, 4) + 1e-15
	}
	if m := Density(crowd, w, 1, 90, 50); math.Abs(integral(m, w, 2)-1) > 1e-12 || m.At(0, 25) != 0 {
		t.Errorf("a crowd on the right side has mass %v, and density %v on the left", integral(m, w, 2), m.At(0, 25))
	}
}
