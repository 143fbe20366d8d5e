package figure

import (
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

// kind is one figure of a scene. A nil applies means always.
type kind struct {
	name    string
	page    func(*Scene) sheet.Page
	applies func(*Scene) bool
}

var kinds = []kind{
	{"overview", (*Scene).overview, nil},
	{"initial", single((*Scene).initial), nil},
	{"terminal", each((*Scene).terminal), nil},
	{"running", each((*Scene).running), (*Scene).hasRunning},
	{"kernel", single((*Scene).kernel), (*Scene).hasKernel},
	{"kernel-xy", single((*Scene).kernelSquare), func(s *Scene) bool { return s.flat && s.hasKernel() }},
	{"kernel-sections", single((*Scene).kernelSections), func(s *Scene) bool { return s.flat && s.hasKernel() && len(s.subjects) > 1 }},
	{"paths", single((*Scene).paths), nil},
	{"paths-time", single((*Scene).pathsInTime), func(s *Scene) bool { return !s.flat }},
	{"density", single((*Scene).density), nil},
	{"profiles", single((*Scene).profiles), func(s *Scene) bool { return s.flat }},
	{"snapshots", (*Scene).snapshots, func(s *Scene) bool { return !s.flat }},
	{"value", each((*Scene).value), (*Scene).hasValue},
	{"inside", single((*Scene).inside), (*Scene).hasExits},
	{"series", (*Scene).series, func(s *Scene) bool { return s.seriesNames() != nil }},
	{"convergence", (*Scene).convergence, nil},
}

// Figures lists the figures that the scene has, with one for each named function that
// all its runs hold.
func (s *Scene) Figures() []Figure {
	var figures []Figure
	for _, k := range kinds {
		if k.applies == nil || k.applies(s) {
			figures = append(figures, Figure{k.name, func() sheet.Page { return k.page(s) }})
		}
	}
	for _, name := range s.subjects[0].View.FunctionNames() {
		if s.all(func(sub subject) bool { return slices.Contains(sub.View.FunctionNames(), name) }) {
			figures = append(figures, Figure{name, func() sheet.Page { return single(namedFunction(name))(s.apart()) }})
		}
	}
	return figures
}

// Together is one page of those of the named figures that the scene has, if any.
func (s *Scene) Together(names []string) (page sheet.Page, ok bool) {
	figures := s.Figures()
	for _, name := range names {
		if i := slices.IndexFunc(figures, func(f Figure) bool { return f.Name == name }); i >= 0 {
			part := figures[i].Page()
			page.Rows, page.Columns = append(page.Rows, part.Rows...), max(page.Columns, part.Columns)
		}
	}
	if page.Rows == nil {
		return page, false
	}
	// One run's title stands once.
	if first := page.Rows[0].Panels; len(first) == 1 {
		for _, row := range page.Rows[1:] {
			if p := row.Panels; len(p) == 1 && p[0].Title == first[0].Title && p[0].Subtitle == first[0].Subtitle {
				p[0].Title, p[0].Subtitle = "", ""
			}
		}
	}
	return page, true
}

func single(row func(*Scene) sheet.Row) func(*Scene) sheet.Page {
	return func(s *Scene) sheet.Page { return sheet.Page{Rows: []sheet.Row{row(s)}, Columns: columns} }
}

// stack puts rows under each other, with the runs' titles on the first alone.
func stack(rows ...sheet.Row) sheet.Page {
	for _, row := range rows[1:] {
		for i := range row.Panels {
			row.Panels[i].Title, row.Panels[i].Subtitle = "", ""
		}
	}
	return sheet.Page{Rows: rows}
}

func (s *Scene) hasRunning() bool {
	return !s.apart().all(func(sub subject) bool { return sub.game.Running == nil })
}

func (s *Scene) hasKernel() bool {
	return !s.all(func(sub subject) bool { return sub.game.Basis.Size() == 0 })
}

// hasValue requires u of the very state that is drawn, which must be finite.
func (s *Scene) hasValue() bool {
	return s.apart().all(func(sub subject) bool {
		u, f := sub.solution.Part.Value, sub.Snapshot.Figures
		return u != nil && u.Iteration == f.Iteration && scalar.Finite(f.Objective+f.PrimalResidual+f.DualResidual)
	})
}

// overview has the rows of the paper's two comparisons and, with exits, the share inside.
func (s *Scene) overview() sheet.Page {
	var rows []sheet.Row
	if s.hasKernel() {
		rows = append(rows, s.kernel())
	}
	if s.flat {
		rows = append(rows, s.paths(), s.density(), s.profiles())
	} else {
		rows = append(rows, s.pathsInTime(), s.paths(), s.density())
	}
	if s.hasExits() {
		rows = append(rows, s.inside())
	}
	return stack(rows...)
}

// snapshots has a line of panels for each run, all on one colour scale.
func (s *Scene) snapshots() sheet.Page {
	const moments = 5
	row := s.densityPlane(anyTime)
	for _, sub := range s.subjects {
		for i := range moments {
			t := sub.game.Horizon * float64(i) / (moments - 1)
			p := sub.densityPanel(t)
			p.Title, p.Subtitle, p.Regions = sub.title(), sub.clock(short(t)), sub.room()
			row.Panels = append(row.Panels, p)
		}
	}
	return sheet.Page{Rows: []sheet.Row{row}, Columns: moments}
}

func (sub subject) clock(t string) sheet.Text {
	return sub.withStatus(string(timeIs(t)))
}

func timeIs(t string) sheet.Text { return sheet.Math("t") + sheet.Plain(" = "+t) }

// Film is the moving crowd, as pages of one layout and on fixed scales.
func (s *Scene) Film() iter.Seq[sheet.Page] {
	const frames = 41
	film := sheet.Row{X: s.space(0), Y: sheet.Axis{Label: sheet.Math("m(x, t)"), Zero: true}}
	if !s.flat {
		film = s.densityPlane(anyTime)
	}
	for i := range frames {
		for _, sub := range s.subjects {
			t := min(s.horizon*float64(i)/(frames-1), sub.game.Horizon)
			p := sub.filmPanel(t)
			p.Title, p.Subtitle, p.Regions = sub.title(), sub.clock(fixed(t, s.horizon)), sub.room()
			film.Panels = append(film.Panels, p)
		}
	}
	film = film.Fitted()
	return func(yield func(sheet.Page) bool) {
		for panels := range slices.Chunk(film.Panels, len(s.subjects)) {
			row := film
			row.Panels = panels
			if !yield(sheet.Page{Rows: []sheet.Row{row}, Columns: columns}) {
				return
			}
		}
	}
}

func (sub subject) filmPanel(t float64) sheet.Panel {
	var p sheet.Panel
	if sub.game.Dim > 1 {
		p = sub.densityPanel(t)
	}
	p.Lines = sub.overlay(func(c subject) []sheet.Line {
		agents := c.agents(shown(c.solution.Paths, maxPaths/c.among()), t, sheet.Blue, "")
		if c.game.Dim == 1 {
			return append(agents, c.curve(c.density, t, sheet.Green))
		}
		return agents
	})
	return p
}

// fixed writes t with the decimals that suit the horizon, so that a running
// clock keeps its width.
func fixed(t, horizon float64) string {
	return strconv.FormatFloat(t, 'f', max(0, 2-int(math.Floor(math.Log10(horizon)))), 64)
}
