package tui

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/solver"
)

// anarchy sets a planner's column against the last equilibrium of the same game
// among some columns: the ratio of their mean costs or, unless both are positive,
// the difference. It is empty where there is no such pair.
func (c column) anarchy(columns []column) string {
	if !discrete.Of(c.game).Planner {
		return ""
	}
	var line string
	for _, other := range columns {
		if discrete.Of(other.game).Planner || !sameButForGoal(c, other) {
			continue
		}
		switch selfish, planned := other.snapshot.MeanCost, c.snapshot.MeanCost; {
		case !c.converged() || !other.converged():
			if line == "" {
				line = c.line("no ratio: not converged", "")
			}
		case selfish > 0 && planned > 0:
			line = c.line("price of anarchy", c.theme.Strong.Render(c.figure(selfish/planned, max(3, min(c.textWidth-19, 6)))))
		default:
			line = c.line("planner saves", c.theme.Strong.Render(c.figure(selfish-planned, 4)))
		}
	}
	return line
}

func (c column) converged() bool { return !c.superseded && c.snapshot.Status == solver.Converged }

// sameButForGoal compares two problems' settings, and their starts, which a file
// of one name may have changed.
func sameButForGoal(a, b column) bool {
	return slices.EqualFunc(a.solved(), b.solved(), func(x, y keyValue) bool {
		return x == y || x.key == goalKey && y.key == goalKey
	}) && slices.EqualFunc(discrete.Of(a.given).Crowds(), discrete.Of(b.given).Crowds(), func(x, y discrete.Population) bool {
		if x.Mesh != nil && y.Mesh != nil {
			return slices.Equal(x.Start, y.Start)
		}
		return slices.Equal(x.Starts, y.Starts) && slices.Equal(x.Game.Mass, y.Game.Mass)
	})
}
