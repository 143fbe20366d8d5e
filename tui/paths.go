package tui

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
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
func choosePaths(crowd solver.Crowd, tolerance float64, n int) selection {
	var agents [][2]int // the range of each agent's paths
	for path := range crowd.Len() {
		if path == 0 || crowd.Agent[path] != crowd.Agent[path-1] {
			agents = append(agents, [2]int{path, path})
		}
		agents[len(agents)-1][1]++
	}
	picked := make([]bool, len(agents))
	for i := range min(n, len(agents)) {
		at := (float64(i) + 0.5) / float64(min(n, len(agents)))
		if crowd.Dimension > 1 && n < len(agents) {
			// An even stride through a grid would pick whole rows or columns.
			at = scalar.Golden(float64(i))
		}
		picked[int(at*float64(len(agents)))] = true
	}
	var chosen selection
	for agent, paths := range agents {
		var mass, regret float64
		for path := paths[0]; path < paths[1] && crowd.Regret != nil; path++ {
			mass, regret = mass+crowd.Mass[path], regret+crowd.Mass[path]*crowd.Regret[path]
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
func (s renderer) selections(size image.Point, overTime bool) (chosen []selection) {
	n := size.X * size.Y / 7
	if overTime {
		n = size.X * 2 / 5
	}
	if s.theme.Glyphs != theme.Braille {
		n /= 3
	}
	n = max(n, 4)
	if s.solution().Sampled {
		// A random walk takes up the room of many smooth paths.
		const fewestWalks, mostWalks, pathsPerWalk = 2, 4, 20
		n = max(fewestWalks, min(n/pathsPerWalk, mostWalks))
	}
	crowds := s.solution().Crowds()
	for _, c := range crowds {
		own := choosePaths(c.Paths, s.problem.Solver.Tol, (n+len(crowds)-1)/len(crowds))
		if !overTime && !c.Sampled {
			own = thin(c, own, s.window(), size, len(crowds))
		}
		chosen = append(chosen, own)
	}
	return chosen
}

// thin keeps the agents whose paths can be told apart in a plane of some size, which
// so many populations share. Those that are marked come first, but leave room.
func thin(c picture.Solution, all selection, w raster.Window, size image.Point, populations int) (kept selection) {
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
			if i == 0 || c.Paths.Agent[path] != c.Paths.Agent[all[kind][i-1]] {
				agents = append(agents, nil)
			}
			agents[len(agents)-1] = append(agents[len(agents)-1], path)
		}
		// In their own order, the first part of the crowd would take all the room.
		turn := func(paths []int) float64 { return math.Mod(float64(c.Paths.Agent[paths[0]])*math.Phi, 1) }
		slices.SortFunc(agents, func(a, b []int) int { return cmp.Compare(turn(a), turn(b)) })
		for _, paths := range agents {
			if sieve.Cover() >= most {
				break
			}
			var tracks [][]picture.Place
			for _, path := range paths {
				tracks = append(tracks, c.Tracks(w, path)...)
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
func (s renderer) pathStyles(i int) []chart.Series {
	if s.solution().Mixed() {
		return append(slices.Repeat([]chart.Series{s.charts.Population(i)}, pathKinds), chart.Series{Style: s.theme.Plain, Marker: 'o'})
	}
	return []chart.Series{
		plainPath:      {Style: s.theme.Accent},
		improvablePath: {Style: s.theme.Bad, Marker: 'x'},
		splitPath:      {Style: s.theme.Special, Marker: '+'},
		pathKinds:      {Style: s.theme.Warn, Marker: 'o'}, // where they are now
	}
}

// traces are the chosen paths as series, under a projection. Populations take
// turns, so that the last does not cover the others.
func (s renderer) traces(w raster.Window, chosen []selection, project func(picture.Place) picture.Point) (all []chart.Series) {
	const mixedTurns = 8
	crowds, turns := s.solution().Crowds(), 1
	if len(crowds) > 1 {
		turns = mixedTurns
	}
	for turn := range turns {
		for i, c := range crowds {
			series := s.pathStyles(i)[:pathKinds]
			for kind, paths := range chosen[i] {
				for n := turn; n < len(paths); n += turns {
					series[kind].Lines = append(series[kind].Lines, c.Segments(w, paths[n], project)...)
				}
			}
			all = append(all, series...)
		}
	}
	return slices.DeleteFunc(all, func(s chart.Series) bool { return s.Lines == nil })
}

// flow is the arrows for a picture of some size.
func (s renderer) flow(w raster.Window, size image.Point) picture.Flow {
	nx, ny := chart.ArrowLattice(size)
	return s.solution().Flow(w, s.discrete().Time(s.node()), nx, ny)
}

// onMap is where a map has a place. In one dimension time runs up.
func (s renderer) onMap(p picture.Place) picture.Point {
	if g := s.discrete(); g.Dim == 1 {
		return picture.Point{X: p.X, Y: p.T * g.Horizon}
	}
	return picture.Point{X: p.X, Y: p.Y}
}

// pathsMap draws the chosen paths in the plane, with the place of each and the
// flow at the chosen time.
func (s renderer) pathsMap(w raster.Window, chosen []selection, size image.Point) chart.Map {
	g, now := s.discrete(), s.pathStyles(0)[pathKinds]
	const shortestHeaded = 3 // columns
	m := s.emptyMap(w)
	for i, c := range s.solution().Crowds() {
		places := c.Places(w, g.Time(s.node()))
		for _, path := range slices.Concat(chosen[i][:]...) {
			if g.Dim > 1 {
				now.Lines = append(now.Lines, places[path:path+1])
			}
			if g.Dim == 1 || c.Sampled {
				continue
			}
			if head, ok := picture.Heading(c.Tracks(w, path), shortestHeaded*(w.Max[0]-w.Min[0])/float64(size.X)); ok {
				head.Crowd = i
				m.Heads = append(m.Heads, head)
			}
		}
	}
	if s.shadesPaths() {
		m = s.withTerrain(m, w, s.node(), size)
	}
	m.Series, m.Flow, m.Mixed = append(s.traces(w, chosen, s.onMap), now), s.flow(w, size), s.solution().Mixed()
	return m
}

// shadesPaths reports whether the running cost goes under the paths. Without
// colours it is hatched, which would drown the arrows of a flow.
func (s renderer) shadesPaths() bool { return !s.solution().Sampled || len(s.theme.Shade) > 0 }

// pathsView is the trajectories: against time in one dimension, and otherwise
// in the plane, with each of its axes against time beside it.
func (s renderer) pathsView() string {
	w, flat := s.window(), s.discrete().Dim == 1
	left := s.mapPaneWidth(s.height - sliderRows)
	if flat || s.width-left < narrowestPane {
		left = s.width
	}
	legend := flow(s.pathsLegend(), left-2)
	size := chart.MapRoom(left-3, s.height-2-sliderRows-len(legend), false)
	if !flat {
		size = chart.Fit(size, w.Aspect())
	}
	chosen, shown := s.selections(size, flat), 0
	for _, own := range chosen {
		shown += len(slices.Concat(own[:]...))
	}
	p := s.pane("paths", s.timeLabel(s.node()))
	m := s.pathsMap(w, chosen, size)
	p.caption = fmt.Sprintf("%s of %s, %s", count(shown), count(s.snapshot.Paths), s.mapCaption(m))
	if s.solution().Sampled {
		p.caption = s.mapCaption(m)
		if len(m.Flow.Arrows) > 0 && !s.superseded {
			p.detail += s.theme.Muted.Render(", speed to " + s.figure(m.Flow.Fastest, 2))
		}
	}
	drawing := centre(stack(s.charts.Map(s.withProbe(m), size), s.slider(size)), left-2, s.height-2-len(legend))
	main := s.withRoomLegend(p).draw(s.theme, stack(append(legend, drawing)...), left, s.height)
	if left == s.width {
		return main
	}
	right := s.width - left
	return beside(main, stack(s.coursePane(w, 0, right, s.height/2), s.coursePane(w, 1, right, s.height-s.height/2)))
}

func (s renderer) pathsLegend() []string {
	styles, snapshot := s.pathStyles(0), s.snapshot
	// The counts are of the whole crowd.
	key, ofAll := s.key, ""
	if s.solution().Mixed() {
		key = func(_ chart.Series, name string) string { return s.theme.Muted.Render(name) }
	} else if s.whole().Mixed() {
		ofAll = " in all"
	}
	better := "not checked"
	if snapshot.Search != "" {
		better = s.figure(float64(snapshot.Improvable), 9) + " improvable" + ofAll
	}
	legend := []string{
		key(styles[splitPath], s.figure(float64(snapshot.Paths-snapshot.Agents), 9)+" split"+ofAll),
		key(styles[improvablePath], better),
	}
	if s.solution().Sampled {
		name := " flow"
		if g := s.discrete(); g.Dim > 1 && s.node() == g.Steps {
			name = " last flow"
		}
		legend = []string{s.theme.Good.Render(s.theme.Right) + s.theme.Muted.Render(name), s.key(styles[plainPath], "samples")}
		if s.solution().Mixed() {
			legend = []string{s.theme.Right + s.theme.Muted.Render(name+" of the densest")}
		}
	}
	if s.discrete().Dim > 1 {
		legend = append(legend, s.key(styles[pathKinds], "now"))
	}
	return legend
}

// coursePane plots one of the window's axes against time.
func (s renderer) coursePane(w raster.Window, k, width, height int) string {
	horizon := s.discrete().Horizon
	project := func(p picture.Place) picture.Point {
		return picture.Point{X: p.T * horizon, Y: [2]float64{p.X, p.Y}[k]}
	}
	series := s.traces(w, s.selections(image.Pt(height*3/2, height), true), project)
	plot := chart.Plot{X: chart.Axis{Max: horizon}, Y: chart.Axis{Min: w.Min[k], Max: w.Max[k]}, Series: series}
	return s.drawPlot(s.pane(s.axisName(k)+" against t", ""), plot, nil, width, height)
}
