package sweep

import (
	"encoding/csv"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/results"
)

func TestEverySummaryFieldIsAColumn(t *testing.T) {
	summary := results.Summary{
		Steps: 52, GridAgents: 14, Modes: 15, Rule: "trapezoid", Placement: "centred", DiscretisationError: 2.5e-4,
		Status: "stalled", Message: "m", Method: "auto", Iterations: 1, Seconds: 2, Objective: 0.1 + 1e-16, LowerBound: -4,
		PrimalResidual: 5, DualResidual: 6, Exploitability: 7, Search: "local", KernelError: 8,
		Agents: 9, Paths: 10, MeanCost: 11, Cells: 12, Exited: 0.25, Warnings: []string{"w"}, Run: "/r", Version: "v",
		Errors: results.Errors{MeanCost: 13, Exited: 14}, Notes: []string{"n"},
	}
	columns := results.SummaryColumns(nil)
	data, _ := json.Marshal(summary)
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(data, &fields); err != nil {
		t.Fatal(err)
	}
	var errors map[string]json.RawMessage
	if err := json.Unmarshal(fields["errors"], &errors); err != nil {
		t.Fatal(err)
	}
	delete(fields, "errors")
	for name, value := range errors {
		fields["errors."+name] = value
	}
	if names := slices.Sorted(maps.Keys(fields)); !slices.Equal(names, slices.Sorted(slices.Values(columns))) {
		t.Fatalf("the summary has %v, the table %v", names, columns)
	}
	for i, cell := range summary.Row(nil) {
		if want := strings.Trim(string(fields[columns[i]]), `["]`); cell != want {
			t.Errorf("%s: got %s, want %s", columns[i], cell, want)
		}
	}
}

func TestTasksThatEndTogetherLoseNoRow(t *testing.T) {
	axis, _ := ParseAxis("k=1..16")
	s := &store{dir: t.TempDir(), manifest: manifest{Axes: axes{axis}}}
	var tasks sync.WaitGroup
	for i := range axis.Values {
		tasks.Go(func() {
			s.fail(i, "=1+1")
			if err := s.refreshTable(); err != nil {
				t.Error(err)
			}
		})
	}
	tasks.Wait()
	data, _ := os.ReadFile(s.path(tableFile))
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil || len(rows) != 17 {
		t.Fatalf("%v in\n%s", err, data)
	}
	for i, row := range rows[1:] {
		if row[0] != axis.Values[i] || row[1] != Failed || !slices.Contains(row, "'=1+1") {
			t.Errorf("row %d is %q", i, row)
		}
	}
}
