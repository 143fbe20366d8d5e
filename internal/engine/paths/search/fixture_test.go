package search_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/model"
)

// fixture is a game whose agents all stand still, and the request for a verdict on them.
type fixture struct {
	*search.Searcher
	search.Request
	evaluator *trajectory.Evaluator
}

// problem is a game of horizon 1 without interaction.
func problem(domain string, cost model.Cost, starts ...[]float64) model.Problem {
	return model.Problem{
		Dimension: len(starts[0]), Domain: domain, Initial: model.Initial{Points: starts},
		Cost: cost, Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Steps: 8},
	}
}

func newFixture(t *testing.T, p model.Problem, threads int) *fixture {
	t.Helper()
	game, err := model.NewGame(p)
	if err != nil {
		t.Fatal(err)
	}
	g, workers := discrete.Of(game), pool.New(threads)
	t.Cleanup(workers.Close)
	e, set := trajectory.NewEvaluator(g, workers), new(trajectory.Set)
	set.Resize(e.Rows(), len(g.Mass))
	for agent, mass := range g.Mass {
		set.Agent[agent], set.Masses()[agent] = int32(agent), mass
		set.Put(agent, slices.Repeat(g.Starts[agent*g.Dim:][:g.Dim], g.Steps+1))
	}
	set.Pad()
	return &fixture{search.New(e), search.Request{Set: set, Field: e.NewMoments(), Fine: true, Refine: true, Tolerance: 1e-8, Seed: 1}, e}
}

// run searches in the fixture's field.
func (f *fixture) run(t *testing.T) *search.Outcome {
	costs := vec.Rows(f.Set.Blocks())
	f.evaluator.PathCosts(t.Context(), f.Set, f.evaluator.Pack(new(trajectory.Field), f.Field, scalar.Gradient), costs)
	f.Costs = vec.Flat(costs)
	return f.Search(t.Context(), f.Request)
}

// ends lists where each kept route ends on the first axis.
func (f *fixture) ends(out *search.Outcome) (ends []float64) {
	for route := range slices.Chunk(out.Routes, f.Set.Rows) {
		ends = append(ends, route[len(route)-f.evaluator.Game.Dim])
	}
	return ends
}

// straight is the path at constant speed.
func straight(from, to []float64, steps int) (path []float64) {
	for i := range steps + 1 {
		for j := range from {
			path = append(path, from[j]+(to[j]-from[j])*float64(i)/float64(steps))
		}
	}
	return path
}

func expect(t *testing.T, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: %.10g, want %.10g", what, got, want)
	}
}

// well is the terminal cost floor + k|x − centre|²/2. By the Hopf–Lax formula,
// the best path into it is straight, also in discrete time.
type well struct {
	k, floor float64
	centre   []float64
}

// value is the cost to go from x, with a time left, under L = |v|²/2.
func (w well) value(x []float64, left float64) float64 {
	squared := 0.0
	for j := range x {
		squared += (x[j] - w.centre[j]) * (x[j] - w.centre[j])
	}
	return w.floor + w.k*squared/(2*(1+w.k*left))
}

// end is where the best path from x ends at time 1.
func (w well) end(x []float64) (end []float64) {
	for j := range x {
		end = append(end, (x[j]+w.k*w.centre[j])/(1+w.k))
	}
	return end
}

// lowest is the terminal cost that is the least of the wells.
func lowest(wells ...well) model.Cost {
	return model.Cost{TerminalFunc: func(x []float64) float64 { return leastValue(wells, x, 0) }}
}

func leastValue(wells []well, x []float64, left float64) float64 {
	least := math.Inf(1)
	for _, w := range wells {
		least = min(least, w.value(x, left))
	}
	return least
}

// images lists a well and its copies in the neighbouring periods of the torus.
func (w well) images() []well {
	images := []well{w}
	for j := range w.centre {
		for _, image := range images {
			for _, turn := range []float64{-1, 1} {
				centre := slices.Clone(image.centre)
				centre[j] += turn
				images = append(images, well{w.k, w.floor, centre})
			}
		}
	}
	return images
}
