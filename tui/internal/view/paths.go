package view

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// The kinds of path, in the order in which they are drawn.
const (
	plainPath = iota
	improvablePath
	splitPath
	pathKinds
)

// A selection is the paths to draw, by kind.
type selection [pathKinds][]int

// choosePaths picks about n agents from all over the crowd, and besides them
// some of those that are marked, which might else be missed.
func choosePaths(sample engine.Paths, tolerance float64, n int) selection {
	var agents [][2]int // the range of each agent's paths
	for path := range sample.Len() {
		if path == 0 || sample.Agent[path] != sample.Agent[path-1] {
			agents = append(agents, [2]int{path, path})
		}
		agents[len(agents)-1][1]++
	}
	picked := make([]bool, len(agents))
	for i := range min(n, len(agents)) {
		at := (float64(i) + 0.5) / float64(min(n, len(agents)))
		if sample.Dimension > 1 && n < len(agents) {
			// An even stride through a grid would pick whole rows or columns.
			at = scalar.Golden(float64(i))
		}
		picked[int(at*float64(len(agents)))] = true
	}
	var chosen selection
	for agent, paths := range agents {
		var mass, regret float64
		for path := paths[0]; path < paths[1] && sample.Regret != nil; path++ {
			mass, regret = mass+sample.Mass[path], regret+sample.Mass[path]*sample.Regret[path]
		}
		kind := plainPath
		if regret > tolerance*mass {
			kind = improvablePath
		} else if paths[1]-paths[0] > 1 {
			kind = splitPath
		}
		if picked[agent] || kind != plainPath && len(chosen[kind]) < n/6 {
			for path := paths[0]; path < paths[1]; path++ {
				chosen[kind] = append(chosen[kind], path)
			}
		}
	}
	return chosen
}

// selections are as many paths as a picture of some size keeps apart, from each
// population shown.
func selections(c Canvas, size image.Point, overTime bool) (chosen []selection) {
	n := size.X * size.Y / 7
	if overTime {
		n = size.X * 2 / 5
	}
	if c.Theme.Glyphs != theme.Braille {
		n /= 3
	}
	n = max(n, 4)
	if c.solution().View.Sampled {
		// A random walk takes up the room of many smooth paths.
		const fewestWalks, mostWalks, pathsPerWalk = 2, 4, 20
		n = max(fewestWalks, min(n/pathsPerWalk, mostWalks))
	}
	populations := c.solution().Populations()
	for _, population := range populations {
		own := choosePaths(population.Paths, c.Problem.Solver.Tol, (n+len(populations)-1)/len(populations))
		if !overTime && !population.View.Sampled {
			own = thin(population, own, c.window(), size, len(populations))
		}
		chosen = append(chosen, own)
	}
	return chosen
}

// thin keeps the agents whose paths can be told apart in a plane of some size, which
// so many populations share. Those that are marked come first, but leave room.
func thin(population picture.Solution, all selection, w raster.Window, size image.Point, populations int) (kept selection) {
	const blockColumns, blockRows = 3, 1.5 // of the room that a path takes
	const mostCover, coverPerMark = 0.6, 0.08
	sieve := picture.NewSieve(w, image.Pt(size.X/blockColumns, int(float64(size.Y)/blockRows)))
	for kind := pathKinds - 1; kind >= 0; kind-- {
		most := mostCover / float64(populations)
		if kind != plainPath {
			most = sieve.Cover() + coverPerMark/float64(populations)
		}
		var agents [][]int
		for i, path := range all[kind] {
			if i == 0 || population.Paths.Agent[path] != population.Paths.Agent[all[kind][i-1]] {
				agents = append(agents, nil)
			}
			agents[len(agents)-1] = append(agents[len(agents)-1], path)
		}
		// In their own order, the first part of the crowd would take all the room.
		turn := func(paths []int) float64 { return math.Mod(float64(population.Paths.Agent[paths[0]])*math.Phi, 1) }
		slices.SortFunc(agents, func(a, b []int) int { return cmp.Compare(turn(a), turn(b)) })
		for _, paths := range agents {
			if sieve.Cover() >= most {
				break
			}
			var tracks [][]picture.Place
			for _, path := range paths {
				tracks = append(tracks, population.Tracks(w, path)...)
			}
			if sieve.Admit(tracks) {
				kept[kind] = append(kept[kind], paths...)
			}
		}
	}
	return kept
}

