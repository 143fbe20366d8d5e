package tui

import (
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// sidebar is the parameter panel and, where there is room, facts of the solve.
func (e *editor) sidebar(snapshot *solver.Snapshot, width, height int) string {
	facts := append(e.solve.levelFacts(snapshot), e.facts(snapshot)...)
	rest := len(facts) + 2
	if height-rest < len(e.panelLines())+2 {
		return e.panel(width, height)
	}
	var lines []string
	for _, fact := range facts {
		lines = append(lines, block.Spread(e.theme, " "+e.theme.Muted.Render(fact[0]), fact[1], width-3))
	}
	return block.Stack(e.panel(width, height-rest), block.Pane{Title: "solve"}.Draw(e.theme, block.Stack(lines...), width, rest))
}

func (e *editor) facts(s *solver.Snapshot) [][2]string {
	game := e.solve.At(s).Game
	g := discrete.Of(game)
	functions := [2]string{"basis functions", format.Count(g.Basis.Size())}
	if game.Cells() > 0 {
		facts := [][2]string{
			{"cells", e.theme.Text(format.GridSize(game))}, {e.theme.Text(format.DiffusionSymbol), chart.Number(e.solve.Problem.Diffusion, 4)}, functions,
		}
		if !picture.HasExits(g) {
			return facts
		}
		exited := "-"
		if s != nil {
			exited = chart.Number(s.Exited, format.ExitedDigits)
		}
		return append(facts, [2]string{"exited", exited})
	}
	paths, search, improvable := "-", "-", "-"
	if s != nil {
		paths = format.Count(s.Paths)
		if s.Search != "" {
			search, improvable = e.theme.Text(string(s.Search)), format.Count(s.Improvable)
		}
	}
	return [][2]string{
		{"agents", format.Count(len(g.Mass))}, {"paths", paths}, functions,
		{"search", search}, {"improvable", improvable},
	}
}

// A panelLine is a heading, or the row at an index.
type panelLine struct {
	heading string
	index   int
}

func (e *editor) panelLines() (lines []panelLine) {
	var last schema.Group
	for i, row := range e.rows {
		if group := groupOf(row.Key); group != last {
			lines, last = append(lines, panelLine{string(group), i}), group
		}
		lines = append(lines, panelLine{index: i})
	}
	return lines
}

// visible is the part of the panel that a height holds.
func (e *editor) visible(height int) []panelLine {
	lines := e.panelLines()
	lines = lines[block.FirstVisible(slices.Index(lines, panelLine{index: e.chosen}), len(lines), height):]
	return lines[:min(len(lines), height)]
}

func (e *editor) panel(width, height int) string {
	t := e.theme
	var lines []string
	last, changed := 0, 0
	for _, line := range e.visible(height - 2) {
		if line.heading != "" {
			lines = append(lines, t.Accent.Render(line.heading)+" "+t.Faint.Render(strings.Repeat(t.Track, max(0, width-4-len(line.heading)))))
		} else {
			lines, last = append(lines, e.settingLine(e.rows[line.index], line.index == e.chosen, width-2)), line.index+1
		}
	}
	for _, row := range e.rows {
		if row.value != row.original {
			changed++
		}
	}
	p := block.Pane{Title: "parameters"}
	switch {
	case e.solve.state.Attached:
		p.Caption = "read only"
	case changed > 0:
		p.Caption = "* " + format.Count(changed) + " changed"
	case last < len(e.rows):
		p.Caption = t.Down + " " + format.Count(len(e.rows)-last) + " more"
	}
	return p.Draw(t, block.Stack(lines...), width, height)
}

func (e *editor) settingLine(row settingRow, chosen bool, width int) string {
	t := e.theme
	nameStyle, valueStyle, mark := t.Muted, t.Plain, " "
	owner, own := splitName(row.Key)
	if _, names := schema.Lookup(row.Key); names != nil && owner == "" { // the user chose this name
		nameStyle = t.Special
	}
	if row.value != row.original {
		valueStyle, mark = t.Warn, "*"
	}
	if e.refusal != nil && !e.pending {
		if valueIn(*e.solve.Problem, row.Key) != row.value {
			valueStyle, mark = t.Bad, "!"
		}
	}
	value := t.Text(e.shown(row))
	name, room := t.Text(settingName(row.Key)), width-3-min(lipgloss.Width(value), 5)
	if owner != "" {
		const leastName = 3 // the owner's name is clipped to no fewer columns
		own = t.Text(own)
		name = t.Clip(t.Text(owner), max(room-1-lipgloss.Width(own), leastName)) + " " + own
	}
	name = t.Clip(name, room)
	if chosen {
		return t.Selected.Render(block.Spread(t, t.Pointer+name, value, width-1) + mark)
	}
	return block.Spread(t, " "+nameStyle.Render(name), valueStyle.Render(value), width-1) + valueStyle.Render(mark)
}

// shown is a row's brief value or, for a key that is left out, its default. An arrow
// leads to the value that the solve has put in its place.
func (e *editor) shown(row settingRow) string {
	if e.pending || e.refusal != nil {
		return brief(row)
	}
	row.value = row.Value
	if row.Key == cellsKey && row.LeftOut {
		row.value = strconv.Itoa(e.solve.Given.Cells())
	}
	switch now := format.RefinedValue(e.solve.Snapshot, row.Key); {
	case now != "" && now != row.value && row.Numeric:
		return brief(row) + "→" + now
	case now != "" && now != row.value:
		return "→" + now
	case row.LeftOut && row.Numeric:
		return leftOut + " " + row.value
	}
	return brief(row)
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
func (e *editor) explanation(withValue bool) string {
	const longest = 24
	t, row := e.theme, e.rows[e.chosen]
	line := t.Accent.Render(t.Text(row.Key))
	if withValue {
		line += " = " + t.Clip(t.Text(e.shown(row)), longest)
	}
	if row.value != row.original {
		row.value = row.original
		line += t.Warn.Render(" (was " + t.Clip(t.Text(brief(row)), longest) + ")")
	}
	if groupOf(row.Key) == schema.Grid && !row.LeftOut {
		row.Help += " Type " + leftOut + " to leave it out."
	}
	return line + " " + t.Muted.Render(t.Text(row.Help))
}

// showNotes shows in full all that the solve has to say.
func (e *editor) showNotes(ofFile []string) {
	s := e.solve
	notes := append([]string{s.Problem.Description, s.state.Notice}, ofFile...)
	if e.refusal != nil {
		notes = append(notes, "Not applied: "+e.refusal.Error())
	}
	warnings := s.Game.Warnings()
	if s.Snapshot != nil {
		notes, warnings = append(notes, s.Snapshot.Message, describeError(s.Snapshot)), s.Snapshot.Warnings
		for _, note := range s.Snapshot.Notes {
			notes = append(notes, "Note: "+note)
		}
	}
	for _, warning := range warnings {
		notes = append(notes, "Warning: "+warning)
	}
	if len(warnings) == 0 {
		notes = append(notes, "There are no warnings.")
	}
	if s.state.Dir != "" {
		notes = append(notes, "Recorded in "+s.state.Dir)
	}
	e.dialogs.box = &dialog{title: "messages", text: slices.DeleteFunc(notes, func(note string) bool { return note == "" })}
}
