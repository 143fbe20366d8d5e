package run

import (
	"archive/zip"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/solver"
)

// writeGrid writes the members of solution.npz for a game with diffusion. Its
// sample is not named paths, which scripts take for the whole crowd.
func writeGrid(w *npzWriter, noise *discrete.Noise, grid *solver.GridSolution, sample solver.Crowd) {
	shape := writeAxes(w, "density", len(grid.Times), grid.Axes)
	w.array("density", grid.Density, shape...)
	writeValue(w, grid.Times, grid.Axes, grid.Value)
	w.array("cell_field", grid.Field, shape...)
	w.mask("walls", noise.Mask(discrete.Wall), shape[1:]...)
	w.mask("exits", noise.Mask(discrete.Exit), shape[1:]...)
	if sample.Len() > 0 {
		w.array("sample_paths", sample.Positions, sample.Len(), len(grid.Times), len(grid.Axes))
	}
}

// readGrid reads a solution with so many cells on each axis.
func readGrid(archive *zip.Reader, g *discrete.Game, cells int) (_ *solver.GridSolution, err error) {
	read := func(name string, shape ...int) (values []float64) {
		if err == nil {
			values, err = readFloats(archive, name, shape...)
		}
		return values
	}
	shape := append([]int{g.Steps + 1}, slices.Repeat([]int{cells}, g.Dim)...)
	grid := &solver.GridSolution{
		Times: read("times", g.Steps+1), Density: read("density", shape...), Value: read("value", shape...), Field: read("cell_field", shape...),
	}
	for j := range g.Dim {
		grid.Axes = append(grid.Axes, read(axisName("density", j), cells))
	}
	return grid, err
}
