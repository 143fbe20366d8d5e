package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

// products has the objective a·b. Its second run has stalled, and its last
// has not begun.
func products() sweep.Table {
	table := sweep.Table{Name: "study", Keys: []string{"a", "b"}}
	for _, a := range []int{100, 1, 10} {
		for _, b := range []int{2, 3} {
			table.Rows = append(table.Rows, sweep.Row{
				Values: []string{strconv.Itoa(a), strconv.Itoa(b)}, Status: "converged",
				Objective: float64(a * b), Exploitability: math.NaN(),
			})
		}
	}
	table.Rows[1].Status = "stalled"
	table.Rows[5].Status, table.Rows[5].Objective = sweep.Pending, math.NaN()
	return table
}

func sweepRow(t *testing.T, against ...string) sheet.Row {
	t.Helper()
	figures, err := Sweep(products(), against)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := names(figures), "objective primal_residual iterations seconds"; got != want {
		t.Errorf("figures %s, want %s", got, want)
	}
	return page(t, figures, "objective").Rows[0]
}

func TestSweepOfTwoKeysIsAHeatmap(t *testing.T) {
	row := sweepRow(t)
	p := row.Panels[0]
	if m := p.Heat.Image; m.At(0, 1) != 3 || m.At(1, 0) != 20 || m.At(2, 1) != 300 || !math.IsNaN(m.At(1, 1)) {
		t.Errorf("cells %v", m.Values)
	}
	if !slices.Equal(row.X.Names, []sheet.Text{"1", "10", "100"}) || !slices.Equal(p.Lines[0].Points, []sheet.Point{{X: 2, Y: 1}}) {
		t.Errorf("names %v, crosses %v", row.X.Names, p.Lines[0].Points)
	}
}

func TestSweepAgainstOneKeyHasALineForEachOfTheOther(t *testing.T) {
	row := sweepRow(t, "a")
	line := row.Panels[0].Lines[0]
	if want := []sheet.Point{{X: 1, Y: 2}, {X: 10, Y: 20}, {X: 100, Y: 200}}; line.Label != "b = 2" || !slices.Equal(line.Points, want) {
		t.Errorf("%s: %v", line.Label, line.Points)
	}
	if row.X.Scale != sheet.Log || sweepRow(t, "b").X.Scale != sheet.Linear {
		t.Error("only a is spaced by ratios")
	}
}

func TestSweepRefusals(t *testing.T) {
	begun := products()
	begun.Rows = begun.Rows[5:]
	for want, c := range map[string]struct {
		table   sweep.Table
		against []string
	}{
		`unknown key of the sweep "sigma"`: {products(), []string{"sigma"}},
		"two different":                    {products(), []string{"a", "a"}},
		"has a result yet":                 {begun, nil},
	} {
		if _, err := Sweep(c.table, c.against); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
