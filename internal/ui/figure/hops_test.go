package figure

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

func TestThePathsFigureMarksHopsOnTheWall(t *testing.T) {
	run := solved(t, model.Problem{
		Domain: "space", Initial: model.Initial{Points: [][]float64{{-1}}},
		Cost: model.Cost{Terminal: "5*(x - 1)^2", Running: "100*exp(-((x - 0.2)/0.01)^2)"},
	})
	marks := 0
	for _, line := range page(t, scene(t, Options{}, run).Figures(), "paths").Rows[0].Panels[0].Lines {
		if line.Label != "hops" {
			continue
		}
		if marks++; math.Abs(line.Points[0].X-0.2) > 0.01 || math.Abs(line.Points[0].Y-0.66) > 0.05 {
			t.Errorf("a mark at %v", line.Points)
		}
	}
	if marks == 0 {
		t.Error("no mark")
	}
}
