package presets_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

func build(t *testing.T, name string, change func(*model.Problem)) *model.Game {
	t.Helper()
	problem, err := presets.Load(name)
	if err != nil {
		t.Fatal(name, err)
	}
	change(&problem)
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(name, err)
	}
	return game
}

func TestEveryPresetIsACleanGame(t *testing.T) {
	for _, name := range presets.Names() {
		game := build(t, name, func(*model.Problem) {})
		if p := game.Problem(); p.Name != name || p.Description == "" || len(game.Warnings()) > 0 {
			t.Errorf("%s: name %q, description %q, warnings %q", name, p.Name, p.Description, game.Warnings())
		}
	}
}

func TestTheDimensionAloneRescalesPresetsInSpace(t *testing.T) {
	for _, dim := range []int{2, 50} {
		rescale := func(p *model.Problem) { p.Dimension = dim }
		game := build(t, "eight-gaussians", rescale)
		if sigma := game.Problem().Kernel.Sigma; sigma != 1.25*math.Sqrt(float64(dim)/2) || game.Agents() != 256 {
			t.Errorf("in %d dimensions: sigma %v, %d agents", dim, sigma, game.Agents())
		}
		if agents := build(t, "bottleneck", rescale).Agents(); agents != 512 {
			t.Errorf("the bottleneck in %d dimensions has %d agents", dim, agents)
		}
	}
}

func TestCounterflowFormsLanes(t *testing.T) {
	// overlap is the cosine between the two densities halfway, when the crowds pass.
	overlap := func(change func(*model.Problem)) float64 {
		result, err := solver.Solve(t.Context(), build(t, "counterflow", change), solver.Options{})
		if err != nil || result.Status != solver.Converged {
			t.Fatal("no equilibrium: ", err)
		}
		var halfway [2][]float64
		for i := range halfway {
			m := result.Populations[i].Density
			cells := len(m.Values) / len(m.Times)
			halfway[i] = m.Values[len(m.Times)/2*cells:][:cells]
		}
		return floats.Dot(halfway[0], halfway[1]) / (floats.Norm(halfway[0], 2) * floats.Norm(halfway[1], 2))
	}
	lanes, mixed := overlap(func(*model.Problem) {}), overlap(func(p *model.Problem) { p.Parameters["oncoming"] = 0 })
	if lanes > mixed/3 {
		t.Errorf("the crowds overlap by %.2f, and by %.2f if they do not mind each other", lanes, mixed)
	}
}

func TestAnUnknownNameGetsTheNearest(t *testing.T) {
	if _, err := presets.Load("botleneck"); err == nil || !strings.Contains(err.Error(), "did you mean bottleneck?") {
		t.Errorf("got %v", err)
	}
}
