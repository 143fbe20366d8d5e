package view

import (
	"cmp"
	"image"
	"slices"
	"strconv"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// MaxPins is the number of solves that Compare holds.
const MaxPins = 6

// Pins holds the pinned solves, oldest first. It is an array so that
// scenes can be compared.
type Pins [MaxPins]Subject

// All lists the pinned solves.
func (p Pins) All() []Subject {
	return slices.DeleteFunc(p[:], func(pin Subject) bool { return pin.Game == nil })
}

// A column is one solve in Compare.
type column struct {
	Canvas
	frame  raster.Window
	pinned bool
	// textWidth is the width inside its borders.
	textWidth int
}

// Compare sets the pinned solves side by side, and the present one after
// them, on one window and one colour scale.
type Compare struct {
	// paths shows the paths in place of the density, where only one of them fits.
	paths bool
}

// TogglePaths switches between the density and the paths.
func (v *Compare) TogglePaths() { v.paths = !v.paths }

// Info describes the view.
func (v Compare) Info() Info {
	figure := "density"
	if v.paths {
		figure = "paths"
	}
	return Info{Name: "Compare", Figures: []string{figure}, Bare: true}
}

// Draw returns the view.
func (v Compare) Draw(c Canvas) string {
	if c.Pins[0].Game == nil {
		return block.Note(c.Theme, "Nothing is pinned yet. Press + to pin this solve, then change a setting or pick another problem.", c.Width, c.Height)
	}
	all := columnsOf(c)
	columns := all[max(0, len(all)-max(c.Width/narrowestColumn, 1)):]
	shareWindows(columns)
	width := min(c.Width/len(columns), c.Width/2)
	for i := range columns {
		columns[i].textWidth = width - 2
	}
	labels := differences(columns, max(2, c.Height/12))

	// Each column has its labels, one or two maps, and its figures.
	exits := slices.ContainsFunc(columns, column.hasExits)
	figures, rows := make([]string, len(columns)), 0
	for i, col := range columns {
		figures[i] = block.Stack(append([]string{col.figures(exits)}, col.meanCosts(c.Height/5)...)...)
		if anarchy := col.anarchy(all); anarchy != "" {
			figures[i] = block.Stack(figures[i], anarchy)
		}
		rows = max(rows, lipgloss.Height(figures[i]))
	}
	height := c.Height - len(labels[0]) - rows
	both := height >= twoMapsHeight
	room := chart.MapRoom(width-2, height-2, true)
	if both {
		room = chart.MapRoom(width-2, (height-1)/2, true)
	}
	scale := chart.Scale{Root: true}
	for _, col := range columns {
		scale.Max = max(scale.Max, densityScale(col.Canvas, col.frame, chart.Fit(room, col.frame.Aspect())).Max)
	}
	blocks := make([]string, len(columns))
	for i, col := range columns {
		var maps []string
		size := chart.Fit(room, col.frame.Aspect())
		if both || !v.paths {
			m := densityMap(col.Canvas, col.frame, scale, col.node(), size)
			m.Bar, m.BarRoom = true, width-2
			maps = append(maps, c.charts.Map(m, size))
		}
		if both || v.paths {
			maps = append(maps, c.charts.Map(pathsMap(col.Canvas, col.frame, selections(col.Canvas, size, col.shownGame().Dim == 1), size), size))
		}
		blocks[i] = col.drawPane(labels[i], block.Stack(maps...), block.Fit(c.Theme, figures[i], width-2, rows), image.Pt(min(block.Share(c.Width, len(columns), i), width+1), c.Height))
	}
	return block.Beside(blocks...)
}

func columnsOf(c Canvas) []column {
	var columns []column
	for _, pin := range c.Pins.All() {
		col := column{Canvas: c, pinned: true}
		col.Subject, col.Superseded = pin, false
		columns = append(columns, col)
	}
	if c.Snapshot != nil && !slices.Contains(c.Pins[:], c.Subject) {
		columns = append(columns, column{Canvas: c})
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
	for _, setting := range *columns[0].Settings {
		values := make([]string, len(columns))
		for i, col := range columns {
			values[i] = col.solvedValue(setting.Key)
		}
		if len(labels[0]) == n || slices.Min(values) == slices.Max(values) {
			continue
		}
		name := setting.Name
		if setting.Key == "diffusion" {
			name = format.DiffusionSymbol + " ="
		}
		for i, col := range columns {
			labels[i] = append(labels[i], col.line(name, col.Theme.Clip(col.Theme.Text(text.Clip(values[i], col.textWidth)), col.textWidth-10)))
		}
	}
	return labels
}

// solvedValue is a key's value as it was solved. It is a dash where the engine
// or the kernel does not read the key.
func (col column) solvedValue(key string) string {
	value, ok := col.setting(key)
	switch {
	case !ok:
		return "-"
	case key == "grid.cells":
		return strconv.Itoa(col.Game.Cells())
	}
	return cmp.Or(format.RefinedValue(col.Snapshot, key), value)
}

func (col column) line(name, value string) string {
	return col.fact(" "+col.Theme.Muted.Render(col.Theme.Text(name)), value, col.textWidth)
}

// figures go under the maps. They have a line for exits if any column does.
func (col column) figures(exits bool) string {
	t, snapshot := col.Theme, col.Snapshot
	status := " " + format.Badge(t, string(snapshot.Status))
	switch {
	case col.Superseded:
		status = ""
	case col.pinned && snapshot.Status == solver.Solving:
		status = col.line("as of iteration", format.Count(snapshot.Iteration))
	}
	figures := block.Stack(status,
		col.line("objective", col.figure(snapshot.Objective, 7)),
		col.line("mean cost", col.figure(snapshot.MeanCost, 7)),
		col.line("exploitability", col.checked(func(f solver.Figures) float64 { return f.Exploitability }, 2)))
	switch {
	case col.hasExits():
		return block.Stack(figures, col.line("exited", exitedShare(col.Canvas)))
	case exits:
		return block.Stack(figures, col.line("exited", "-"))
	}
	return figures
}

// meanCosts has each population's mean cost or, where that takes more than so many
// lines, their names.
func (col column) meanCosts(most int) (lines []string) {
	if !col.whole().Mixed() {
		return nil
	}
	keys := populationKeys(col.Canvas, col.textWidth/2)
	if len(keys) > most {
		return flowKeys(col.Canvas, keys, col.textWidth, most)
	}
	for i, p := range col.whole().Populations() {
		lines = append(lines, col.fact(" "+keys[i], col.Theme.Muted.Render("pays ")+col.figure(p.Part.MeanCost, 5), col.textWidth))
	}
	return lines
}

func (col column) drawPane(labels []string, maps, figures string, size image.Point) string {
	t := col.Theme
	p := col.pane(t.Text(col.Name), t.Muted.Render("pinned"))
	if !col.pinned {
		p = col.pane(t.Text(col.Name), t.Muted.Render("now"))
		p.Raised = true
	}
	p.Caption = col.timeLabel(col.node())
	height := size.Y - 2 - lipgloss.Height(figures) - len(labels)
	middle := block.Fit(t, block.Centre(maps, size.X-2, height), size.X-2, height)
	return withRoomLegend(col.Canvas, p).Draw(t, block.Stack(append(labels, middle, figures)...), size.X, size.Y)
}

// anarchy sets a planner's column against the last equilibrium of the same game
// among some columns: the ratio of their mean costs or, unless both are positive,
// the difference. It is empty where there is no such pair.
func (col column) anarchy(columns []column) string {
	if !discrete.Of(col.Game).Planner {
		return ""
	}
	var line string
	for _, other := range columns {
		if discrete.Of(other.Game).Planner || !sameButForGoal(col, other) {
			continue
		}
		switch selfish, planned := other.Snapshot.MeanCost, col.Snapshot.MeanCost; {
		case !col.converged() || !other.converged():
			if line == "" {
				line = col.line("no ratio: not converged", "")
			}
		case selfish > 0 && planned > 0:
			line = col.line("price of anarchy", col.Theme.Strong.Render(col.figure(selfish/planned, max(3, min(col.textWidth-19, 6)))))
		default:
			line = col.line("planner saves", col.Theme.Strong.Render(col.figure(selfish-planned, 4)))
		}
	}
	return line
}

func (col column) converged() bool { return !col.Superseded && col.Snapshot.Status == solver.Converged }

// sameButForGoal compares two problems' settings, and their starts, which a file
// of one name may have changed.
func sameButForGoal(a, b column) bool {
	return slices.EqualFunc(*a.Settings, *b.Settings, func(x, y Setting) bool {
		return x == y || x.Key == y.Key && x.Key == "solver.goal"
	}) && slices.EqualFunc(discrete.Of(a.Given).AllPopulations(), discrete.Of(b.Given).AllPopulations(), func(x, y discrete.Population) bool {
		if x.Mesh != nil && y.Mesh != nil {
			return slices.Equal(x.Start, y.Start)
		}
		return slices.Equal(x.Starts, y.Starts) && slices.Equal(x.Game.Mass, y.Game.Mass)
	})
}
