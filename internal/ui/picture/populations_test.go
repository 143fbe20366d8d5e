package picture

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func TestACostReadsTheDensitiesOfAllPopulations(t *testing.T) {
	game, err := model.NewGame(model.Problem{Diffusion: 0.1, Grid: model.Grid{Cells: 16}, Populations: []model.Population{
		{Name: "a", Mass: 2}, {Name: "b", Mass: 3, Cost: model.Cost{Running: "100*m + 10*m_a + m_b"}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	g := discrete.Of(game)
	all := Of(g, Unsolved(g, 0))
	w, b := all.Frame([2]int{}), all.Only("b")
	if got := b.Congestion(w, 0, 4, 1).Values; len(got) != 4 || !(math.Abs(got[1]-523) < 1e-6) {
		t.Errorf("the cost is %v, want 523", got)
	}
	if got := b.Inside()[0].Y; !(math.Abs(got-1) < 1e-12) {
		t.Errorf("the share inside is %v", got)
	}
	if got := all.Running(w, 0, 4, 1).Values[0]; !math.IsNaN(got) {
		t.Errorf("a cost that only one pays is shaded as %v", got)
	}
}
