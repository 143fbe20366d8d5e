package search_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/model"
)

func point(dim int, x float64) []float64 { return slices.Repeat([]float64{x}, dim) }

func TestRegretsInOneWell(t *testing.T) {
	for _, dim := range []int{1, 2, 3, 6} {
		t.Run(fmt.Sprint(dim), func(t *testing.T) {
			w, far, near := well{k: 3, centre: point(dim, 0)}, point(dim, 1), point(dim, -0.5)
			p := problem("space", model.Cost{Terminal: "1.5*norm2(x)"}, far, near, w.centre)
			p.Initial.Mass = []float64{0.5, 0.3, 0.2}
			out := newFixture(t, p, 1).run(t)
			expect(t, "best costs", out.Best, 1e-9, w.value(far, 1), w.value(near, 1), 0)
			regret := func(x []float64) float64 { return w.value(x, 0) - w.value(x, 1) }
			expect(t, "exploitability", []float64{out.Exploitability}, 1e-9, 0.5*regret(far)+0.3*regret(near))
			if out.Improvable != 2 || out.Global != (dim <= 2) {
				t.Errorf("%d agents can improve, and global is %v", out.Improvable, out.Global)
			}
		})
	}
}

// Each agent rests at the bottom of a well, where Newton's method would leave it.
func TestBetterWellAcrossARidge(t *testing.T) {
	for _, c := range []struct {
		domain       string
		dim          int
		centre, gain float64
	}{
		{"torus", 1, 0.6, 0.01}, {"torus", 2, 0.6, 0.01}, {"torus", 3, 0.6, 0.01},
		{"space", 1, 0.5, 0.01}, {"space", 2, 0.5, 0.01}, {"space", 3, 0.5, 0.01},
		{"space", 1, -5, 40}, {"space", 2, -5, 40}, // far outside the crowd's own box
		{"space", 5, 0.45, 0.3},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			home, other := well{k: 200, centre: point(c.dim, 0.3)}, well{k: 200, centre: point(c.dim, c.centre)}
			other.floor = -other.value(home.centre, 1) - c.gain
			f := newFixture(t, problem(c.domain, lowest(home, other), home.centre), 1)
			f.Refine = false
			out := f.run(t)
			expect(t, "exploitability", []float64{out.Exploitability}, 1e-8, c.gain)
			if out.Global != (c.dim <= 2) {
				t.Errorf("global is %v", out.Global)
			}
		})
	}
}

func TestSlightlyBetterWellOutsideTheCrowdsBox(t *testing.T) {
	home, other := well{k: 200, centre: []float64{0.3}}, well{k: 200, centre: []float64{1}}
	other.floor = -other.value(home.centre, 1) - 0.01
	out := newFixture(t, problem("space", lowest(home, other), home.centre), 1).run(t)
	expect(t, "exploitability", []float64{out.Exploitability}, 1e-8, 0.01)
}

func TestRoutesWrapRoundTheTorus(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, c := range []struct{ start, centre, image float64 }{{0.05, 0.8, -0.2}, {0.9, 0.2, 1.2}} {
			// The agent's own well is local, and the short way to the other crosses the seam.
			start := point(dim, c.start)
			home, other, image := well{100, 0, start}, well{100, -0.2, point(dim, c.centre)}, well{100, -0.2, point(dim, c.image)}
			f := newFixture(t, problem("torus", lowest(home, other), start), 1)
			f.Keep = &search.Keep{Margin: 1e-6}
			out := f.run(t)
			expect(t, "best cost", out.Best, 1e-8, image.value(start, 1))
			expect(t, "route", out.Routes, 1e-4, straight(start, image.end(start), 8)...)
		}
	}
}

// The two wells differ by far less than the grid's error.
func TestNearTiesAreDecidedByExactCosts(t *testing.T) {
	for _, domain := range []string{"torus", "space"} {
		for dim := 1; dim <= 2; dim++ {
			for _, gap := range []float64{-1e-7, 1e-7} {
				start := point(dim, 0.503)
				left, right := well{40, 0, point(dim, 0.29)}, well{90, 0, point(dim, 0.68)}
				right.floor = left.value(start, 1) - right.value(start, 1) + gap
				f := newFixture(t, problem(domain, lowest(left, right), start), 1)
				f.Keep = &search.Keep{Margin: 1e-5}
				if gap < 0 {
					left, right = right, left
				}
				out := f.run(t)
				expect(t, "best cost", out.Best, 1e-9, left.value(start, 1))
				expect(t, "costs of the routes", out.Cost, 1e-9, left.value(start, 1), right.value(start, 1))
				expect(t, "ends of the routes", f.ends(out), 1e-4, left.end(start)[0], right.end(start)[0])
			}
		}
	}
}

