package figure

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// maxPaths is the most paths that are drawn one by one. Above manyPaths they
// are drawn thinner, to stay apart.
const maxPaths, manyPaths = 600, 100

// maxWalks is the most random walks that can be told apart in a panel.
const maxWalks = 8

// member is a path that is drawn.
type member struct {
	path int
	// size, at most 1, grows with the path's mass.
	size float64
}

// shown lists the paths to draw: all, or a fixed random choice of so many. Every
// k-th would pick out stripes of a grid of starts.
func shown(paths engine.Paths, most int) []member {
	random := rand.New(rand.NewPCG(1, 1))
	var members []member
	heaviest := math.SmallestNonzeroFloat64
	for path, mass := range paths.Mass {
		if random.IntN(paths.Len()-path) < most-len(members) {
			members, heaviest = append(members, member{path: path}), max(heaviest, mass)
		}
	}
	scale := 1.0
	if len(members) > manyPaths {
		scale = 0.5
	}
	for i, m := range members {
		members[i].size = scale * (0.35 + 0.65*paths.Mass[m.path]/heaviest)
	}
	return members
}

// traced lists the paths that are drawn as lines.
func (sub subject) traced() []member {
	if sub.View.Sampled {
		return shown(sub.solution.Paths, max(maxWalks/sub.among(), 1))
	}
	return shown(sub.solution.Paths, maxPaths/sub.among())
}

// tracks turns the traced paths into lines.
func (sub subject) tracks(place func(picture.Place) sheet.Point) []sheet.Line {
	return sub.overlay(func(c subject) []sheet.Line { return c.ownTracks(place) })
}

func (sub subject) ownTracks(place func(picture.Place) sheet.Point) []sheet.Line {
	var lines []sheet.Line
	for _, m := range sub.traced() {
		for _, track := range sub.solution.Tracks(sub.window, m.path) {
			line := sheet.Line{Colour: sheet.Blue, Width: 0.9 * m.size}
			line.Colour.A = 210
			if sub.View.Sampled {
				line.Width, line.Label = 0.6, "sample paths"
			}
			for _, p := range track {
				p.T *= sub.game.Horizon
				line.Points = append(line.Points, place(p))
			}
			lines = append(lines, line)
		}
	}
	return lines
}

// agents marks where some paths are at time t.
func (sub subject) agents(members []member, t float64, colour color.NRGBA, label sheet.Text) []sheet.Line {
	places := sub.solution.Places(sub.window, t)
	var dots []sheet.Line
	for _, m := range members {
		at := places[m.path]
		dots = append(dots, sheet.Line{
			Points: []sheet.Point{{X: at.X, Y: at.Y}}, Colour: colour, Label: label, Marker: sheet.Dot, Radius: 1.5 * m.size,
		})
	}
	return dots
}

// hops marks where paths step over the running cost.
func (sub subject) hops() (crosses []sheet.Line) {
	for _, at := range sub.solution.Hops(sub.window) {
		crosses = append(crosses, sheet.Line{Points: []sheet.Point{{X: at.X, Y: at.Y}}, Colour: sheet.Red, Label: "hops", Marker: sheet.Cross, Radius: 2})
	}
	return crosses
}

// ground is the scene's plane with a scale for the running cost at time t.
// The root scale shows where an obstacle begins.
func (s *Scene) ground(t float64) sheet.Row {
	row := s.plane()
	if !s.all(func(sub subject) bool { return !sub.hasGround() }) {
		row.Grey = sheet.Axis{Label: s.runningLabel(t), Scale: sheet.Root}
	}
	return row
}

// hasGround reports whether there is a running cost to shade. One that is the same
// everywhere and always would only turn the whole panel grey.
func (sub subject) hasGround() bool {
	if sub.game.Running == nil {
		return false
	}
	if sub.game.Running.Shape().Timed {
		return true
	}
	values := slices.DeleteFunc(sub.running(0, imageCells, imageCells).Values, math.IsNaN)
	return len(values) > 0 && slices.Min(values) < slices.Max(values)
}

func (sub subject) ground(t float64) sheet.Panel {
	if !sub.hasGround() {
		return sheet.Panel{}
	}
	return sheet.Panel{Under: sub.heat(sub.running, t)}
}

