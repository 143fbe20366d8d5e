package refine

import (
	"github.com/mfgtop/mfgtop/internal/study/levels"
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

// later lists so many values after the first.
func (l sequence) later(count int) []int {
	values := make([]int, count)
	for n := range values {
		values[n] = (l.first+l.offset)<<(n+1) - l.offset
	}
	return values
}

// belongs reports whether a study of this kind of game lists a size unasked.
// On a mesh, agents count only where the start is a sample.
func belongs(game *model.Game, size levels.Size) bool {
	if game.Cells() > 0 {
		return size != levels.Agents || levels.Reads(game.Problem(), size.Key())
	}
	return size != levels.Cells
}

// sequenceOf finds a size's sequence, or says why the size does not apply.
func sequenceOf(game *model.Game, size levels.Size) (l sequence, why string) {
	problem, grid := game.Problem(), levels.GridOf(game)
	switch {
	case levels.Reads(problem, size.Key()):
	case size == levels.Cells:
		return l, "does not apply: without diffusion the crowd is a set of paths"
	case size == levels.Agents && game.Cells() > 0:
		return l, "does not apply: with diffusion the crowd is a density on cells"
	case size == levels.Agents:
		return l, "does not apply: the starts are given as points"
	default:
		return l, "does not apply: the kernel is exact"
	}
	l = sequence{first: *size.In(&grid), random: size.Random(game)}
	if size == levels.Agents && !l.random && grid.Placement == "paper" {
		l.offset = 1
	}
	return l, ""
}
