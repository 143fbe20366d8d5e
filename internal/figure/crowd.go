package figure

import (
	"image/color"
	"math"
	"math/rand/v2"

	"github.com/mfgtop/mfgtop/internal/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/picture"
)

// maxPaths is the most paths that are drawn one by one.
const maxPaths = 600

// shown lists the paths to draw: all, or a fixed random choice. Every k-th
// would pick out stripes of a grid of starts.
func (sub subject) shown() []int {
	n := sub.Crowd.Len()
	random := rand.New(rand.NewPCG(1, 1))
	var paths []int
	for path := range n {
		if random.IntN(n-path) < maxPaths-len(paths) {
			paths = append(paths, path)
		}
	}
	return paths
}

// tracks turns the shown paths into lines, wider for more mass.
func (sub subject) tracks(place func(picture.Place) sheet.Point) []sheet.Line {
	paths := sub.shown()
	style := sheet.Line{Colour: sheet.Blue}
	widest := 0.9
	if len(paths) > 100 {
		widest, style.Colour.A = 0.45, 190
	}
	heaviest := math.SmallestNonzeroFloat64
	for _, path := range paths {
		heaviest = max(heaviest, sub.Crowd.Mass[path])
	}
	var lines []sheet.Line
	for _, path := range paths {
		for _, track := range picture.Tracks(sub.Crowd, sub.window, path) {
			line := style
			line.Width = widest * (0.35 + 0.65*sub.Crowd.Mass[path]/heaviest)
			for _, p := range track {
				p.T *= sub.game.Horizon
				line.Points = append(line.Points, place(p))
			}
			lines = append(lines, line)
		}
	}
	return lines
}

// agents marks where the shown paths are at time t.
func (sub subject) agents(t float64, colour color.NRGBA) sheet.Line {
	crowd, w := sub.crowdAt(t)
	line := sheet.Line{Colour: colour, Marker: sheet.Dot, Radius: 0.65}
	if crowd.Len() <= 100 {
		line.Radius = 1.3
	}
	for _, path := range sub.shown() {
		var x [2]float64
		for k, v := range crowd.At(path, 1) {
			if x[k] = v; w.Periodic {
				x[k] -= math.Floor(v)
			}
		}
		line.Points = append(line.Points, sheet.Point{X: x[0], Y: x[1]})
	}
	return line
}

// ground is the scene's plane with a scale for the running cost at time t.
// The root scale shows where an obstacle begins.
func (s *Scene) ground(t float64) sheet.Row {
	row := s.plane()
	if s.hasRunning() {
		row.Grey = sheet.Axis{Label: s.runningLabel(t), Scale: sheet.Root}
	}
	return row
}

func (sub subject) ground(t float64) sheet.Panel {
	if sub.game.Running == nil {
		return sheet.Panel{}
	}
	return sheet.Panel{Under: sub.heat(sub.running, t)}
}

func (s *Scene) paths() sheet.Row {
	t := s.moment(0.5)
	return s.row(s.ground(t), func(sub subject) sheet.Panel {
		p := sub.ground(t)
		if s.flat {
			p.Lines = sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.T} })
			return p
		}
		starts, ends := sub.agents(0, sheet.Grey), sub.agents(sub.game.Horizon, sheet.Orange)
		starts.Label, ends.Label = "start", "end"
		p.Lines = append(sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.Y} }), starts, ends)
		return p
	})
}

func (s *Scene) pathsInTime() sheet.Row {
	row := s.plane()
	row.Z, row.Colour = s.timeAxis(), s.timeAxis()
	return s.row(row, func(sub subject) sheet.Panel {
		return sheet.Panel{Lines: sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.Y, Z: at.T} })}
	})
}

// densityPlane has a root scale, so that a gathered crowd does not make a
// spread one invisible.
func (s *Scene) densityPlane(t float64) sheet.Row {
	row := s.ground(t)
	row.Colour, row.Map = sheet.Axis{Label: s.ofTime("m", t), Scale: sheet.Root, Zero: true}, sheet.Amount
	return row
}

func (sub subject) densityPanel(t float64) sheet.Panel {
	p := sub.ground(t)
	p.Heat = sub.heat(sub.density, t)
	return p
}

// end is the time asked for, or else each run's own horizon, which is anyTime
// as a row's time if they differ.
func (s *Scene) end() (ofRow float64, of func(subject) float64) {
	if t := s.moment(1); s.time != nil || t == s.horizon {
		return t, func(subject) float64 { return t }
	}
	return anyTime, func(sub subject) float64 { return sub.game.Horizon }
}

func (s *Scene) density() sheet.Row {
	t, timeOf := s.end()
	row := s.densityPlane(t)
	if t == anyTime && !s.flat {
		row.Colour.Label = sheet.Math("m(x, T)")
	}
	return s.row(row, func(sub subject) sheet.Panel { return sub.densityPanel(timeOf(sub)) })
}

// profiles overlays M, m(·, T) and U, in the paper's colours.
func (s *Scene) profiles() sheet.Row {
	t, timeOf := s.end()
	label := at("m", t)
	if t == anyTime {
		label = sheet.Math("m(x, T)")
	}
	row := sheet.Row{X: s.space(0), Y: sheet.Axis{Label: "density, cost", Zero: true}}
	return s.row(row, func(sub subject) sheet.Panel {
		initial, final, terminal := sub.curve(sub.initial, 0, sheet.Blue), sub.curve(sub.density, timeOf(sub), sheet.Green), sub.curve(sub.terminal, 0, sheet.Orange)
		initial.Label, final.Label, terminal.Label = sheet.Math("M(x)"), label, sheet.Math("U(x)")
		terminal.Dashed = true
		return sheet.Panel{Lines: []sheet.Line{initial, final, terminal}}
	})
}

func (s *Scene) value() sheet.Row {
	t := s.moment(0)
	return s.heats(s.ofTime("u", t), t, func(sub subject) sampler { return sub.value })
}
