package tui

import (
	"math"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	// probeSteps is the number of key presses from the middle of a map to its edge.
	probeSteps  = 20
	probeDigits = 3
)

// A probe is a place on the maps, in steps from their middle.
type probe struct {
	on     bool
	offset [2]int
}

// probeKeys switch the probe, and then move it left, down, up and right, twice over.
var probeKeys = []string{"i", "H", "J", "K", "L", "shift+left", "shift+down", "shift+up", "shift+right"}

// probed reports whether a view has maps of the solution, and so the probe.
func (v view) probed() bool { return v != problemView && v != compareView }

// useProbe does what one of probeKeys does. In one dimension time is what runs up.
func (v *viewer) useProbe(key int) {
	if !v.view.probed() {
		v.say("The probe is in the views Overview, Density, Paths and Value.")
		return
	}
	if v.probe.on = key > 0 || !v.probe.on; key == 0 {
		if v.probe.on {
			v.say("H J K L, or shift and the arrows, move the probe. i puts it away.")
		}
		return
	}
	move := [4]struct{ axis, by int }{{0, -1}, {1, -1}, {1, 1}, {0, 1}}[(key-1)%4]
	if move.axis == 1 && v.game().Dim == 1 {
		v.moveTime(move.by)
		return
	}
	at := &v.probe.offset[move.axis]
	*at = max(-probeSteps, min(*at+move.by, probeSteps))
}

func (s renderer) probing() bool { return s.probe.on && s.view.probed() }

// probePoint is where the probe is in space.
func (s renderer) probePoint() picture.Point {
	var at [2]float64
	for k, w := 0, s.window(); k < min(s.discrete().Dim, 2); k++ {
		share := float64(s.probe.offset[k]+probeSteps) / (2 * probeSteps)
		at[k] = w.Min[k]*(1-share) + w.Max[k]*share
	}
	return picture.Point{X: at[0], Y: at[1]}
}

// A courseKey is what the followed agent depends on: not on the time shown.
type courseKey struct {
	snapshot   *solver.Snapshot
	population string
	window     raster.Window
	probe      probe
}

// A probedAgent is the population that starts most densely at the probe, and the course
// of its agent from there.
type probedAgent struct {
	crowd picture.Solution
	picture.Course
}

func (s renderer) followed() probedAgent {
	w, at := s.window(), s.probePoint()
	return s.courses.get(courseKey{s.snapshot, s.population, w, s.probe}, func() probedAgent {
		crowd := s.solution().Densest(w, at, 0)
		return probedAgent{crowd, crowd.Follow(w, at)}
	})
}

// withProbe puts the probe on a map, if it is on.
func (s renderer) withProbe(m chart.Map) chart.Map {
	if !s.probing() {
		return m
	}
	course, now := s.followed(), float64(s.node())/float64(s.discrete().Steps)
	onMap := func(p picture.Point) picture.Point { return s.onMap(picture.Place{X: p.X, Y: p.Y, T: now}) }
	m.Probe = &chart.Probe{At: onMap(s.probePoint()), Agent: picture.Point{X: math.NaN()}, Course: picture.Project(course.Tracks, s.onMap)}
	if course.Nodes != nil {
		m.Probe.Agent = onMap(course.Nodes[s.node()])
	}
	return m
}

// probeLines are the probe's reading, in at most so many lines but at least one.
func (s renderer) probeLines(width, most int) []string {
	if !s.probing() {
		return nil
	}
	t, at, course := s.theme, s.probePoint(), s.followed()
	number := func(v float64) string {
		if math.IsNaN(v) {
			return "-"
		}
		return s.figure(v, probeDigits)
	}
	vector := func(p picture.Point) string {
		if s.discrete().Dim == 1 || math.IsNaN(p.X) {
			return number(p.X)
		}
		return "(" + number(p.X) + ", " + number(p.Y) + ")"
	}
	item := func(name, value string) string { return t.Muted.Render(name) + " " + value }
	point, agent := s.charts.ProbeKeys()
	reading := course.crowd.Read(s.window(), at, s.discrete().Time(s.node()))
	items := []string{point + " " + vector(at)}
	if s.solution().Mixed() {
		const longestName = 12
		items = append(items, t.Clip(t.Text(course.crowd.Part.Name), longestName))
	}
	items = append(items, item("m", number(reading.Density)), item("u", number(reading.Value)), item("v", vector(reading.Velocity)))
	if course.Nodes == nil {
		items = append(items, t.Muted.Render("no agent starts here to be followed"))
	} else {
		who := "agent"
		if course.crowd.Sampled {
			who = "without noise,"
		}
		items = append(items, agent+" "+item(who+" from", vector(course.Nodes[0]))+" "+item("now", vector(course.Nodes[s.node()])))
	}
	// The number of lines must not follow the digits, or the maps would jump.
	const oneLineWidth = 120
	lines := []string{strings.Join(items, "  ")}
	if last := len(items) - 1; width < oneLineWidth {
		lines = []string{strings.Join(items[:last], "  "), items[last]}
	}
	return indented(fitLines(t, stack(lines...), width-1, max(1, min(len(lines), most))))
}