// pathStyles are those of the i-th population shown. Among several, a path is
// told by its population alone.
func pathStyles(c Canvas, i int) []chart.Series {
	if c.solution().Mixed() {
		return append(slices.Repeat([]chart.Series{c.charts.Population(i)}, pathKinds), chart.Series{Style: c.Theme.Plain, Marker: 'o'})
	}
	return []chart.Series{
		plainPath:      {Style: c.Theme.Accent},
		improvablePath: {Style: c.Theme.Bad, Marker: 'x'},
		splitPath:      {Style: c.Theme.Special, Marker: '+'},
		pathKinds:      {Style: c.Theme.Warn, Marker: 'o'}, // where they are now
	}
}

// traces are the chosen paths as series, under a projection. Populations take
// turns, so that the last does not cover the others.
func traces(c Canvas, w raster.Window, chosen []selection, project func(picture.Place) picture.Point) (all []chart.Series) {
	const mixedTurns = 8
	populations, turns := c.solution().Populations(), 1
	if len(populations) > 1 {
		turns = mixedTurns
	}
	for turn := range turns {
		for i, population := range populations {
			series := pathStyles(c, i)[:pathKinds]
			for kind, paths := range chosen[i] {
				for n := turn; n < len(paths); n += turns {
					series[kind].Lines = append(series[kind].Lines, population.Segments(w, paths[n], project)...)
				}
			}
			all = append(all, series...)
		}
	}
	return slices.DeleteFunc(all, func(series chart.Series) bool { return series.Lines == nil })
}

// arrows is the flow for a picture of some size.
func arrows(c Canvas, w raster.Window, size image.Point) picture.Flow {
	nx, ny := chart.ArrowLattice(size)
	return c.solution().Flow(w, c.shownGame().Time(c.node()), nx, ny)
}

// pathsMap draws the chosen paths in the plane, with the place of each and the
// flow at the chosen time.
func pathsMap(c Canvas, w raster.Window, chosen []selection, size image.Point) chart.Map {
	g, now := c.shownGame(), pathStyles(c, 0)[pathKinds]
	const shortestHeaded = 3 // columns
	m := c.emptyMap(w)
	for i, population := range c.solution().Populations() {
		places := population.Places(w, g.Time(c.node()))
		for _, path := range slices.Concat(chosen[i][:]...) {
			if g.Dim > 1 {
				now.Lines = append(now.Lines, places[path:path+1])
			}
			if g.Dim == 1 || population.View.Sampled {
				continue
			}
			if head, ok := picture.Heading(population.Tracks(w, path), shortestHeaded*(w.Max[0]-w.Min[0])/float64(size.X)); ok {
				head.Population = i
				m.Heads = append(m.Heads, head)
			}
		}
	}
	if shadesPaths(c) {
		m = withTerrain(c, m, w, c.node(), size)
	}
	m.Series, m.Flow, m.Mixed = append(traces(c, w, chosen, c.onMap), now), arrows(c, w, size), c.solution().Mixed()
	return m
}

// shadesPaths reports whether the running cost goes under the paths. Without
// colours it is hatched, which would drown the arrows of a flow.
func shadesPaths(c Canvas) bool { return !c.solution().View.Sampled || len(c.Theme.Shade) > 0 }

// Paths is the trajectories: against time in one dimension, and otherwise
// in the plane, with each of its axes against time beside it.
type Paths struct{}