func (s *Scene) paths() sheet.Row {
	t := s.moment(0.5)
	arrows := s.arrows(t)
	return s.roomRow(s.ground(t), func(sub subject) sheet.Panel {
		p := sub.ground(t)
		if s.flat {
			p.Lines = slices.Concat(arrows(sub), sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.T} }), sub.hops())
			return p
		}
		p.Lines = slices.Concat(
			arrows(sub),
			sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.Y} }),
		)
		start, end := sheet.Grey, sheet.Orange
		if s.mixed() { // in which orange is a population's
			start, end = sheet.Silver, arrowColour
		}
		for _, c := range sub.populations() {
			p.Lines = slices.Concat(p.Lines, c.agents(c.traced(), 0, start, "start"), c.agents(c.traced(), c.game.Horizon, end, "end"))
		}
		p.Lines = append(p.Lines, sub.hops()...)
		return p
	})
}

func (s *Scene) pathsInTime() sheet.Row {
	row := s.plane()
	row.Z = s.timeAxis()
	if !s.mixed() {
		row.Colour = s.timeAxis()
	}
	return s.roomRow(row, func(sub subject) sheet.Panel {
		return sheet.Panel{Lines: sub.tracks(func(at picture.Place) sheet.Point { return sheet.Point{X: at.X, Y: at.Y, Z: at.T} })}
	})
}

// densityPlane has a root scale, so that a gathered crowd does not make a
// spread one invisible.
func (s *Scene) densityPlane(t float64) sheet.Row {
	row := s.plane()
	if !s.all(func(sub subject) bool { return !sub.showsGround() }) {
		row = s.ground(t)
	}
	row.Colour, row.Map = sheet.Axis{Label: s.ofTime("m", t), Scale: sheet.Root, Zero: true}, sheet.Amount
	return row
}

// showsGround reports whether a running cost lies under the density. A density
// on a mesh is everywhere, so that grey would only falsify its colours.
func (sub subject) showsGround() bool { return sub.View.Mesh == nil && sub.hasGround() }

func (sub subject) densityPanel(t float64) sheet.Panel {
	p := sub.densities(func(c subject) sampler { return c.density }, t)
	if sub.showsGround() {
		p.Under = sub.ground(t).Under
	}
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
	return s.roomRow(row, func(sub subject) sheet.Panel { return sub.densityPanel(timeOf(sub)) })
}

// profiles overlays M, m(·, T) and U, in the paper's colours. Of several populations
// it has M, dashed, and m(·, T).
func (s *Scene) profiles() sheet.Row {
	t, timeOf := s.end()
	label := at("m", t)
	if t == anyTime {
		label = sheet.Math("m(x, T)")
	}
	row := sheet.Row{X: s.space(0), Y: sheet.Axis{Label: "density, cost", Zero: true}}
	if s.all(func(sub subject) bool { return sub.solution.Mixed() }) {
		row.Y.Label = "density"
	}
	return s.roomRow(row, func(sub subject) sheet.Panel {
		if sub.solution.Mixed() {
			lines := sub.overlay(func(c subject) []sheet.Line {
				initial := c.curve(c.initial, 0, sheet.Grey)
				initial.Dashed, initial.Width = true, curveWidth/2
				return []sheet.Line{c.curve(c.density, timeOf(c), sheet.Grey), initial}
			})
			return sheet.Panel{Lines: append(lines,
				sheet.Line{Label: label, Colour: sheet.Grey, Width: curveWidth},
				sheet.Line{Label: sheet.Math("M(x)"), Colour: sheet.Grey, Width: curveWidth / 2, Dashed: true})}
		}
		initial := sub.curve(sub.initial, 0, sheet.Blue)
		final := sub.curve(sub.density, timeOf(sub), sheet.Green)
		terminal := sub.curve(sub.terminal, 0, sheet.Orange)
		initial.Label, final.Label, terminal.Label = sheet.Math("M(x)"), label, s.terminalLabel()
		terminal.Dashed = true
		return sheet.Panel{Lines: []sheet.Line{initial, final, terminal}}
	})
}

func (s *Scene) value() sheet.Row {
	t := s.moment(0)
	return s.heats(s.ofTime("u", t), t, func(sub subject) sampler { return sub.value })
}
