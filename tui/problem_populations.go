package tui

import (
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/model"
)

// startsRow shows where several populations start, and what they share.
func (s renderer) startsRow(height int) string {
	panes := []func(width, height int) string{s.startsPane}
	if s.noEquations && s.roomSettings() != nil {
		panes = append(panes, s.roomPane)
	}
	if s.discrete().Basis.Size() > 0 && (len(panes) == 1 || s.width >= widePanesWidth) {
		panes = append(panes, s.cached("kernel section", s.sectionPane))
	}
	return row(s.width, height, panes...)
}

// formulasRow shows what each population pays, and whom it minds.
func (s renderer) formulasRow(height int) string {
	if s.discrete().Basis.Size() == 0 {
		return s.formulasPane(s.width, height)
	}
	minds := stack(s.minds(s.width/2 - 2)...)
	right := min(max(lipgloss.Width(minds)+3, narrowestPane), s.width*2/3)
	return beside(s.formulasPane(s.width-right, height), pane{title: "minds", caption: "row feels column"}.draw(s.theme, minds, right, height))
}

// startsPane shows where the populations start.
func (s renderer) startsPane(width, height int) string {
	if s.discrete().Dim > 1 {
		return s.startPane(width, height)
	}
	w := s.window()
	series := s.populationSeries(func(c picture.Solution) [][]picture.Point { return curve(c.Initial(w, 2*width, 1)) })
	return s.drawProfiles(pane{title: "start M"}, curves(w, series...), nil, width, height)
}

// minds is the factor on the kernel with which each population feels each.
func (s renderer) minds(width int) []string {
	const leastName = 4
	populations := s.discrete().Populations
	longest := max(width/(len(populations)+1), leastName)
	rows := [][]string{{""}}
	for i, key := range s.populationKeys(longest) {
		rows[0] = append(rows[0], s.theme.Clip(s.theme.Text(populations[i].Name), longest))
		cells := []string{key}
		for _, weight := range populations[i].Minds {
			cells = append(cells, chart.Number(weight, 3))
		}
		rows = append(rows, cells)
	}
	return indented(s.table(rows, width))
}

// formulasPane lists each population's costs as they are written, but for defaults.
func (s renderer) formulasPane(width, height int) string {
	const longest = 1000
	t, get := s.theme, valuesOf(*s.problem)
	var lines []string
	for i, key := range s.populationKeys(width / 3) {
		items := []string{key}
		prefix := populationPrefix + tomlfile.KeyPart(s.discrete().Populations[i].Name) + "."
		for _, cost := range costFunctions {
			formula := get(prefix + cost.key)
			if usual, _ := (model.Problem{}).Get(cost.key); formula != usual && formula != "" {
				items = append(items, wrap(t.Plain, t.Muted.Render(cost.symbol+" = ")+t.Text(text.Clip(formula, longest)), width-4)...)
			}
		}
		lines = append(lines, flow(items, width-4)...)
	}
	p := pane{title: "costs", caption: "n draws them"}
	if len(lines) > height-2 {
		p.caption = "more in the panel"
	}
	return p.draw(t, stack(indented(lines)...), width, height)
}
