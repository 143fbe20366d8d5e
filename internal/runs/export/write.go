package export

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// described is the summary behind the problem's own words.
type described struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	results.Summary
	populations []string
}

func describe(s *run.Stored) described {
	problem := s.Game.Problem()
	d := described{problem.Name, problem.Description, s.Summary, discrete.Of(s.Game).PopulationNames()}
	d.Run = results.Text(s.Dir)
	return d
}

func (d described) WriteCSV(w io.Writer) error {
	return csv.NewWriter(w).WriteAll([][]string{
		append([]string{"name", "description"}, results.SummaryColumns(d.populations)...),
		append([]string{text.Cell(d.Name), text.Cell(d.Description)}, d.Row(d.populations)...),
	})
}

func (d described) WriteJSON(w io.Writer) error {
	var object bytes.Buffer
	if err := disk.WriteJSON(&object, d); err != nil {
		return err
	}
	_, err := io.WriteString(w, strings.ReplaceAll(strings.TrimSpace(object.String()), "\n", "\n  "))
	return err
}

// part is a table of either kind.
type part interface {
	WriteCSV(io.Writer) error
	WriteJSON(io.Writer) error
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
		if err := p.WriteJSON(w); err != nil {
			return err
		}
		opening = ","
	}
	_, err := io.WriteString(w, "\n}\n")
	return err
}
