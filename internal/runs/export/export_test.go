package export

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// solved is a game without interaction whose terminal cost depends on x1 alone.
func solved(t *testing.T, dimension int, check bool) *run.Stored {
	game := must(model.NewGame(model.Problem{
		Name: `=HYPERLINK("x")`, Description: "a, \"b\"", Dimension: dimension,
		Cost: model.Cost{Terminal: "0.01*cos(2*pi*x1)"}, Grid: model.Grid{Steps: 2, Agents: 3},
		Solver: model.Solver{SkipCheck: !check},
	}))
	dir := t.TempDir()
	must(job.Complete(t.Context(), dir, game, job.Config{}))
	return must(run.Load(dir))
}

func write(t *testing.T, s *run.Stored, request Request) (omitted []string) {
	t.Helper()
	files, omitted, err := Plan(s, request)
	for _, f := range files {
		if err == nil {
			err = f.Write()
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return omitted
}

func readCSV(path string) [][]string {
	return must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(path))))).ReadAll())
}

// records reads a table of numbers by column name.
func records(path string) []map[string]float64 {
	rows := readCSV(path)
	var all []map[string]float64
	for _, row := range rows[1:] {
		record := map[string]float64{}
		for i, cell := range row {
			if cell != "" {
				record[rows[0][i]] = must(strconv.ParseFloat(cell, 64))
			}
		}
		all = append(all, record)
	}
	return all
}

func TestCSV(t *testing.T) {
	s, dir := solved(t, 2, true), filepath.Join(t.TempDir(), "new", "tables")
	write(t, s, Request{Path: dir})

	paths := records(filepath.Join(dir, "paths.csv"))
	if len(paths) != 3*s.View.Paths.Len() {
		t.Errorf("%d rows for %d paths of 3 nodes", len(paths), s.View.Paths.Len())
	}
	for _, r := range paths {
		path := int(r["path"])
		if !slices.Equal([]float64{r["x1"], r["x2"]}, s.View.Paths.At(path, int(r["node"]))) || r["mass"] != s.View.Paths.Mass[path] || r["t"] != r["node"]/2 {
			t.Fatalf("row %v is not the crowd's, to the bit", r)
		}
	}

	density, total := records(filepath.Join(dir, "density.csv")), 0.0
	for _, r := range density {
		total += r["density"]
	}
	if mean := total / float64(len(density)); math.Abs(mean-1) > 1e-9 {
		t.Errorf("the density's mean over the torus is %g", mean)
	}

	// At the final time the value is the terminal cost, which tells the axes apart.
	final := slices.DeleteFunc(records(filepath.Join(dir, "value.csv")), func(r map[string]float64) bool { return r["t"] != 1 })
	if len(final) == 0 {
		t.Error("no value at the final time")
	}
	for _, r := range final {
		if want := 0.01 * math.Cos(2*math.Pi*r["x1"]); math.Abs(r["value"]-want) > 1e-6 {
			t.Fatalf("row %v, want the value %g", r, want)
		}
	}

	history := records(filepath.Join(dir, "history.csv"))
	if last := history[len(history)-1]; last["objective"] != float64(s.Summary.Objective) {
		t.Errorf("the history ends with %v", last)
	}
	if summary := readCSV(filepath.Join(dir, "summary.csv"))[1]; summary[0] != `'=HYPERLINK("x")` || summary[1] != `a, "b"` {
		t.Errorf("the summary begins with %q", summary[:2])
	}
}

func TestJSONHoldsTheSameAsCSV(t *testing.T) {
	s, dir := solved(t, 1, true), t.TempDir()
	write(t, s, Request{Path: dir})
	write(t, s, Request{Path: filepath.Join(dir, "all.json"), JSON: true})
	var document map[string]json.RawMessage
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "all.json"))), &document); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"paths", "density", "value", "history"} {
		var got []map[string]float64
		if err := json.Unmarshal(document[name], &got); err != nil {
			t.Fatal(name, err)
		}
		if !slices.EqualFunc(got, records(filepath.Join(dir, name+".csv")), func(a, b map[string]float64) bool {
			for column := range a {
				if a[column] != b[column] {
					return false
				}
			}
			return len(a) >= len(b)
		}) {
			t.Errorf("the %s differ", name)
		}
	}
}

func TestWhatCannotBeExported(t *testing.T) {
	s := solved(t, 3, false)
	if omitted := write(t, s, Request{Path: t.TempDir()}); len(omitted) != 2 {
		t.Errorf("in three dimensions, left out %q", omitted)
	}
	for _, request := range []Request{
		{Path: "-", Table: "density"},
		{Path: s.Dir},
		{Path: filepath.Join(s.Dir, "summary.json"), JSON: true},
		{Path: filepath.Join(s.Dir, "checkpoint")},
	} {
		if _, _, err := Plan(s, request); err == nil {
			t.Errorf("%+v was accepted", request)
		}
	}
}

func TestALinkIsFollowedNotReplaced(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target.csv"), filepath.Join(dir, "link.csv")
	os.WriteFile(target, nil, 0o666)
	os.Symlink(target, link)
	write(t, solved(t, 1, false), Request{Path: link, Table: "history"})
	if rows := readCSV(target); len(rows) < 2 || rows[0][0] != "iteration" {
		t.Errorf("the link's target holds %v", rows)
	}
}
