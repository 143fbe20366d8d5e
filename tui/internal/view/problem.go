package view

import (
	"math"
	"slices"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// Problem has the equations, and under them as many rows of pictures as fit.
type Problem struct {
	// NoEquations leaves the whole view to the pictures.
	NoEquations bool
}

// Info describes the view.
func (Problem) Info() Info {
	return Info{Name: "Problem", Figures: []string{"initial", "terminal", "running", "kernel"}}
}

// Draw returns the view.
func (v Problem) Draw(c Canvas) string {
	const leastText, leastPictures, leastRows = 4, 7, 20 // the heights of a row, and of both
	first, second, leastRow := dataRow, v.kernelRow, leastPictures
	if c.solution().Mixed() {
		first, second, leastRow = formulasRow, v.startsRow, leastText
	}
	var blocks []string
	height := c.Height
	if !v.NoEquations {
		blocks = []string{equationsPane(c, c.Width, height)}
		height -= lipgloss.Height(blocks[0])
	}
	switch top := height * 11 / 20; {
	case height <= 0:
	case !v.NoEquations && height < leastRow:
		blocks = append(blocks, block.Fit(c.Theme, block.Note(c.Theme, "f shows the pictures", c.Width, height), c.Width, height))
	case !v.NoEquations && (height < leastRows || c.shownGame().Basis.Size() == 0 && !c.solution().Mixed()):
		blocks = append(blocks, first(c, height))
	case c.solution().Mixed():
		blocks = append(blocks, second(c, height/2), first(c, height-height/2))
	default:
		blocks = append(blocks, first(c, top), second(c, height-top))
	}
	return block.Stack(blocks...)
}

// dataRow shows the start, the costs and, with room for it, the kernel.
func dataRow(c Canvas, height int) string {
	g, kernelMap := c.shownGame(), cached("kernel K", kernelMapPane)
	if g.Dim == 1 {
		if g.Basis.Size() == 0 {
			return dataPane(c, c.Width, height)
		}
		right := min(max(c.mapPaneWidth(height), narrowestPane), c.Width/2)
		return block.Beside(dataPane(c, c.Width-right, height), kernelMap(c, right, height))
	}
	panes := []paneFunc{startPane, terminalPane}
	if g.Running != nil {
		panes = append(panes, runningPane)
	}
	if g.Basis.Size() > 0 && (len(panes) < 3 || c.Width >= widePanesWidth) {
		panes = append(panes, kernelMap)
	}
	return c.row(height, panes...)
}

// kernelRow shows the domain and the kernel.
func (v Problem) kernelRow(c Canvas, height int) string {
	panes := []paneFunc{cached("kernel section", sectionPane), cached("spectrum", spectrumPane)}
	if v.NoEquations && roomSettings(c) != nil {
		if c.shownGame().Basis.Size() == 0 {
			panes = nil
		}
		panes = slices.Insert(panes, 0, roomPane)
	}
	return c.row(height, panes...)
}

func startImage(c Canvas, nx, ny int) raster.Image { return c.solution().Initial(c.window(), nx, ny) }

// costNames are those of V and U as they are drawn.
func costNames(c Canvas) (running, terminal string) {
	name := func(symbol string, congested bool) string {
		if congested {
			return symbol + " at mean m"
		}
		return symbol
	}
	inRunning, inTerminal := picture.Congested(c.shownGame())
	return name("V", inRunning), name("U", inTerminal)
}

// imagePane draws a function of the plane on a scale of its own, with a room. If it
// is a sum over populations, mix gives them.
func imagePane(c Canvas, p block.Pane, width, height int, w raster.Window, room picture.Room, at func(nx, ny int) raster.Image, mix func(nx, ny int) []raster.Image) string {
	size := c.mapIn(width, height, true)
	m := c.emptyMap(w)
	if c.shownGame().Dim == 1 {
		m.Y, m.Cursor = m.X, nil
	}
	m.Heat, m.Bar, m.BarRoom = at(c.charts.Pixels(size)), true, width-2
	if mix != nil {
		m.Mix = mix(c.charts.Pixels(size))
	}
	m.Room, p.Legend = room, c.charts.RoomKeys(room)
	m.Scale.Min, m.Scale.Max = chart.Range(m.Heat.Values)
	return c.drawMap(p, width, height, c.charts.Map(m, size))
}

func startPane(c Canvas, width, height int) string {
	at := func(nx, ny int) raster.Image { return startImage(c, nx, ny) }
	return imagePane(c, block.Pane{Title: "start M", Caption: c.axisNames()}, width, height, c.window(), c.room(), at, func(nx, ny int) []raster.Image {
		return mixOf(c, func(population Canvas) raster.Image { return startImage(population, nx, ny) })
	})
}

func terminalPane(c Canvas, width, height int) string {
	g := c.shownGame()
	_, name := costNames(c)
	return costPane(c, block.Pane{Title: costTitle("terminal", name, width)}, g.Terminal, g.Horizon, width, height)
}

func runningPane(c Canvas, width, height int) string {
	g := c.shownGame()
	name, _ := costNames(c)
	return costPane(c, block.Pane{Title: costTitle("running", name, width), Caption: c.timeLabel(c.node())}, g.Running, g.Time(c.node()), width, height)
}

// costTitle drops the kind of a cost sooner than the end of its name.
func costTitle(kind, name string, width int) string {
	if title := kind + " " + name; len(title) <= width-4 {
		return title
	}
	return name
}

func costPane(c Canvas, p block.Pane, cost scalar.Function, t float64, width, height int) string {
	if c.shownGame().Dim > 2 && p.Caption == "" {
		p.Caption = "other axes " + c.otherAxes()
	}
	return imagePane(c, p, width, height, c.window(), c.room(), func(nx, ny int) raster.Image {
		return picture.Function(c.shownGame(), cost, c.window(), t, nx, ny)
	}, nil)
}

// dataPane overlays M, the costs and, once there is one, the final density of a
// one-dimensional game.
func dataPane(c Canvas, width, height int) string {
	t, g, w, n := c.Theme, c.shownGame(), c.window(), 2*width
	var series []chart.Series
	var legend []string
	add := func(name string, m raster.Image, style chart.Series) {
		style.Lines = curve(m)
		series, legend = slices.Insert(series, 0, style), append(legend, c.key(style, name))
	}
	add("M", startImage(c, n, 1), chart.Series{Style: t.Accent, Marker: '.'})
	running, terminal := costNames(c)
	add(terminal, picture.Function(g, g.Terminal, w, g.Horizon, n, 1), chart.Series{Style: t.Good, Marker: '+'})
	if g.Running != nil {
		add(running+" at "+c.timeLabel(c.node()), picture.Function(g, g.Running, w, g.Time(c.node()), n, 1), chart.Series{Style: t.Special, Marker: 'x'})
	}
	if !c.unsolved {
		add("m(x, T)", c.solution().Density(w, g.Horizon, n, 1), chart.Series{Style: t.Warn, Marker: chart.Lead})
	}
	return drawProfiles(c, c.pane("start and costs", ""), curves(w, series...), legend, width, height)
}

// startsRow shows where several populations start, and what they share.
func (v Problem) startsRow(c Canvas, height int) string {
	panes := []paneFunc{startsPane}
	if v.NoEquations && roomSettings(c) != nil {
		panes = append(panes, roomPane)
	}
	if c.shownGame().Basis.Size() > 0 && (len(panes) == 1 || c.Width >= widePanesWidth) {
		panes = append(panes, cached("kernel section", sectionPane))
	}
	return c.row(height, panes...)
}

// formulasRow shows what each population pays, and whom it minds.
func formulasRow(c Canvas, height int) string {
	if c.shownGame().Basis.Size() == 0 {
		return formulasPane(c, c.Width, height)
	}
	minds := block.Stack(mindsTable(c, c.Width/2-2)...)
	right := min(max(lipgloss.Width(minds)+3, narrowestPane), c.Width*2/3)
	return block.Beside(formulasPane(c, c.Width-right, height), block.Pane{Title: "minds", Caption: "row feels column"}.Draw(c.Theme, minds, right, height))
}

// startsPane shows where the populations start.
func startsPane(c Canvas, width, height int) string {
	if c.shownGame().Dim > 1 {
		return startPane(c, width, height)
	}
	w := c.window()
	series := populationSeries(c, func(population picture.Solution) [][]picture.Point { return curve(population.Initial(w, 2*width, 1)) })
	return drawProfiles(c, block.Pane{Title: "start M"}, curves(w, series...), nil, width, height)
}

// mindsTable is the factor on the kernel with which each population feels each.
func mindsTable(c Canvas, width int) []string {
	const leastName = 4
	populations := c.shownGame().Populations
	longest := max(width/(len(populations)+1), leastName)
	rows := [][]string{{""}}
	for i, key := range populationKeys(c, longest) {
		rows[0] = append(rows[0], c.Theme.Clip(c.Theme.Text(populations[i].Name), longest))
		cells := []string{key}
		for _, weight := range populations[i].Minds {
			cells = append(cells, chart.Number(weight, 3))
		}
		rows = append(rows, cells)
	}
	return block.Indented(block.Table(c.Theme, rows, width))
}

// formulasPane lists each population's costs as they are written, but for defaults.
func formulasPane(c Canvas, width, height int) string {
	const longest = 1000
	t := c.Theme
	var lines []string
	for i, key := range populationKeys(c, width/3) {
		items := []string{key}
		for _, cost := range []struct{ symbol, key string }{{"V", "cost.running"}, {"U", "cost.terminal"}, {"L", "cost.kinetic"}} {
			formula, _ := c.setting(populationKey(c.shownGame().Populations[i].Name, cost.key))
			if usual, _ := (model.Problem{}).Get(cost.key); formula != usual && formula != "" {
				items = append(items, block.Wrap(t.Plain, t.Muted.Render(cost.symbol+" = ")+t.Text(text.Clip(formula, longest)), width-4)...)
			}
		}
		lines = append(lines, block.Flow(items, width-4)...)
	}
	p := block.Pane{Title: "costs", Caption: "n draws them"}
	if len(lines) > height-2 {
		p.Caption = "more in the panel"
	}
	return p.Draw(t, block.Stack(block.Indented(lines)...), width, height)
}

// roomKeys are the settings that shape the place in which a game is played.
var roomKeys = []string{"bounds", "walls", "exits"}

// roomSettings lists those of roomKeys that the problem reads and has, as they
// are written.
func roomSettings(c Canvas) (lines []string) {
	const longest = 1000
	for _, key := range roomKeys {
		if value, _ := c.setting(key); value != "" {
			lines = append(lines, c.Theme.Muted.Render(key+" = ")+c.Theme.Text(text.Clip(value, longest)))
		}
	}
	return lines
}

func roomPane(c Canvas, width, height int) string {
	var lines []string
	for _, setting := range roomSettings(c) {
		lines = append(lines, block.Indented(block.Wrap(c.Theme.Plain, setting, width-4))...)
	}
	p := block.Pane{Title: "domain", Detail: c.Problem.Domain}
	if len(lines) > height-2 {
		p.Caption = "more in the panel"
	}
	return p.Draw(c.Theme, block.Stack(lines...), width, height)
}

// A problemPane is what a pane about the kernel depends on. On the torus none
// of it changes during a solve.
type problemPane struct {
	title         string
	theme         *theme.Theme
	game          *model.Game
	window        raster.Window
	width, height int
}

// cached keeps a pane that shows nothing of the solve's state.
func cached(title string, draw func(c Canvas, p block.Pane, width, height int) string) paneFunc {
	return func(c Canvas, width, height int) string {
		w := c.window()
		key := problemPane{title, c.Theme, c.Game, raster.Window{Axes: w.Axes, Min: w.Min, Max: w.Max}, width, height}
		return c.cache.problems.get(key, func() string {
			if c.shownGame().Basis.Size() == 0 {
				return noKernel(c, block.Pane{Title: title}, width, height)
			}
			return draw(c, block.Pane{Title: title}, width, height)
		})
	}
}

// noKernel stands in for a picture of a kernel that the game lacks.
func noKernel(c Canvas, p block.Pane, width, height int) string {
	remark := "no interaction"
	if running, terminal := picture.Congested(c.shownGame()); running || terminal {
		remark = "no kernel"
	}
	return p.Draw(c.Theme, block.Note(c.Theme, remark, width-2, height-2), width, height)
}

func kernelMapPane(c Canvas, p block.Pane, width, height int) string {
	g, w := c.shownGame(), kernelWindow(c)
	switch {
	case g.Dim == 1:
		w, p.Caption = c.window(), "x across, y up"
	case g.Domain.Periodic():
		p.Caption = "K(x, 0)"
	default:
		p.Caption = "K(x, centre)"
	}
	return imagePane(c, p, width, height, w, picture.Room{}, func(nx, ny int) raster.Image {
		if g.Dim == 1 {
			return picture.KernelSquare(g, w, max(nx, 2))
		}
		return picture.Kernel(g, w, nx, ny)
	}, nil)
}

// kernelWindow has picture.Anchor in its middle.
func kernelWindow(c Canvas) raster.Window {
	w := c.window()
	if w.Periodic {
		w.Min, w.Max = [2]float64{-0.5, -0.5}, [2]float64{0.5, 0.5}
	}
	return w
}

// sectionPane plots the kernel along one axis through its anchor.
func sectionPane(c Canvas, p block.Pane, width, height int) string {
	g, w := c.shownGame(), kernelWindow(c)
	truncated, exact := picture.KernelSection(g, w, 2*width, 1)
	solved := chart.Series{Lines: curve(truncated), Style: c.Theme.Accent, Marker: chart.Lead}
	whole := chart.Series{Lines: curve(exact), Style: c.Theme.Warn, Marker: '.'}
	var legend []string
	if exact.NX > 0 {
		legend = []string{c.key(whole, "exact"), c.key(solved, "truncated")}
	}
	p.Caption = c.axisName(0)
	if err := c.Game.KernelError(); !math.IsNaN(err) {
		p.Caption += "; error " + chart.Number(err, 2)
	}
	return c.drawPlot(p, curves(w, whole, solved), legend, width, height)
}

// spectrumPane plots the sizes of the kernel's eigenvalues, largest first.
func spectrumPane(c Canvas, p block.Pane, width, height int) string {
	const decades = 16    // an eigenvalue this far below the largest is rounding error
	const signDecades = 2 // this near to that limit, its sign is rounding error too
	spectrum := c.cache.spectra.get(c.Game, c.shownGame().Kernel.Spectrum)
	var extent chart.Extent
	for _, v := range spectrum {
		extent.Add(math.Log10(math.Abs(v)))
	}
	top := math.Floor(extent.Max) + 1
	bottom := max(math.Floor(extent.Min), top-decades)
	positive, negative := chart.Series{Style: c.Theme.Accent, Marker: chart.Lead}, chart.Series{Style: c.Theme.Bad, Marker: 'x'}
	for k, v := range spectrum {
		size := math.Log10(math.Abs(v))
		bar := []picture.Point{{X: float64(k + 1), Y: bottom}, {X: float64(k + 1), Y: max(size, bottom)}}
		if v < 0 && size > bottom+signDecades {
			negative.Lines = append(negative.Lines, bar)
		} else {
			positive.Lines = append(positive.Lines, bar)
		}
	}
	var legend []string
	if negative.Lines != nil {
		legend = []string{c.key(positive, "positive"), c.key(negative, "negative")}
	}
	p.Detail, p.Caption = c.Theme.Muted.Render("(log)"), format.Counted(len(spectrum), "eigenvalue")
	return c.drawPlot(p, chart.Plot{
		X:      chart.Axis{Max: float64(len(spectrum)) + 0.5, Kind: chart.Counts},
		Y:      chart.Axis{Min: bottom, Max: top, Kind: chart.Decades},
		Series: []chart.Series{positive, negative},
	}, legend, width, height)
}
