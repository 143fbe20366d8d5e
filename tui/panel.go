package tui

import (
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/solver"
)

// sidebar is the parameter panel and, where there is room, facts of the solve.
func (d *dashboard) sidebar(width, height int) string {
	facts := d.facts()
	rest := len(facts) + 2
	if height-rest < len(d.editor.rows)+2 {
		return d.panel(width, height)
	}
	var lines []string
	for _, fact := range facts {
		lines = append(lines, spread(d.theme, " "+d.theme.Muted.Render(fact[0]), fact[1], width-3))
	}
	return stack(d.panel(width, height-rest), pane{title: "solve"}.draw(d.theme, stack(lines...), width, rest))
}

func (d *dashboard) facts() [][2]string {
	g := d.game()
	paths, search, improvable := "-", "-", "-"
	if s := d.current(); s != nil {
		paths = count(s.Paths)
		if s.Search != "" {
			search, improvable = d.theme.Text(string(s.Search)), count(s.Improvable)
		}
	}
	return [][2]string{
		{"agents", count(len(g.Mass))}, {"paths", paths}, {"basis functions", count(g.Basis.Size())},
		{"search", search}, {"improvable", improvable},
	}
}

// current is the snapshot that the charts show, if it is of the present solve.
func (d *dashboard) current() *solver.Snapshot {
	if d.solve == nil || d.editor.pending() {
		return nil
	}
	if p := d.charts(); p != nil && d.screen == solveScreen && !p.scene.superseded && p.scene.game == d.solve.game {
		return p.scene.snapshot
	}
	return d.solve.snapshot
}

func (d *dashboard) panel(width, height int) string {
	t, e := d.theme, &d.editor
	first := firstVisible(e.chosen, len(e.rows), height-2)
	last := min(first+height-2, len(e.rows))
	var lines []string
	changed := 0
	for i, row := range e.rows {
		if row.value != row.original {
			changed++
		}
		if i >= first && i < last {
			lines = append(lines, d.settingLine(row, i == e.chosen, width-2))
		}
	}
	p := pane{title: "parameters"}
	switch {
	case d.solve.state.Attached:
		p.caption = "read only"
	case changed > 0:
		p.caption = "* " + count(changed) + " changed"
	case last < len(e.rows):
		p.caption = t.Down + " " + count(len(e.rows)-last) + " more"
	}
	return p.draw(t, stack(lines...), width, height)
}

func (d *dashboard) settingLine(row settingRow, chosen bool, width int) string {
	t := d.theme
	nameStyle, valueStyle, mark := t.Muted, t.Plain, " "
	if strings.HasPrefix(row.Key, parameterPrefix) {
		nameStyle = t.Special
	}
	if row.value != row.original {
		valueStyle, mark = t.Warn, "*"
	}
	if d.editor.refusal != nil && !d.editor.pending() {
		if solved, _ := d.solve.problem.Get(row.Key); solved != row.value {
			valueStyle, mark = t.Bad, "!"
		}
	}
	value := t.Text(brief(row))
	name := t.Clip(t.Text(settingName(row.Key)), width-3-min(lipgloss.Width(value), 5))
	if chosen {
		return t.Selected.Render(spread(t, t.Pointer+name, value, width-1) + mark)
	}
	return spread(t, " "+nameStyle.Render(name), valueStyle.Render(value), width-1) + valueStyle.Render(mark)
}

// brief is a value without the digits or the length that the panel has no room for.
func brief(row settingRow) string {
	const longest = 200
	if v, err := strconv.ParseFloat(row.value, 64); err == nil && row.Numeric && !row.Integer {
		return chart.Number(v, 4)
	}
	return row.value[:min(len(row.value), longest)]
}

// explanation is the line about the chosen setting.
func (d *dashboard) explanation() string {
	const longest = 24
	t, row := d.theme, d.editor.rows[d.editor.chosen]
	line := t.Accent.Render(t.Text(row.Key))
	if d.layout().sidebar.Empty() {
		line += " = " + t.Clip(t.Text(brief(row)), longest)
	}
	if row.value != row.original {
		row.value = row.original
		line += t.Warn.Render(" (was " + t.Clip(t.Text(brief(row)), longest) + ")")
	}
	return line + " " + t.Muted.Render(t.Text(row.Help))
}
