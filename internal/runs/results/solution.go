package results

import (
	"archive/zip"
	"fmt"
	"io"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Solution returns the function that writes solution.npz.
func Solution(game *model.Game, result *solver.Result) disk.WriteFunc {
	return func(out io.Writer) error {
		g := discrete.Of(game)
		times := make([]float64, g.Steps+1)
		for i := range times {
			times[i] = g.Time(i)
		}

		w := &npzWriter{archive: zip.NewWriter(out)}
		w.array("times", times)
		if len(g.Populations) <= 1 {
			writeCoefficients(w, g, result.Field, result.Moments)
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
		if result.Grid != nil {
			writeGrid(w, g.Mesh, result.Grid, result.Sample)
		} else {
			writePaths(w, g, result)
		}
		if g.Populations != nil {
			writePopulations(w, g, result)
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

// writeCoefficients writes K·p and p. A solve that was stopped before it began
// has neither yet.
func writeCoefficients(w *npzWriter, g *discrete.Game, field, moments []float64) {
	nodes, size := g.Steps+1, g.Basis.Size()
	if len(field) == nodes*size {
		w.array("field", field, nodes, size)
	}
	if len(moments) == nodes*size {
		w.array("moments", moments, nodes, size)
	}
}

// populationPrefix begins the names of a population's members. It has the
// population's index, since an archive's members become files when it is unpacked.
func populationPrefix(index int) string { return fmt.Sprintf("population_%d_", index) }

func writePopulations(w *npzWriter, g *discrete.Game, result *solver.Result) {
	w.texts("populations", PopulationNames(g))
	size, count := g.Basis.Size(), len(g.Populations)
	for i, part := range Parts(g, &result.Snapshot, result.Crowd, result.Grid) {
		w.prefix = populationPrefix(i)
		var field, moments []float64
		if i < len(result.Populations) {
			field = result.Populations[i].Field
		}
		for from := i * size; from < len(result.Moments); from += count * size {
			moments = append(moments, result.Moments[from:][:size]...)
		}
		writeCoefficients(w, g, field, moments)
		if part.Grid != nil {
			writeCells(w, part.Grid)
		} else {
			writeSmoothed(w, g, result.Crowd, part)
		}
	}
	w.prefix = ""
}

func writeValue(w *npzWriter, times []float64, axes [][]float64, values []float64) {
	w.array("value_times", times)
	w.array("value", values, writeAxes(w, "value", len(times), axes)...)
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

// ReadSolution reads the solution of a game that has the given snapshot.
func ReadSolution(path string, game *model.Game, s *solver.Snapshot) (solver.Crowd, *solver.GridSolution, error) {
	file, err := zip.OpenReader(path)
	if err != nil {
		return solver.Crowd{}, nil, err
	}
	defer file.Close()
	g := discrete.Of(game)
	if g.Mesh != nil {
		grid, err := readGrid(&file.Reader, g, s.Cells)
		return s.Sample, grid, err
	}
	crowd, err := readCrowd(&file.Reader, g, s.Paths)
	return crowd, nil, err
}
