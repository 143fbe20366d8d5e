package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func TestPlacements(t *testing.T) {
	p := model.Problem{Dimension: 2, Initial: model.Initial{Density: "x1"}, Grid: model.Grid{Agents: 2}}
	g := discrete.Of(build(t, p))
	near(t, "paper", g.Starts, []float64{1. / 3, 1. / 3, 1. / 3, 2. / 3, 2. / 3, 1. / 3, 2. / 3, 2. / 3}, 0)
	near(t, "its masses", g.Mass, []float64{1. / 6, 1. / 6, 1. / 3, 1. / 3}, 1e-16)
	g = discrete.Of(build(t, p, "grid.placement=centred"))
	near(t, "centred", g.Starts, []float64{.25, .25, .25, .75, .75, .25, .75, .75}, 0)
	near(t, "its masses", g.Mass, []float64{.125, .125, .375, .375}, 0)
}

func TestMassesAtTheEdgeOfRounding(t *testing.T) {
	p := model.Problem{Grid: model.Grid{Agents: 3}}
	near(t, "negative by rounding", discrete.Of(build(t, p, "initial.density=1 + cos(2*pi*x) - 1e-16")).Mass, []float64{.5, 0, .5}, 1e-15)
	near(t, "huge", discrete.Of(build(t, p, "initial.density=1.5e308")).Mass, []float64{1. / 3, 1. / 3, 1. / 3}, 1e-16)
	near(t, "tiny", discrete.Of(build(t, p, "initial.density=5e-324")).Mass, []float64{1. / 3, 1. / 3, 1. / 3}, 1e-16)
}

func TestBadPointsFromGo(t *testing.T) {
	one := [][]float64{{0.5}}
	for want, initial := range map[string]model.Initial{
		"no points":      {Points: [][]float64{}},
		"2 coordinates":  {Points: [][]float64{{1, 2}}},
		"not finite":     {Points: [][]float64{{math.NaN()}}},
		"2 masses for 1": {Points: one, Mass: []float64{1, 2}},
		"at least 0":     {Points: one, Mass: []float64{-1}},
		"all zero":       {Points: one, Mass: []float64{0}},
		"in one way":     {Points: one, Density: "1"},
	} {
		if err := (model.Problem{Initial: initial}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func column(starts []float64, dim, axis int) (values []float64) {
	for point := range slices.Chunk(starts, dim) {
		values = append(values, point[axis])
	}
	return values
}

func TestMixtures(t *testing.T) {
	p := model.Problem{Dimension: 3, Domain: "space", Grid: model.Grid{Agents: 40000}, Initial: model.Initial{
		Centres: [][]float64{{-5}, {5, 1}}, Weights: []float64{1, 3}, Spread: []float64{0.1, 0.5},
	}}
	for shape, want := range map[string]struct{ deviation, kurtosis float64 }{"normal": {1, 0}, "box": {1 / math.Sqrt(3), -1.2}} {
		starts := discrete.Of(build(t, p, "initial.sample="+shape)).Starts
		if first := slices.IndexFunc(column(starts, 3, 0), func(x float64) bool { return x > 0 }); first != 10000 {
			t.Fatalf("%s: the second component begins at agent %d", shape, first)
		}
		for axis, centre := range []float64{5, 1, 0} {
			values, spread := column(starts[3*10000:], 3, axis), []float64{0.1, 0.5, 0.5}[axis]
			mean, deviation := stat.MeanStdDev(values, nil)
			near(t, shape, []float64{(mean - centre) / spread, deviation / spread, stat.ExKurtosis(values, nil) / 5},
				[]float64{0, want.deviation, want.kurtosis / 5}, 0.025)
		}
	}
}

func TestOnlyTheSeedChangesASample(t *testing.T) {
	p := model.Problem{Dimension: 2, Domain: "space", Initial: model.Initial{Sample: "normal"}}
	want := column(discrete.Of(build(t, p)).Starts, 2, 1)
	near(t, "in a higher dimension", column(discrete.Of(build(t, p, "dimension=1000")).Starts, 1000, 1), want, 0)
	if other := column(discrete.Of(build(t, p, "solver.seed=2")).Starts, 2, 1); math.Abs(stat.Correlation(other, want, nil)) > 0.25 {
		t.Error("two seeds give alike samples")
	}
}
