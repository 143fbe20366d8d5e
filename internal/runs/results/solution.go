package results

import (
	"archive/zip"
	"fmt"
	"io"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/model"
)

// Solution returns the function that writes a whole view as solution.npz.
func Solution(game *model.Game, v *engine.View) disk.WriteFunc {
	return func(out io.Writer) error {
		g, total := discrete.Of(game), v.Total()
		w := &npzWriter{archive: zip.NewWriter(out)}
		w.array("times", v.Times)
		if len(v.Parts) == 1 {
			writeCoefficients(w, g, v, 0)
		}
		writeKernel(w, g.Kernel)
		if g.Domain.HasSides() {
			var bounds []float64
			for j := range g.Dim {
				lo, hi := g.Domain.Extent(j)
				bounds = append(bounds, lo, hi)
			}
			w.array("bounds", bounds, g.Dim, 2)
		}
		if v.Mesh != nil {
			writeOnMesh(w, v, total)
			writeRoomAndSample(w, v)
		} else {
			writePaths(w, v)
			writeSmoothed(w, g, v, floats.ScaleTo(make([]float64, v.Paths.Len()), total.Mass, v.Paths.Mass), total.Value)
		}
		for _, series := range v.Series {
			w.array(series.Name, series.Values)
		}
		if g.Populations != nil {
			w.texts("populations", g.PopulationNames())
		}
		for n, part := range v.Populations() {
			w.prefix = populationPrefix(n)
			writeCoefficients(w, g, v, n)
			if v.Mesh != nil {
				writeOnMesh(w, v, part)
			} else {
				writeSmoothed(w, g, v, v.PathMasses(n), part.Value)
			}
		}
		return w.close()
	}
}

// mostDenseRows is the size up to which a diagonal kernel is written whole, in
// 134 MB. The limits keep every other kernel below it.
const mostDenseRows = 4096

func writeKernel(w *npzWriter, k *kernel.Matrix) {
	size := k.Size()
	if diagonal := k.AsDiagonal(); diagonal != nil && size > mostDenseRows {
		w.array("kernel_diagonal", diagonal)
		return
	}
	w.begin("kernel", "<f8", size, size)
	row := make([]float64, size)
	for i := range size {
		k.Row(row, i)
		w.floats(row)
	}
}

// writeCoefficients writes a part's K·p and p. A solve that was stopped before it began
// has neither yet.
func writeCoefficients(w *npzWriter, g *discrete.Game, v *engine.View, part int) {
	nodes, size := len(v.Times), g.Basis.Size()
	if field := v.Parts[part].Coefficients; len(field) == nodes*size {
		w.array("field", field, nodes, size)
	}
	if len(v.Moments) == nodes*len(v.Parts)*size {
		w.begin("moments", "<f8", nodes, size)
		for node := range nodes {
			w.floats(v.Moments[(node*len(v.Parts)+part)*size:][:size])
		}
	}
}

// populationPrefix begins the names of a population's members. It has the
// population's index, since an archive's members become files when it is unpacked.
func populationPrefix(index int) string { return fmt.Sprintf("population_%d_", index) }

// writeOnMesh writes a part's functions of time and cell. A drift that follows from
// the value is left out.
func writeOnMesh(w *npzWriter, v *engine.View, part engine.Part) {
	shape := writeAxes(w, "density", len(v.Times), v.Mesh.Axes())
	w.array("density", part.Density, shape...)
	writeValue(w, part.Value)
	for _, f := range part.Functions {
		w.array(f.Name, f.Values, shape...)
	}
	if part.Drift == nil {
		return
	}
	drift := make([]float64, 0, len(part.Drift)*len(part.Density))
	for i := range part.Density {
		for _, along := range part.Drift {
			drift = append(drift, along[i])
		}
	}
	w.array("drift", drift, append(shape, len(part.Drift))...)
}

// writeRoomAndSample does not name the sample paths, which scripts take for the whole crowd.
func writeRoomAndSample(w *npzWriter, v *engine.View) {
	w.mask("walls", v.Mesh.Mask(mesh.Wall), v.Mesh.Points...)
	w.mask("exits", v.Mesh.Mask(mesh.Exit), v.Mesh.Points...)
	if v.Paths.Len() > 0 {
		w.array("sample_paths", v.Paths.Positions, v.Paths.Len(), len(v.Times), v.Paths.Dimension)
	}
	if v.Paths.Population != nil {
		w.indices("sample_population", v.Paths.Population)
	}
}

func writePaths(w *npzWriter, v *engine.View) {
	w.array("paths", v.Paths.Positions, v.Paths.Len(), len(v.Times), v.Paths.Dimension)
	w.array("mass", v.Paths.Mass)
	w.indices("agent", v.Paths.Agent)
	if v.Paths.Regret != nil {
		w.array("regret", v.Paths.Regret)
	}
	if v.Populations() != nil {
		w.indices("population", v.Paths.Population)
	}
}

// writeSmoothed writes the density of the paths with some masses, and a value.
func writeSmoothed(w *npzWriter, g *discrete.Game, v *engine.View, masses []float64, value *engine.Function) {
	if g.Dim <= 2 && v.Paths.Len() > 0 {
		axes, density := SmoothedDensity(g, v.Paths, masses)
		w.begin("density", "<f8", writeAxes(w, "density", len(v.Times), axes)...)
		for node := 0; node < len(v.Times) && w.err == nil; node++ {
			w.floats(density(node))
		}
	}
	writeValue(w, value)
}

// SmoothedDensity returns the density at each node of paths with the given masses, on
// the grid that both solution.npz and the exported tables use. The game has one or two
// dimensions.
func SmoothedDensity(g *discrete.Game, paths engine.Paths, masses []float64) (axes [][]float64, at func(node int) []float64) {
	nx, ny := 64, 64
	switch {
	case g.Dim == 1:
		nx, ny = 256, 1
	case len(g.Mass) > 64*64:
		nx, ny = 128, 128
	}
	window := raster.Frame(g, paths, [2]int{0, g.Dim - 1})
	paths.Mass = masses
	axes = [][]float64{window.Centres(0, nx), window.Centres(1, ny)}[:g.Dim]
	return axes, func(node int) []float64 { return raster.Density(paths, window, node, nx, ny).Values }
}

func writeValue(w *npzWriter, u *engine.Function) {
	if u != nil {
		w.array("value_times", u.Times)
		w.array("value", u.Values, writeAxes(w, "value", len(u.Times), u.Axes)...)
	}
}

// writeAxes writes a grid's axes, and returns the shape of values on it.
func writeAxes(w *npzWriter, name string, times int, axes [][]float64) []int {
	shape := []int{times}
	for j, axis := range axes {
		w.array(axisName(name, j), axis)
		shape = append(shape, len(axis))
	}
	return shape
}

func axisName(array string, axis int) string { return fmt.Sprintf("%s_x%d", array, axis+1) }
