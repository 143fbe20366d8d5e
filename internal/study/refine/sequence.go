package refine

import (
	"slices"
	"strconv"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

// sequence lists the values of one size, each of which halves the spacing.
type sequence struct {
	first int
	// offset is 1 where the spacing is 1/(size+1), and 0 where it is 1/size.
	offset int
	// random is set if the size counts random samples.
	random bool
}

func (l sequence) at(level int) int { return (l.first+l.offset)<<level - l.offset }

// sequenceOf finds a size's sequence, or says why the size does not apply.
func sequenceOf(game *model.Game, name string) (l sequence, why string) {
	problem, key := game.Problem(), "grid."+name
	if !slices.ContainsFunc(problem.Settings(), func(s model.Setting) bool { return s.Key == key }) {
		if name == "agents" {
			return l, "does not apply: the starts are given as points"
		}
		return l, "does not apply: the kernel is exact"
	}
	value, _ := problem.Get(key)
	l.first, _ = strconv.Atoi(value)
	switch name {
	case "agents":
		l.random = discrete.Of(game).Density == nil
		if !l.random && problem.Grid.Placement == "paper" {
			l.offset = 1
		}
	case "modes":
		l.random = problem.Kernel.Type == "rbf"
	}
	return l, ""
}
