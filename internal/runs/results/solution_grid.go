package results

import (
	"archive/zip"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/solver"
)

// writeGrid writes the members of solution.npz for a game with diffusion. Its
// sample is not named paths, which scripts take for the whole crowd.
func writeGrid(w *npzWriter, cells *mesh.Mesh, grid *solver.GridSolution, sample solver.Crowd) {
	shape := writeCells(w, grid)
	w.mask("walls", cells.Mask(mesh.Wall), shape[1:]...)
	w.mask("exits", cells.Mask(mesh.Exit), shape[1:]...)
	if sample.Len() > 0 {
		w.array("sample_paths", sample.Positions, sample.Len(), len(grid.Times), len(grid.Axes))
	}
	if sample.Population != nil {
		w.indices("sample_population", sample.Population)
	}
}

// writeCells writes a solution's functions of time and cell, and returns their
// shape. Several populations together have only a density.
func writeCells(w *npzWriter, grid *solver.GridSolution) (shape []int) {
	shape = writeAxes(w, "density", len(grid.Times), grid.Axes)
	w.array("density", grid.Density, shape...)
	if len(grid.Populations) <= 1 {
		writeValue(w, grid.Times, grid.Axes, grid.Value)
		w.array("cell_field", grid.Field, shape...)
	}
	return shape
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
	times, axes := read("times", g.Steps+1), make([][]float64, g.Dim)
	for j := range axes {
		axes[j] = read(axisName("density", j), cells)
	}
	readCells := func(prefix string, populations int) *solver.GridSolution {
		grid := &solver.GridSolution{Times: times, Axes: axes, Density: read(prefix+"density", shape...)}
		if populations <= 1 {
			grid.Value, grid.Field = read(prefix+"value", shape...), read(prefix+"cell_field", shape...)
		}
		return grid
	}
	grid := readCells("", len(g.Populations))
	for i := range g.Populations {
		grid.Populations = append(grid.Populations, readCells(populationPrefix(i), 1))
	}
	return grid, err
}
