package model

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

var update = flag.Bool("update", false, "rewrite the manual's table of keys")

func page(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// describe is the cell that says what a key takes.
func describe(e *entry) string {
	if e.choices != nil {
		return "`" + strings.Join(e.choices(), "`, `") + "`"
	}
	kind := "text"
	switch e.field(new(Problem{Populations: []Population{{}}}.fork())).(type) {
	case expression, region:
		kind = "formula"
	case expressions:
		kind = "list of formulas"
	case number:
		kind = "number"
	case numbers:
		kind = "number or list"
	case integer[int], integer[int64]:
		kind = "whole number"
	case integers:
		kind = "list of whole numbers"
	case rows, intervals:
		kind = "list of lists of numbers"
	}
	if e.span != (span{}) {
		kind += ", " + e.span.String()
	}
	return kind
}

func TestTheManualListsTheSettingsTable(t *testing.T) {
	const begin, end = "<!-- keys -->\n", "<!-- end of keys -->"
	want := "| key | takes | default | means |\n|---|---|---|---|\n"
	named := Problem{Populations: []Population{{Name: "NAME"}}}
	for _, row := range named.entries() {
		e := &row
		if e.inherited != nil {
			continue
		}
		e.key = strings.Replace(e.key, "minds.NAME", "minds.OTHER", 1)
		standard := e.standard
		if standard != "" && e.standardFor == nil && e.key != "dimension" {
			standard = "`" + standard + "`"
		} else if e.key == "dimension" {
			standard = "required"
		}
		want += fmt.Sprintf("| `%s` | %s | %s | %s |\n", e.key, describe(e), standard, e.help)
		if e.key == "horizon" {
			want += "| `parameters.NAME` | number | | A constant for any formula, and a setting of its own. |\n"
		}
	}
	want += "| `populations.NAME.initial.*`, `populations.NAME.cost.*` | as above | the file's own | The population's starts and costs. |\n"
	before, rest, _ := strings.Cut(page(t, "problem-file.md"), begin)
	got, after, _ := strings.Cut(rest, end)
	if *update {
		if err := os.WriteFile("../docs/problem-file.md", []byte(before+begin+want+end+after), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Error("docs/problem-file.md is out of date: run go test ./model -run Manual -update")
	}
}

func TestEveryDefaultIsValid(t *testing.T) {
	for _, e := range table {
		if e.standard != "" && e.standardFor == nil {
			if _, err := (Problem{}).With(e.key, e.standard); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestTheManualsProblemsAreValid(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(page(t, "problem-file.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("no examples")
	}
	for _, block := range blocks {
		p, err := Parse([]byte(block[1]))
		if err == nil {
			err = p.Validate()
		}
		if err != nil {
			t.Errorf("%v in\n%s", err, block[1])
		}
	}
}

func TestTheManualStatesTheLimits(t *testing.T) {
	limits := strings.NewReplacer(",", "", ".0 ", " ").Replace(page(t, "problem-file.md"))
	size := func(n int64) string { return strings.Replace(text.Bytes(n), ".0 ", " ", 1) }
	want := []string{
		"problem file | " + size(maxProblemFile), "points file | " + size(maxPointsFile), "agents and cells | " + size(maxMemory),
		fmt.Sprintf("%d characters nested %d deep", formula.MaxLength, formula.MaxDepth),
		fmt.Sprintf("%d on the torus %d in space", maxTorusDimension, maxDimension),
	}
	for row, limit := range map[string]int{
		"parameters": maxParameters, "populations": maxPopulations, "characters of a population's name": maxPopulationName,
		"`grid.steps`": maxSteps, "`rbf`": maxBasis, "of `formula`": maxFormulaBasis,
		"`kernel.features`": maxFeatures, "a `hat`": maxHatWidth,
	} {
		want = append(want, row+" | "+strconv.Itoa(limit)+" |")
	}
	for _, perAxis := range []int{100, 500, 1000} {
		auto := Problem{Dimension: 2, Kernel: Kernel{Mu: 1}, Grid: Grid{Agents: perAxis}}
		pdhg := auto
		pdhg.Solver.Method = "pdhg"
		want = append(want, fmt.Sprintf("| %d | %s | %s |", perAxis*perAxis, size(auto.Memory()), size(pdhg.Memory())))
	}
	for _, row := range want {
		if !strings.Contains(limits, row) {
			t.Errorf("docs/problem-file.md lacks %q", row)
		}
	}
}
