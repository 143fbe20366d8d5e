package export

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// appendCell appends a row's number in the shortest form that reads back to
// the same bits, or unknown if it is not finite.
func (t table) appendCell(line []byte, column int, x float64, unknown string) []byte {
	switch {
	case column < t.indices:
		return strconv.AppendInt(line, int64(x), 10)
	case !run.Number(x).Known():
		return append(line, unknown...)
	}
	return strconv.AppendFloat(line, x, 'g', -1, 64)
}

func (t table) writeCSV(w io.Writer) error {
	if _, err := fmt.Fprintln(w, strings.Join(t.columns, ",")); err != nil {
		return err
	}
	var line []byte
	for row := range t.rows {
		line = line[:0]
		for column, x := range row {
			line = append(t.appendCell(line, column, x, ""), ',')
		}
		line[len(line)-1] = '\n'
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

// writeJSON writes an array with an object for each row.
func (t table) writeJSON(w io.Writer) error {
	if _, err := io.WriteString(w, "["); err != nil {
		return err
	}
	var line []byte
	opening := "\n    {"
	for row := range t.rows {
		line = append(line[:0], opening...)
		for column, x := range row {
			line = append(append(append(line, '"'), t.columns[column]...), `":`...)
			line = append(t.appendCell(line, column, x, "null"), ',')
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

// described is the summary behind the problem's own words.
type described struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	run.Summary
}

func describe(s *run.Stored) described {
	problem := s.Game.Problem()
	d := described{problem.Name, problem.Description, s.Summary}
	d.Run = run.Text(s.Dir)
	return d
}

func (d described) writeCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll([][]string{
		append([]string{"name", "description"}, run.SummaryColumns...),
		append([]string{text.Cell(d.Name), text.Cell(d.Description)}, d.Cells()...),
	})
}

func (d described) writeJSON(w io.Writer) error {
	var object bytes.Buffer
	if err := run.WriteJSON(&object, d); err != nil {
		return err
	}
	_, err := io.WriteString(w, strings.ReplaceAll(strings.TrimSpace(object.String()), "\n", "\n  "))
	return err
}

// part is a table of either kind.
type part interface {
	writeCSV(io.Writer) error
	writeJSON(io.Writer) error
}

type namedPart struct {
	name string
	part
}

// writeDocument writes one JSON object with a member for each table.
func writeDocument(w io.Writer, parts []namedPart) error {
	opening := "{"
	for _, p := range parts {
		if _, err := fmt.Fprintf(w, "%s\n  %q: ", opening, p.name); err != nil {
			return err
		}
		if err := p.writeJSON(w); err != nil {
			return err
		}
		opening = ","
	}
	_, err := io.WriteString(w, "\n}\n")
	return err
}
