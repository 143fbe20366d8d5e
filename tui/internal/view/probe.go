package view

import (
	"math"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

const (
	// probeSteps is the number of key presses from the middle of a map to its edge.
	probeSteps  = 20
	probeDigits = 3
)

// A Probe is a place on the maps at which the solution is read.
type Probe struct {
	On bool
	// offset counts steps from the middle of a map.
	offset [2]int
}

// Move takes some steps across (axis 0) or up (axis 1), as far as the map's edge.
func (p *Probe) Move(axis, steps int) {
	p.offset[axis] = max(-probeSteps, min(p.offset[axis]+steps, probeSteps))
}

func probing(c Canvas) bool { return c.Probe.On && c.View.Info().Probed }

// probePoint is where the probe is in space.
func probePoint(c Canvas) picture.Point {
	var at [2]float64
	for k, w := 0, c.window(); k < min(c.shownGame().Dim, 2); k++ {
		share := float64(c.Probe.offset[k]+probeSteps) / (2 * probeSteps)
		at[k] = w.Min[k]*(1-share) + w.Max[k]*share
	}
	return picture.Point{X: at[0], Y: at[1]}
}

// A courseKey is what the followed agent depends on: not on the time shown.
type courseKey struct {
	snapshot   *solver.Snapshot
	population string
	window     raster.Window
	probe      Probe
}

// A probedAgent is the population that starts most densely at the probe, and the course
// of its agent from there.
type probedAgent struct {
	population picture.Solution
	picture.Course
}

// probed follows the agent that starts at the probe.
func probed(c Canvas) probedAgent {
	w, at := c.window(), probePoint(c)
	return c.cache.courses.get(courseKey{c.Snapshot, c.Population, w, c.Probe}, func() probedAgent {
		densest := c.solution().Densest(w, at, 0)
		return probedAgent{densest, densest.Follow(w, at)}
	})
}

// withProbe puts the probe on a map, if it is on.
func withProbe(c Canvas, m chart.Map) chart.Map {
	if !probing(c) {
		return m
	}
	course, now := probed(c), float64(c.node())/float64(c.shownGame().Steps)
	onMap := func(p picture.Point) picture.Point { return c.onMap(picture.Place{X: p.X, Y: p.Y, T: now}) }
	m.Probe = &chart.Probe{At: onMap(probePoint(c)), Agent: picture.Point{X: math.NaN()}, Course: picture.Project(course.Tracks, c.onMap)}
	if course.Nodes != nil {
		m.Probe.Agent = onMap(course.Nodes[c.node()])
	}
	return m
}

// probeLines are the probe's reading, in at most so many lines but at least one.
func probeLines(c Canvas, width, most int) []string {
	if !probing(c) {
		return nil
	}
	t, at, course := c.Theme, probePoint(c), probed(c)
	number := func(v float64) string {
		if math.IsNaN(v) {
			return "-"
		}
		return c.figure(v, probeDigits)
	}
	vector := func(p picture.Point) string {
		if c.shownGame().Dim == 1 || math.IsNaN(p.X) {
			return number(p.X)
		}
		return "(" + number(p.X) + ", " + number(p.Y) + ")"
	}
	item := func(name, value string) string { return t.Muted.Render(name) + " " + value }
	point, agent := c.charts.ProbeKeys()
	reading := course.population.Read(c.window(), at, c.shownGame().Time(c.node()))
	items := []string{point + " " + vector(at)}
	if c.solution().Mixed() {
		const longestName = 12
		items = append(items, t.Clip(t.Text(course.population.Part.Name), longestName))
	}
	items = append(items, item("m", number(reading.Density)), item("u", number(reading.Value)), item("v", vector(reading.Velocity)))
	if course.Nodes == nil {
		items = append(items, t.Muted.Render("no agent starts here to be followed"))
	} else {
		who := "agent"
		if course.population.View.Sampled {
			who = "without noise,"
		}
		items = append(items, agent+" "+item(who+" from", vector(course.Nodes[0]))+" "+item("now", vector(course.Nodes[c.node()])))
	}
	// The number of lines must not follow the digits, or the maps would jump.
	const oneLineWidth = 120
	lines := []string{strings.Join(items, "  ")}
	if last := len(items) - 1; width < oneLineWidth {
		lines = []string{strings.Join(items[:last], "  "), items[last]}
	}
	return block.Indented(block.FitLines(t, block.Stack(lines...), width-1, max(1, min(len(lines), most))))
}
