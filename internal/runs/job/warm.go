package job

import (
	"math"

	"github.com/mfgtop/mfgtop/solver"
)

// warmStart is what a solve leaves for the next to begin from: its paths, or
// its solution on a grid. Nil is a cold start.
type warmStart struct {
	crowd *solver.Crowd
	grid  *solver.GridSolution
}

// warmStartFrom never passes on the paths beside a grid, which are a random
// sample and mostly noise.
func warmStartFrom(status solver.Status, crowd solver.Crowd, grid *solver.GridSolution) *warmStart {
	switch {
	case status == solver.Diverged:
	case grid != nil && math.IsNaN(grid.Density[0]): // it was stopped before it was computed
	case grid != nil:
		return &warmStart{grid: grid}
	case crowd.Len() > 0:
		return &warmStart{crowd: &crowd}
	}
	return nil
}

func (w *warmStart) apply(options solver.Options) solver.Options {
	if w != nil {
		options.Start, options.StartGrid = w.crowd, w.grid
	}
	return options
}
