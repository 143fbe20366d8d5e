package figure

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

// measure is a column of a sweep's table that can be drawn.
type measure struct {
	name  string
	scale sheet.Scale
	of    func(sweep.Row) float64
}

var measures = []measure{
	{"objective", sheet.Linear, func(r sweep.Row) float64 { return r.Objective }},
	{"exploitability", sheet.Log, func(r sweep.Row) float64 { return r.Exploitability }},
	{"primal_residual", sheet.Log, func(r sweep.Row) float64 { return r.PrimalResidual }},
	{"iterations", sheet.Linear, func(r sweep.Row) float64 { return float64(r.Iterations) }},
	{"seconds", sheet.Linear, func(r sweep.Row) float64 { return r.Seconds }},
}

// maxPanels is the most heatmaps in one figure of a sweep.
const maxPanels = 24

// study is a sweep arranged for drawing.
type study struct {
	sweep.Table
	against []key
	// groups holds the rows that have ended, by their values of the other keys.
	groups []group
}

type group struct {
	label sheet.Text
	rows  []sweep.Row
}

// key is a varied key with its distinct values: ascending if they are all
// numbers, and otherwise in the sweep's order.
type key struct {
	name    string
	column  int
	values  []string
	numbers []float64
}

// Sweep lists the figures of a sweep: lines against one key, or heatmaps
// against two. By default the keys are the first two that take several values.
// Each combination of the other keys gets a line, or a heatmap, of its own.
func Sweep(table sweep.Table, against []string) ([]Figure, error) {
	s := study{Table: table}
	if err := s.choose(against); err != nil {
		return nil, err
	}
	s.group()
	switch n := len(s.groups); {
	case n == 0:
		return nil, errors.New("no run of the sweep has a result yet")
	case len(s.against) == 1 && n > sheet.MaxSeries:
		return nil, fmt.Errorf("the other keys would make %d lines, and %d fit; give --against two keys", n, sheet.MaxSeries)
	case n > maxPanels:
		return nil, fmt.Errorf("the other keys would make %d heatmaps, and %d fit; give --against the keys with the most values", n, maxPanels)
	}
	draw := s.lines
	if len(s.against) == 2 {
		draw = s.heatmaps
	}
	var figures []Figure
	for _, m := range measures {
		if slices.ContainsFunc(s.Rows, func(r sweep.Row) bool { return hasResult(r) && !math.IsNaN(m.of(r)) }) {
			figures = append(figures, Figure{m.name, func() sheet.Page {
				return sheet.Page{Rows: []sheet.Row{draw(m)}, Columns: columns}
			}})
		}
	}
	return figures, nil
}

func hasResult(r sweep.Row) bool {
	return !math.IsNaN(r.Objective) && r.Status != string(solver.Solving)
}

func (s *study) choose(names []string) error {
	if len(names) > 2 || len(names) == 2 && names[0] == names[1] {
		return errors.New("--against takes one key, or two different ones")
	}
	for _, name := range names {
		column := slices.Index(s.Keys, name)
		if column < 0 {
			return unknown("key of the sweep", name, s.Keys)
		}
		s.against = append(s.against, s.key(column))
	}
	if len(names) > 0 {
		return nil
	}
	for column := range s.Keys {
		if k := s.key(column); len(k.values) > 1 && len(s.against) < 2 {
			s.against = append(s.against, k)
		}
	}
	if len(s.against) == 0 {
		if len(s.Keys) == 0 {
			return errors.New("the sweep varies no key")
		}
		s.against = []key{s.key(0)}
	}
	return nil
}

func (s *study) key(column int) key {
	k := key{name: s.Keys[column], column: column}
	number := map[string]float64{}
	numeric := true
	for _, r := range s.Rows {
		value := r.Values[column]
		if _, seen := number[value]; !seen {
			v, err := strconv.ParseFloat(value, 64)
			number[value], numeric = v, numeric && err == nil && scalar.Finite(v)
			k.values = append(k.values, value)
		}
	}
	if numeric {
		slices.SortStableFunc(k.values, func(a, b string) int { return cmp.Compare(number[a], number[b]) })
		for _, value := range k.values {
			k.numbers = append(k.numbers, number[value])
		}
	}
	return k
}

func (s *study) group() {
	index := map[string]int{}
	for _, r := range s.Rows {
		if !hasResult(r) {
			continue
		}
		var exact, shown []string
		for column, name := range s.Keys {
			if !slices.ContainsFunc(s.against, func(k key) bool { return k.column == column }) {
				exact, shown = append(exact, strconv.Quote(r.Values[column])), append(shown, name+" = "+rounded(r.Values[column]))
			}
		}
		id := strings.Join(exact, "")
		if _, seen := index[id]; !seen {
			index[id] = len(s.groups)
			s.groups = append(s.groups, group{label: sheet.Plain(strings.Join(shown, ", "))})
		}
		s.groups[index[id]].rows = append(s.groups[index[id]].rows, r)
	}
}

