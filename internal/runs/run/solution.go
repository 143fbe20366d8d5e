package run

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// DensityGrid returns the crowd's density at a node, on the grid that both
// solution.npz and the exported tables use. The game has one or two dimensions.
func DensityGrid(g *discrete.Game, crowd solver.Crowd) func(node int) raster.Image {
	nx, ny := 64, 64
	switch {
	case g.Dim == 1:
		nx, ny = 256, 1
	case len(g.Mass) > 64*64:
		nx, ny = 128, 128
	}
	window := raster.Frame(g, crowd, [2]int{0, g.Dim - 1})
	return func(node int) raster.Image { return raster.Density(crowd, window, node, nx, ny) }
}

// solutionContent is solution.npz.
func solutionContent(game *model.Game, result *solver.Result) content {
	return func(out io.Writer) error {
		g, crowd := discrete.Of(game), result.Crowd
		nodes, size := g.Steps+1, g.Basis.Size()
		times := make([]float64, nodes)
		for i := range times {
			times[i] = g.Time(i)
		}

		w := &npzWriter{archive: zip.NewWriter(out)}
		w.array("paths", crowd.Positions, crowd.Len(), nodes, g.Dim)
		w.array("mass", crowd.Mass)
		w.indices("agent", crowd.Agent)
		if crowd.Regret != nil {
			w.array("regret", crowd.Regret)
		}
		w.array("times", times)
		// A solve that was stopped before it began has no field yet.
		if len(result.Field) == nodes*size {
			w.array("field", result.Field, nodes, size)
		}
		if len(result.Moments) == nodes*size {
			w.array("moments", result.Moments, nodes, size)
		}
		w.array("kernel", g.Kernel.Dense(), size, size)
		if g.Dim <= 2 && crowd.Len() > 0 {
			writeDensity(w, g, crowd)
		}
		if u := result.Value; u != nil {
			w.array("value_times", u.Times)
			w.array("value", u.Values, writeAxes(w, "value", len(u.Times), u.Axes)...)
		}
		return w.close()
	}
}

func writeDensity(w *npzWriter, g *discrete.Game, crowd solver.Crowd) {
	density := DensityGrid(g, crowd)
	first := density(0)
	w.begin("density", "<f8", writeAxes(w, "density", g.Steps+1, [][]float64{first.X, first.Y}[:g.Dim])...)
	w.floats(first.Values)
	for node := 1; node <= g.Steps && w.err == nil; node++ {
		w.floats(density(node).Values)
	}
}

// writeAxes writes a grid's axes, and returns the shape of values on it.
func writeAxes(w *npzWriter, name string, times int, axes [][]float64) []int {
	shape := []int{times}
	for j, axis := range axes {
		w.array(fmt.Sprintf("%s_x%d", name, j+1), axis)
		shape = append(shape, len(axis))
	}
	return shape
}

// readCrowd reads a crowd of so many paths from solution.npz.
func readCrowd(path string, g *discrete.Game, paths int) (solver.Crowd, error) {
	crowd := solver.Crowd{Dimension: g.Dim, Steps: g.Steps}
	file, err := zip.OpenReader(path)
	if err != nil {
		return crowd, err
	}
	defer file.Close()
	archive := &file.Reader
	if crowd.Positions, err = readArray(archive, "paths", "<f8", math.Float64frombits, paths, g.Steps+1, g.Dim); err != nil {
		return crowd, err
	}
	if crowd.Mass, err = readArray(archive, "mass", "<f8", math.Float64frombits, paths); err != nil {
		return crowd, err
	}
	if crowd.Agent, err = readArray(archive, "agent", "<i8", func(bits uint64) int { return int(bits) }, paths); err != nil {
		return crowd, err
	}
	if crowd.Regret, err = readArray(archive, "regret", "<f8", math.Float64frombits, paths); !errors.Is(err, fs.ErrNotExist) {
		return crowd, err
	}
	return crowd, nil
}