func TestKeepsOnlyNewRoutesWithinTheMargin(t *testing.T) {
	start := []float64{0.5}
	own, other := well{50, 0, []float64{0.3}}, well{50, 1e-4, []float64{0.7}}
	f := newFixture(t, problem("torus", lowest(own, other), start), 1)
	f.Set.Put(0, straight(start, own.end(start), 8))
	f.Keep = &search.Keep{Margin: 2e-4, Gain: 1e-6}
	out := f.run(t)
	expect(t, "ends within a wide margin", f.ends(out), 1e-4, other.end(start)...)
	if out.Exploitability > 1e-12 || out.Improvable != 0 {
		t.Errorf("a best response has the regret %v", out.Exploitability)
	}
	f.Keep.Margin = 5e-5
	expect(t, "ends within a narrow margin", f.ends(f.run(t)), 0)
}

// With a terminal cost alone the best path is straight, and its velocity v
// minimises L(v) + U(start + v).
func TestKineticCostsInClosedForm(t *testing.T) {
	for _, c := range []struct {
		domain, kinetic, terminal string
		start                     []float64
		best, end                 float64
	}{
		{"space", "v1^4/4 + v1^2/2", "-10*x1", []float64{0}, -14, 2},
		{"space", "norm2(v)^2/4 + norm2(v)/2", "-1.2*x1 - 1.6*x2", []float64{0, 0}, -1.25, 0.6},
		{"space", "norm2(v)^2/4 + norm2(v)/2", "-2*x1", []float64{0, 0, 0}, -1.25, 1},
		{"space", "2*v1^2 + v2^2/4", "-2*x1 - x2", []float64{0, 0}, -1.5, 0.5},
		{"space", "v1^2 + v1*v2 + v2^2", "-3*x1", []float64{0, 0}, -3, 2},
		// A drift of several turns, past ridges of the terminal cost.
		{"torus", "(v1 - 3.25)^2", "-5*cos(2*pi*(x1 - 0.5))", []float64{0.25}, -5, 3.5},
		{"torus", "(v1 + 2.25)^2 + (v2 - 1)^2", "-5*cos(2*pi*x1) - cos(2*pi*x2)", []float64{0.25, 0}, -6, -2},
	} {
		t.Run(c.kinetic, func(t *testing.T) {
			p := problem(c.domain, model.Cost{Kinetic: c.kinetic, Terminal: c.terminal}, c.start)
			p.Grid.Steps = 2 // so that one step drifts more than a turn
			f := newFixture(t, p, 1)
			f.Keep, f.Refine = &search.Keep{Gain: math.Inf(-1)}, false
			out := f.run(t)
			expect(t, "best cost", out.Best, 1e-8, c.best)
			expect(t, "end", f.ends(out), 1e-4, c.end)
		})
	}
}

// From 0.5 the best path ends on the kink, and from 2 it stops short of it.
func TestBestResponseOnAKink(t *testing.T) {
	out := newFixture(t, problem("space", model.Cost{Terminal: "abs(x1)"}, []float64{0.5}, []float64{2}), 1).run(t)
	expect(t, "best costs", out.Best, 1e-8, 0.125, 1.5)
}

func TestUnboundedCostsAreNotSearchedGlobally(t *testing.T) {
	if newFixture(t, problem("space", model.Cost{Terminal: "-x1^4"}, []float64{0}), 1).run(t).Global {
		t.Error("no box holds the best response, but the search is global")
	}
}

func TestCancellationGivesNoOutcomeAndLeavesNoTrace(t *testing.T) {
	var calls, limit atomic.Int64
	var cancel context.CancelFunc
	w := well{5, 0, []float64{1}}
	f := newFixture(t, problem("space", model.Cost{TerminalFunc: func(x []float64) float64 {
		if calls.Add(1) == limit.Load() {
			cancel()
		}
		return w.value(x, 0)
	}}, []float64{0}), 2)
	want := f.run(t)
	calls.Store(0)
	f.Search(t.Context(), f.Request)
	for _, at := range []int64{1, calls.Load() / 2, calls.Load()} {
		var ctx context.Context
		ctx, cancel = context.WithCancel(t.Context())
		calls.Store(0)
		limit.Store(at)
		if f.Search(ctx, f.Request) != nil {
			t.Errorf("an outcome, although cancelled at evaluation %d", at)
		}
		cancel()
		limit.Store(0)
		if got := f.run(t); !reflect.DeepEqual(got, want) {
			t.Errorf("after cancelling at evaluation %d: %+v, want %+v", at, got, want)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	for _, dim := range []int{1, 2, 4} {
		p := model.Problem{
			Dimension: dim, Domain: "space", Initial: model.Initial{Sample: "normal", Spread: []float64{0.5}},
			Cost:   model.Cost{Terminal: "norm2(x)/4 + cos(9*x1)", Running: fmt.Sprintf("sin(7*x%d + t)", dim)},
			Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Steps: 6, Agents: 150},
		}
		var outcomes []*search.Outcome
		for _, threads := range []int{1, 3} {
			f := newFixture(t, p, threads)
			f.Refine, f.Value, f.Keep = false, true, &search.Keep{Margin: 0.1}
			outcomes = append(outcomes, f.run(t))
		}
		if !reflect.DeepEqual(outcomes[0], outcomes[1]) {
			t.Errorf("in %d dimensions, three threads give another outcome than one", dim)
		}
	}
}