// rounded shortens a value if it is a number with many digits.
func rounded(value string) string {
	if v, err := strconv.ParseFloat(value, 64); err == nil && len(value) > 7 {
		return short(v)
	}
	return value
}

func (k key) place(r sweep.Row) int { return slices.Index(k.values, r.Values[k.column]) }

// cells is an axis with one named place for each value.
func (k key) cells() sheet.Axis {
	axis := sheet.Axis{Label: sheet.Plain(k.name)}
	if k.name == "diffusion" {
		axis.Label += " " + sheet.Math("ν = σ²/2")
	}
	for _, value := range k.values {
		axis.Names = append(axis.Names, sheet.Plain(rounded(value)))
	}
	return axis
}

// logarithmic says whether the numbers are spaced by ratios more than by
// differences: their median is then nearer to the ends' geometric mean.
func (k key) logarithmic() bool {
	const decade = 10 // within which the two spacings look alike
	n := len(k.numbers)
	if n < 3 || k.numbers[0] <= 0 || k.numbers[n-1] < decade*k.numbers[0] {
		return false
	}
	lo, hi, median := k.numbers[0], k.numbers[n-1], (k.numbers[(n-1)/2]+k.numbers[n/2])/2
	return median < (math.Sqrt(lo*hi)+(lo+hi)/2)/2
}

// axis is the measure's scale, which is linear if a logarithm would hide a run.
func (s *study) axis(m measure) sheet.Axis {
	axis := sheet.Axis{Label: sheet.Plain(strings.ReplaceAll(m.name, "_", " ")), Scale: m.scale}
	if slices.ContainsFunc(s.Rows, func(r sweep.Row) bool { return hasResult(r) && m.of(r) <= 0 }) {
		axis.Scale = sheet.Linear
	}
	return axis
}

// crosses marks the runs of a group that did not converge.
func (g group) crosses(place func(sweep.Row) sheet.Point) []sheet.Line {
	line := sheet.Line{Label: "not converged", Colour: sheet.Red, Marker: sheet.Cross, Radius: 2.6}
	for _, r := range g.rows {
		if r.Status != string(solver.Converged) {
			line.Points = append(line.Points, place(r))
		}
	}
	if len(line.Points) == 0 {
		return nil
	}
	return []sheet.Line{line}
}

func (s *study) lines(m measure) sheet.Row {
	k := s.against[0]
	row := sheet.Row{X: k.cells(), Y: s.axis(m)}
	x := func(place int) float64 { return float64(place) }
	if k.numbers != nil {
		row.X.Names, x = nil, func(place int) float64 { return k.numbers[place] }
	}
	if k.logarithmic() {
		row.X.Scale = sheet.Log
	}
	var lines, crosses []sheet.Line
	for i, g := range s.groups {
		line := sheet.Line{Label: g.label, Marker: sheet.Dot, Radius: min(1.8, max(0.6, 50/float64(len(k.values))))}
		line.Colour, line.Dashed = sheet.Series(i)
		if k.numbers != nil {
			line.Width = curveWidth
		}
		for place := range k.values {
			line.Points = append(line.Points, sheet.Point{X: x(place), Y: math.NaN()})
		}
		for _, r := range g.rows {
			line.Points[k.place(r)].Y = m.of(r)
		}
		lines = append(lines, line)
		crosses = append(crosses, g.crosses(func(r sweep.Row) sheet.Point { return line.Points[k.place(r)] })...)
	}
	row.Panels = []sheet.Panel{{Title: sheet.Plain(s.Name), Lines: append(lines, crosses...)}}
	return row
}

func (s *study) heatmaps(m measure) sheet.Row {
	across, up := s.against[0], s.against[1]
	nx, ny := len(across.values), len(up.values)
	row := sheet.Row{X: across.cells(), Y: up.cells(), Colour: s.axis(m)}
	for _, g := range s.groups {
		image := raster.Image{NX: nx, NY: ny, Values: slices.Repeat([]float64{math.NaN()}, nx*ny)}
		for _, r := range g.rows {
			image.Values[across.place(r)*ny+up.place(r)] = m.of(r)
		}
		row.Panels = append(row.Panels, sheet.Panel{
			Title: sheet.Plain(s.Name), Subtitle: g.label,
			Heat: sheet.Heat{
				Image: image, Cells: true,
				Min: picture.Point{X: -0.5, Y: -0.5}, Max: picture.Point{X: float64(nx) - 0.5, Y: float64(ny) - 0.5},
			},
			Lines: g.crosses(func(r sweep.Row) sheet.Point {
				return sheet.Point{X: float64(across.place(r)), Y: float64(up.place(r))}
			}),
		})
	}
	return row
}
