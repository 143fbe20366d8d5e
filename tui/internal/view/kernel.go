package view

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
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
	const decades = 16    // below which an eigenvalue is rounding
	const signDecades = 2 // above that, within which its sign is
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
