package tui

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// exitedDigits are the significant digits of the share that has left.
const exitedDigits = 4

// roomKeys are the settings that shape the place in which a game is played.
var roomKeys = []string{"bounds", "walls", "exits"}

// room is the walls and exits on the chosen axes.
func (s renderer) room() picture.Room { return picture.RoomOf(s.discrete(), s.window()) }

func (s renderer) hasExits() bool { return picture.HasExits(s.discrete()) }

// exited is the share of all populations that has left by the horizon.
func (s renderer) exited() string { return s.figure(s.snapshot.Exited, exitedDigits) }

// withRoomLegend names a map's walls, exits and hops in a pane's lower edge.
func (s renderer) withRoomLegend(p pane) pane {
	p.legend = s.charts.RoomKeys(s.room())
	if len(s.snapshot.Hops) > 0 {
		p.legend = append(p.legend, s.charts.HopKey())
	}
	return p
}

// insidePane plots the share of the crowd that has not left against time.
func (s renderer) insidePane(width, height int) string {
	g := s.discrete()
	p := s.pane("share inside", s.theme.Muted.Render("against t"))
	p.caption = "exited " + s.figure(s.solution().Part.Exited, exitedDigits)
	series := s.populationSeries(func(c picture.Solution) [][]picture.Point { return [][]picture.Point{c.Inside()} })
	if len(series) == 1 {
		series[0].Style, series[0].Marker = s.theme.Warn, chart.Lead
	}
	return s.drawPlot(p, chart.Plot{
		X: chart.Axis{Max: g.Horizon}, Y: chart.Axis{Max: 1}, Marks: []chart.Guide{{At: g.Time(s.node())}},
		Series: series,
	}, nil, width, height)
}

// roomSettings lists those of roomKeys that the problem reads and has, as they
// are written.
func (s renderer) roomSettings() (lines []string) {
	const longest = 1000
	for _, setting := range s.problem.Settings() {
		if value := setting.Value; slices.Contains(roomKeys, setting.Key) && value != "" {
			lines = append(lines, s.theme.Muted.Render(setting.Key+" = ")+s.theme.Text(text.Clip(value, longest)))
		}
	}
	return lines
}

func (s renderer) roomPane(width, height int) string {
	var lines []string
	for _, setting := range s.roomSettings() {
		lines = append(lines, indented(wrap(s.theme.Plain, setting, width-4))...)
	}
	p := pane{title: "domain", detail: s.problem.Domain}
	if len(lines) > height-2 {
		p.caption = "more in the panel"
	}
	return p.draw(s.theme, stack(lines...), width, height)
}
