package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/solver"
)

// Table is numbers, made a row at a time so that no crowd is too large.
type Table struct {
	Columns []string
	// Indices is how many of the leading columns hold whole numbers.
	Indices int
	// Labels, if there are any, are what the last column shows: it holds an index of them.
	Labels []string
	// Rows reuses its slice.
	Rows iter.Seq[[]float64]
}

// History is the table of history.csv.
func History(history []solver.Figures) Table {
	columns := []string{"iteration", "seconds", "objective", "lower_bound", "primal_residual", "dual_residual", "exploitability"}
	return Table{Columns: columns, Indices: 1, Rows: func(yield func([]float64) bool) {
		var row []float64
		for _, f := range history {
			row = append(row[:0], float64(f.Iteration), f.Seconds, f.Objective, f.LowerBound, f.PrimalResidual, f.DualResidual, f.Exploitability)
			if !yield(row) {
				return
			}
		}
	}}
}

// appendCell appends a row's number in the shortest form that reads back to
// the same bits, or unknown if it is not finite, or the label that it stands for.
func (t Table) appendCell(line []byte, column int, x float64, unknown string, labels [][]byte) []byte {
	switch {
	case labels != nil && column == len(t.Columns)-1:
		return append(line, labels[int(x)]...)
	case column < t.Indices:
		return strconv.AppendInt(line, int64(x), 10)
	case !Number(x).Known():
		return append(line, unknown...)
	}
	return strconv.AppendFloat(line, x, 'g', -1, 64)
}

// WriteCSV writes a header and the rows.
func (t Table) WriteCSV(w io.Writer) error {
	if _, err := fmt.Fprintln(w, strings.Join(t.Columns, ",")); err != nil {
		return err
	}
	var line []byte
	labels := stored.Convert(t.Labels, func(label string) []byte {
		var cell bytes.Buffer
		csv.NewWriter(&cell).WriteAll([][]string{{text.Cell(label)}}) // a buffer takes everything
		return bytes.TrimSuffix(cell.Bytes(), []byte("\n"))
	})
	for row := range t.Rows {
		line = line[:0]
		for column, x := range row {
			line = append(t.appendCell(line, column, x, "", labels), ',')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// WriteJSON writes an array with an object for each row.
func (t Table) WriteJSON(w io.Writer) error {
	if _, err := io.WriteString(w, "["); err != nil {
		return err
	}
	var line []byte
	labels := stored.Convert(t.Labels, func(label string) []byte {
		quoted, _ := json.Marshal(label) // every string can be
		return quoted
	})
	opening := "\n    {"
	for row := range t.Rows {
		line = append(line[:0], opening...)
		for column, x := range row {
			line = append(append(append(line, '"'), t.Columns[column]...), `":`...)
			line = append(t.appendCell(line, column, x, "null", labels), ',')
		}
		line[len(line)-1] = '}'
		if _, err := w.Write(line); err != nil {
			return err
		}
		opening = ",\n    {"
	}
	_, err := io.WriteString(w, "\n  ]")
	return err
}
