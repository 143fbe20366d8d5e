package refine

import (
	"strconv"

	"github.com/mfgtop/mfgtop/internal/engine/levels"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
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

func reads(problem model.Problem, size string) bool { return levels.Reads(problem, "grid."+size) }

// belongs reports whether a study of this kind of game lists a size unasked.
// With diffusion, agents count only where the start is a sample.
func belongs(game *model.Game, size string) bool {
	if problem := game.Problem(); problem.Diffusion > 0 {
		return size != "agents" || reads(problem, size)
	}
	return size != "cells"
}

// pinned is a game's problem with the cells that were chosen for it, which
// would otherwise follow the steps and the modes.
func pinned(game *model.Game) model.Problem {
	problem := game.Problem()
	if noise := discrete.Of(game).Noise; noise != nil {
		problem.Grid.Cells = noise.Cells
	}
	return problem
}

// resized is a game with one size changed, and no other.
func resized(game *model.Game, name string, value int) (*model.Game, error) {
	problem, err := pinned(game).With("grid."+name, strconv.Itoa(value))
	if err != nil {
		return nil, err
	}
	if err := machine.Fits(problem); err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

// sequenceOf finds a size's sequence, or says why the size does not apply.
func sequenceOf(game *model.Game, name string) (l sequence, why string) {
	problem := pinned(game)
	switch {
	case reads(problem, name):
	case name == "cells":
		return l, "does not apply: without diffusion the crowd is a set of paths"
	case name == "agents" && problem.Diffusion > 0:
		return l, "does not apply: with diffusion the crowd is a density on cells"
	case name == "agents":
		return l, "does not apply: the starts are given as points"
	default:
		return l, "does not apply: the kernel is exact"
	}
	value, _ := problem.Get("grid." + name)
	l.first, _ = strconv.Atoi(value)
	l.random = levels.Size(name).Random(game)
	if name == "agents" && !l.random && reads(problem, "placement") && problem.Grid.Placement == "paper" {
		l.offset = 1
	}
	return l, ""
}