// Info describes the view.
func (Paths) Info() Info {
	return Info{Name: "Paths", Figures: []string{"paths", "paths-time"}, Probed: true}
}

// Draw returns the view.
func (Paths) Draw(c Canvas) string {
	w, flat := c.window(), c.shownGame().Dim == 1
	left := c.mapPaneWidth(c.Height - sliderRows)
	if flat || c.Width-left < narrowestPane {
		left = c.Width
	}
	legend := block.Flow(pathsLegend(c), left-2)
	size := chart.MapRoom(left-3, c.Height-2-sliderRows-len(legend), false)
	if !flat {
		size = chart.Fit(size, w.Aspect())
	}
	chosen, shown := selections(c, size, flat), 0
	for _, own := range chosen {
		shown += len(slices.Concat(own[:]...))
	}
	p := c.pane("paths", c.timeLabel(c.node()))
	m := pathsMap(c, w, chosen, size)
	p.Caption = fmt.Sprintf("%s of %s, %s", format.Count(shown), format.Count(c.Snapshot.Paths), mapCaption(c, m))
	if c.solution().View.Sampled {
		p.Caption = mapCaption(c, m)
		if len(m.Flow.Arrows) > 0 && !c.Superseded {
			p.Detail += c.Theme.Muted.Render(", speed to " + c.figure(m.Flow.Fastest, 2))
		}
	}
	drawing := block.Centre(block.Stack(c.charts.Map(withProbe(c, m), size), slider(c, size)), left-2, c.Height-2-len(legend))
	main := withRoomLegend(c, p).Draw(c.Theme, block.Stack(append(legend, drawing)...), left, c.Height)
	if left == c.Width {
		return main
	}
	right := c.Width - left
	return block.Beside(main, block.Stack(coursePane(c, w, 0, right, c.Height/2), coursePane(c, w, 1, right, c.Height-c.Height/2)))
}

func pathsLegend(c Canvas) []string {
	styles, snapshot := pathStyles(c, 0), c.Snapshot
	// The counts are of the whole crowd.
	key, ofAll := c.key, ""
	if c.solution().Mixed() {
		key = func(_ chart.Series, name string) string { return c.Theme.Muted.Render(name) }
	} else if c.whole().Mixed() {
		ofAll = " in all"
	}
	better := "not checked"
	if snapshot.Search != "" {
		better = c.figure(float64(snapshot.Improvable), 9) + " improvable" + ofAll
	}
	legend := []string{
		key(styles[splitPath], c.figure(float64(snapshot.Paths-snapshot.Agents), 9)+" split"+ofAll),
		key(styles[improvablePath], better),
	}
	if c.solution().View.Sampled {
		name := " flow"
		if g := c.shownGame(); g.Dim > 1 && c.node() == g.Steps {
			name = " last flow"
		}
		legend = []string{c.Theme.Good.Render(c.Theme.Right) + c.Theme.Muted.Render(name), c.key(styles[plainPath], "samples")}
		if c.solution().Mixed() {
			legend = []string{c.Theme.Right + c.Theme.Muted.Render(name+" of the densest")}
		}
	}
	if c.shownGame().Dim > 1 {
		legend = append(legend, c.key(styles[pathKinds], "now"))
	}
	return legend
}

// coursePane plots one of the window's axes against time.
func coursePane(c Canvas, w raster.Window, k, width, height int) string {
	horizon := c.shownGame().Horizon
	project := func(p picture.Place) picture.Point {
		return picture.Point{X: p.T * horizon, Y: [2]float64{p.X, p.Y}[k]}
	}
	series := traces(c, w, selections(c, image.Pt(height*3/2, height), true), project)
	plot := chart.Plot{X: chart.Axis{Max: horizon}, Y: chart.Axis{Min: w.Min[k], Max: w.Max[k]}, Series: series}
	return c.drawPlot(c.pane(c.axisName(k)+" against t", ""), plot, nil, width, height)
}
