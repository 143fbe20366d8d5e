package tui

import (
	"cmp"
	"image"
	"slices"
	"strconv"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/solver"
)

// maxPins is the number of solves that Compare holds.
const maxPins = 6

// A pinList holds the pinned solves, oldest first. It is an array so that
// scenes can be compared.
type pinList [maxPins]subject

func (p pinList) all() []subject {
	return slices.DeleteFunc(p[:], func(s subject) bool { return s.game == nil })
}

// A column is one solve in Compare.
type column struct {
	renderer
	frame  raster.Window
	pinned bool
	// room is the width of its text.
	textWidth int
}

// compareView sets the pinned solves side by side, and the present one after
// them, on one window and one colour scale.
func (s renderer) compareView() string {
	if s.pins[0].game == nil {
		return note(s.theme, "Nothing is pinned yet. Press + to pin this solve, then change a setting or pick another problem.", s.width, s.height)
	}
	all := s.columns()
	columns := all[max(0, len(all)-max(s.width/narrowestColumn, 1)):]
	shareWindows(columns)
	width := min(s.width/len(columns), s.width/2)
	for i := range columns {
		columns[i].textWidth = width - 2
	}
	labels := differences(columns, max(2, s.height/12))

	// Each column has its labels, one or two maps, and its figures.
	exits := slices.ContainsFunc(columns, column.hasExits)
	figures, rows := make([]string, len(columns)), 0
	for i, c := range columns {
		figures[i] = stack(append([]string{c.figures(exits)}, c.populations(s.height/5)...)...)
		if anarchy := c.anarchy(all); anarchy != "" {
			figures[i] = stack(figures[i], anarchy)
		}
		rows = max(rows, lipgloss.Height(figures[i]))
	}
	height := s.height - len(labels[0]) - rows
	both := height >= twoMapsHeight
	room := chart.MapRoom(width-2, height-2, true)
	if both {
		room = chart.MapRoom(width-2, (height-1)/2, true)
	}
	scale := chart.Scale{Root: true}
	for _, c := range columns {
		scale.Max = max(scale.Max, c.densityScale(c.frame, chart.Fit(room, c.frame.Aspect())).Max)
	}
	blocks := make([]string, len(columns))
	for i, c := range columns {
		var maps []string
		size := chart.Fit(room, c.frame.Aspect())
		if both || !s.comparePaths {
			m := c.densityMap(c.frame, scale, c.node(), size)
			m.Bar, m.BarRoom = true, width-2
			maps = append(maps, s.charts.Map(m, size))
		}
		if both || s.comparePaths {
			maps = append(maps, s.charts.Map(c.pathsMap(c.frame, c.selections(size, c.discrete().Dim == 1), size), size))
		}
		blocks[i] = c.draw(labels[i], stack(maps...), fit(s.theme, figures[i], width-2, rows), image.Pt(min(share(s.width, len(columns), i), width+1), s.height))
	}
	return beside(blocks...)
}

func (s renderer) columns() []column {
	var columns []column
	for _, pin := range s.pins.all() {
		c := column{renderer: s, pinned: true}
		c.subject, c.superseded = pin, false
		columns = append(columns, c)
	}
	if s.snapshot != nil && !slices.Contains(s.pins[:], s.subject) {
		columns = append(columns, column{renderer: s})
	}
	return columns
}

// shareWindows gives the games in open space one window that holds them all.
func shareWindows(columns []column) {
	for i := range columns {
		w := columns[i].window()
		for _, other := range columns {
			if o := other.window(); !w.Bounded() && !o.Bounded() && o.Axes == w.Axes {
				w = w.Cover(o)
			}
		}
		columns[i].frame = w
	}
}

// differences lists for each column the first n settings on which they differ.
func differences(columns []column, n int) [][]string {
	labels := make([][]string, len(columns))
	for _, setting := range columns[0].solved() {
		values := make([]string, len(columns))
		for i, c := range columns {
			values[i] = c.setting(setting.key)
		}
		if len(labels[0]) == n || slices.Min(values) == slices.Max(values) {
			continue
		}
		name := settingName(setting.key)
		if setting.key == diffusionKey {
			name = diffusionSymbol + " ="
		}
		for i, c := range columns {
			labels[i] = append(labels[i], c.line(name, c.theme.Clip(c.theme.Text(text.Clip(values[i], c.textWidth)), c.textWidth-10)))
		}
	}
	return labels
}

// setting is a key's value as it was solved. It is a dash where the engine
// or the kernel does not read the key.
func (c column) setting(key string) string {
	i := slices.IndexFunc(c.solved(), func(s keyValue) bool { return s.key == key })
	switch {
	case i < 0:
		return "-"
	case key == cellsKey:
		return strconv.Itoa(c.game.Cells())
	}
	return cmp.Or(refinedValue(c.snapshot, key), c.solved()[i].value)
}

// A keyValue is a setting of a problem.
type keyValue struct{ key, value string }

// solved lists the column's settings, which are many if it has populations.
func (c column) solved() []keyValue {
	return c.settings.get(c.problem, func() (all []keyValue) {
		for _, setting := range settingsOf(*c.problem) {
			value := setting.Value
			all = append(all, keyValue{setting.Key, value})
		}
		return all
	})
}

func (c column) line(name, value string) string {
	return c.fact(" "+c.theme.Muted.Render(c.theme.Text(name)), value, c.textWidth)
}

// figures go under the maps. They have a line for exits if any column does.
func (c column) figures(exits bool) string {
	t, snapshot := c.theme, c.snapshot
	status := " " + badge(t, string(snapshot.Status))
	switch {
	case c.superseded:
		status = ""
	case c.pinned && snapshot.Status == solver.Solving:
		status = c.line("as of iteration", count(snapshot.Iteration))
	}
	figures := stack(status,
		c.line("objective", c.figure(snapshot.Objective, 7)),
		c.line("mean cost", c.figure(snapshot.MeanCost, 7)),
		c.line("exploitability", c.checked(func(f solver.Figures) float64 { return f.Exploitability }, 2)))
	switch {
	case c.hasExits():
		return stack(figures, c.line("exited", c.exited()))
	case exits:
		return stack(figures, c.line("exited", "-"))
	}
	return figures
}

// populations has each one's mean cost or, where that takes more than so many
// lines, their names.
func (c column) populations(most int) (lines []string) {
	if !c.whole().Mixed() {
		return nil
	}
	keys := c.populationKeys(c.textWidth / 2)
	if len(keys) > most {
		return c.flowKeys(keys, c.textWidth, most)
	}
	for i, p := range c.whole().Crowds() {
		lines = append(lines, c.fact(" "+keys[i], c.theme.Muted.Render("pays ")+c.figure(p.Part.MeanCost, 5), c.textWidth))
	}
	return lines
}

func (c column) draw(labels []string, maps, figures string, size image.Point) string {
	t := c.theme
	p := c.pane(t.Text(c.name), t.Muted.Render("pinned"))
	if !c.pinned {
		p = c.pane(t.Text(c.name), t.Muted.Render("now"))
		p.raised = true
	}
	p.caption = c.timeLabel(c.node())
	height := size.Y - 2 - lipgloss.Height(figures) - len(labels)
	middle := fit(t, centre(maps, size.X-2, height), size.X-2, height)
	return c.withRoomLegend(p).draw(t, stack(append(labels, middle, figures)...), size.X, size.Y)
}
