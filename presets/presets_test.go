package presets_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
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

func TestAnUnknownNameGetsTheNearest(t *testing.T) {
	if _, err := presets.Load("botleneck"); err == nil || !strings.Contains(err.Error(), "did you mean bottleneck?") {
		t.Errorf("got %v", err)
	}
}
