package results

import (
	"archive/zip"
	"errors"
	"io/fs"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/solver"
)

// DensityGrid returns the density at a node of the crowd's paths with the given
// masses, on the grid that both solution.npz and the exported tables use. The game
// has one or two dimensions.
func DensityGrid(g *discrete.Game, crowd solver.Crowd, masses []float64) func(node int) raster.Image {
	nx, ny := 64, 64
	switch {
	case g.Dim == 1:
		nx, ny = 256, 1
	case len(g.Mass) > 64*64:
		nx, ny = 128, 128
	}
	window := raster.Frame(g, crowd, [2]int{0, g.Dim - 1})
	crowd.Mass = masses
	return func(node int) raster.Image { return raster.Density(crowd, window, node, nx, ny) }
}

// writePaths writes the members of solution.npz for a game on paths.
func writePaths(w *npzWriter, g *discrete.Game, result *solver.Result) {
	crowd := result.Crowd
	w.array("paths", crowd.Positions, crowd.Len(), g.Steps+1, g.Dim)
	w.array("mass", crowd.Mass)
	w.indices("agent", crowd.Agent)
	if crowd.Regret != nil {
		w.array("regret", crowd.Regret)
	}
	if g.Populations != nil {
		w.indices("population", crowd.Population)
	}
	writeSmoothed(w, g, crowd, Part{PathMass: floats.ScaleTo(make([]float64, crowd.Len()), g.TotalMass(), crowd.Mass), Value: result.Value})
}

// writeSmoothed writes what a part of a crowd of paths has on a grid.
func writeSmoothed(w *npzWriter, g *discrete.Game, crowd solver.Crowd, part Part) {
	if g.Dim <= 2 && crowd.Len() > 0 {
		writeDensity(w, g, DensityGrid(g, crowd, part.PathMass))
	}
	if u := part.Value; u != nil {
		writeValue(w, u.Times, u.Axes, u.Values)
	}
}

func writeDensity(w *npzWriter, g *discrete.Game, density func(node int) raster.Image) {
	first := density(0)
	w.begin("density", "<f8", writeAxes(w, "density", g.Steps+1, [][]float64{first.X, first.Y}[:g.Dim])...)
	w.floats(first.Values)
	for node := 1; node <= g.Steps && w.err == nil; node++ {
		w.floats(density(node).Values)
	}
}

// readCrowd reads a crowd of so many paths.
func readCrowd(archive *zip.Reader, g *discrete.Game, paths int) (crowd solver.Crowd, err error) {
	crowd = solver.Crowd{Dimension: g.Dim, Steps: g.Steps}
	if crowd.Positions, err = readFloats(archive, "paths", paths, g.Steps+1, g.Dim); err != nil {
		return crowd, err
	}
	if crowd.Mass, err = readFloats(archive, "mass", paths); err != nil {
		return crowd, err
	}
	if crowd.Agent, err = readIndices(archive, "agent", paths); err != nil {
		return crowd, err
	}
	if g.Populations != nil {
		if crowd.Population, err = readIndices(archive, "population", paths); err != nil {
			return crowd, err
		}
		if slices.ContainsFunc(crowd.Population, func(i int) bool { return i < 0 || i >= len(g.Populations) }) {
			return crowd, errors.New("a path is of no population of this game")
		}
	}
	if crowd.Regret, err = readFloats(archive, "regret", paths); !errors.Is(err, fs.ErrNotExist) {
		return crowd, err
	}
	return crowd, nil
}
