package tui

import (
	"math"
	"slices"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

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
func (s renderer) cached(title string, draw func(p pane, width, height int) string) func(width, height int) string {
	return func(width, height int) string {
		w := s.window()
		key := problemPane{title, s.theme, s.game, raster.Window{Axes: w.Axes, Min: w.Min, Max: w.Max}, width, height}
		return s.problems.get(key, func() string {
			if s.discrete().Basis.Size() == 0 {
				return s.noKernel(pane{title: title}, width, height)
			}
			return draw(pane{title: title}, width, height)
		})
	}
}

// problemView has the equations, and under them as many rows of pictures as fit.
func (s renderer) problemView() string {
	const leastText, leastPictures, leastRows = 4, 7, 20 // the heights of a row, and of both
	first, second, leastRow := s.dataRow, s.kernelRow, leastPictures
	if s.solution().Mixed() {
		first, second, leastRow = s.formulasRow, s.startsRow, leastText
	}
	var blocks []string
	height := s.height
	if !s.noEquations {
		blocks = []string{s.equationsPane(s.width, height)}
		height -= lipgloss.Height(blocks[0])
	}
	switch top := height * 11 / 20; {
	case height <= 0:
	case !s.noEquations && height < leastRow:
		blocks = append(blocks, fit(s.theme, note(s.theme, "f shows the pictures", s.width, height), s.width, height))
	case !s.noEquations && (height < leastRows || s.discrete().Basis.Size() == 0 && !s.solution().Mixed()):
		blocks = append(blocks, first(height))
	case s.solution().Mixed():
		blocks = append(blocks, second(height/2), first(height-height/2))
	default:
		blocks = append(blocks, first(top), second(height-top))
	}
	return stack(blocks...)
}

// dataRow shows the start, the costs and, with room for it, the kernel.
func (s renderer) dataRow(height int) string {
	g, kernelMap := s.discrete(), s.cached("kernel K", s.kernelMapPane)
	if g.Dim == 1 {
		if g.Basis.Size() == 0 {
			return s.dataPane(s.width, height)
		}
		right := min(max(s.mapPaneWidth(height), narrowestPane), s.width/2)
		return beside(s.dataPane(s.width-right, height), kernelMap(right, height))
	}
	panes := []func(width, height int) string{s.startPane, s.terminalPane}
	if g.Running != nil {
		panes = append(panes, s.runningPane)
	}
	if g.Basis.Size() > 0 && (len(panes) < 3 || s.width >= widePanesWidth) {
		panes = append(panes, kernelMap)
	}
	return row(s.width, height, panes...)
}

// kernelRow shows the domain and the kernel.
func (s renderer) kernelRow(height int) string {
	panes := []func(width, height int) string{s.cached("kernel section", s.sectionPane), s.cached("spectrum", s.spectrumPane)}
	if s.noEquations && s.roomSettings() != nil {
		if s.discrete().Basis.Size() == 0 {
			panes = nil
		}
		panes = slices.Insert(panes, 0, s.roomPane)
	}
	return row(s.width, height, panes...)
}

func (s renderer) start(nx, ny int) raster.Image { return s.solution().Initial(s.window(), nx, ny) }

// costNames are those of V and U as they are drawn.
func (s renderer) costNames() (running, terminal string) {
	name := func(symbol string, congested bool) string {
		if congested {
			return symbol + " at mean m"
		}
		return symbol
	}
	inRunning, inTerminal := picture.Congested(s.discrete())
	return name("V", inRunning), name("U", inTerminal)
}

// noKernel stands in for a picture of a kernel that the game lacks.
func (s renderer) noKernel(p pane, width, height int) string {
	remark := "no interaction"
	if running, terminal := picture.Congested(s.discrete()); running || terminal {
		remark = "no kernel"
	}
	return p.draw(s.theme, note(s.theme, remark, width-2, height-2), width, height)
}

// imagePane draws a function of the plane on a scale of its own, with a room. If it
// is a sum over populations, mix gives them.
func (s renderer) imagePane(p pane, width, height int, w raster.Window, room picture.Room, at func(nx, ny int) raster.Image, mix func(nx, ny int) []raster.Image) string {
	size := s.mapIn(width, height, true)
	m := s.emptyMap(w)
	if s.discrete().Dim == 1 {
		m.Y, m.Cursor = m.X, nil
	}
	m.Heat, m.Bar, m.BarRoom = at(s.charts.Pixels(size)), true, width-2
	if mix != nil {
		m.Mix = mix(s.charts.Pixels(size))
	}
	m.Room, p.legend = room, s.charts.RoomKeys(room)
	m.Scale.Min, m.Scale.Max = chart.Range(m.Heat.Values)
	return s.drawMap(p, width, height, s.charts.Map(m, size))
}

func (s renderer) startPane(width, height int) string {
	return s.imagePane(pane{title: "start M", caption: s.axisNames()}, width, height, s.window(), s.room(), s.start, func(nx, ny int) []raster.Image {
		return s.mix(func(c renderer) raster.Image { return c.start(nx, ny) })
	})
}

func (s renderer) terminalPane(width, height int) string {
	g := s.discrete()
	_, name := s.costNames()
	return s.costPane(pane{title: costTitle("terminal", name, width)}, g.Terminal, g.Horizon, width, height)
}

func (s renderer) runningPane(width, height int) string {
	g := s.discrete()
	name, _ := s.costNames()
	return s.costPane(pane{title: costTitle("running", name, width), caption: s.timeLabel(s.node())}, g.Running, g.Time(s.node()), width, height)
}

// costTitle drops the kind of a cost sooner than the end of its name.
func costTitle(kind, name string, width int) string {
	if title := kind + " " + name; len(title) <= width-4 {
		return title
	}
	return name
}

func (s renderer) costPane(p pane, cost scalar.Function, t float64, width, height int) string {
	if s.discrete().Dim > 2 && p.caption == "" {
		p.caption = "other axes " + s.otherAxes()
	}
	return s.imagePane(p, width, height, s.window(), s.room(), func(nx, ny int) raster.Image {
		return picture.Function(s.discrete(), cost, s.window(), t, nx, ny)
	}, nil)
}

// dataPane overlays M, the costs and, once there is one, the final density of a
// one-dimensional game.
func (s renderer) dataPane(width, height int) string {
	t, g, w, n := s.theme, s.discrete(), s.window(), 2*width
	var series []chart.Series
	var legend []string
	add := func(name string, m raster.Image, style chart.Series) {
		style.Lines = curve(m)
		series, legend = slices.Insert(series, 0, style), append(legend, s.key(style, name))
	}
	add("M", s.start(n, 1), chart.Series{Style: t.Accent, Marker: '.'})
	running, terminal := s.costNames()
	add(terminal, picture.Function(g, g.Terminal, w, g.Horizon, n, 1), chart.Series{Style: t.Good, Marker: '+'})
	if g.Running != nil {
		add(running+" at "+s.timeLabel(s.node()), picture.Function(g, g.Running, w, g.Time(s.node()), n, 1), chart.Series{Style: t.Special, Marker: 'x'})
	}
	if s.preview == nil {
		add("m(x, T)", s.solution().Density(w, g.Horizon, n, 1), chart.Series{Style: t.Warn, Marker: chart.Lead})
	}
	return s.drawProfiles(s.pane("start and costs", ""), curves(w, series...), legend, width, height)
}

func (s renderer) kernelMapPane(p pane, width, height int) string {
	g, w := s.discrete(), s.kernelWindow()
	switch {
	case g.Dim == 1:
		w, p.caption = s.window(), "x across, y up"
	case g.Domain.Periodic():
		p.caption = "K(x, 0)"
	default:
		p.caption = "K(x, centre)"
	}
	return s.imagePane(p, width, height, w, picture.Room{}, func(nx, ny int) raster.Image {
		if g.Dim == 1 {
			return picture.KernelSquare(g, w, max(nx, 2))
		}
		return picture.Kernel(g, w, nx, ny)
	}, nil)
}

// kernelWindow has picture.Anchor in its middle.
func (s renderer) kernelWindow() raster.Window {
	w := s.window()
	if w.Periodic {
		w.Min, w.Max = [2]float64{-0.5, -0.5}, [2]float64{0.5, 0.5}
	}
	return w
}

// sectionPane plots the kernel along one axis through its anchor.
func (s renderer) sectionPane(p pane, width, height int) string {
	g, w := s.discrete(), s.kernelWindow()
	truncated, exact := picture.KernelSection(g, w, 2*width, 1)
	solved := chart.Series{Lines: curve(truncated), Style: s.theme.Accent, Marker: chart.Lead}
	whole := chart.Series{Lines: curve(exact), Style: s.theme.Warn, Marker: '.'}
	var legend []string
	if exact.NX > 0 {
		legend = []string{s.key(whole, "exact"), s.key(solved, "truncated")}
	}
	p.caption = s.axisName(0)
	if err := s.game.KernelError(); !math.IsNaN(err) {
		p.caption += "; error " + chart.Number(err, 2)
	}
	return s.drawPlot(p, curves(w, whole, solved), legend, width, height)
}

// spectrumPane plots the sizes of the kernel's eigenvalues, largest first.
func (s renderer) spectrumPane(p pane, width, height int) string {
	const decades = 16    // below which an eigenvalue is rounding
	const signDecades = 2 // above that, within which its sign is
	spectrum := s.spectra.get(s.game, s.discrete().Kernel.Spectrum)
	var extent chart.Extent
	for _, v := range spectrum {
		extent.Add(math.Log10(math.Abs(v)))
	}
	top := math.Floor(extent.Max) + 1
	bottom := max(math.Floor(extent.Min), top-decades)
	positive, negative := chart.Series{Style: s.theme.Accent, Marker: chart.Lead}, chart.Series{Style: s.theme.Bad, Marker: 'x'}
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
		legend = []string{s.key(positive, "positive"), s.key(negative, "negative")}
	}
	p.detail, p.caption = s.theme.Muted.Render("(log)"), counted(len(spectrum), "eigenvalue")
	return s.drawPlot(p, chart.Plot{
		X:      chart.Axis{Max: float64(len(spectrum)) + 0.5, Kind: chart.Counts},
		Y:      chart.Axis{Min: bottom, Max: top, Kind: chart.Decades},
		Series: []chart.Series{positive, negative},
	}, legend, width, height)
}
