package tui

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

const (
	// playTime is how long the animation takes over the horizon.
	playTime = 4 * time.Second
	// longestStride is the most of the horizon that one late frame may skip.
	longestStride = 0.25
)

// A viewer holds how solves are looked at: the view, the time and its
// animation, the axes, and the solves that are pinned to Compare.
type viewer struct {
	*session
	view.Options
	// views have the options of each tab, and tab indexes the one that is shown.
	views [len(view.Tabs)]view.View
	tab   int
	pins  view.Pins
	// playing is when the animation last moved; zero while there is none.
	playing time.Time
}

// The tabs that have keys of their own.
var overviewTab, problemTab, compareTab = view.Tab[view.Overview](), view.Tab[view.Problem](), view.Tab[view.Compare]()

// info describes the view that is shown.
func (v *viewer) info() view.Info { return v.views[v.tab].Info() }

// setOption changes the options of the view of a type, whether or not it is shown.
func setOption[V view.View](v *viewer, change func(*V)) {
	own := v.views[view.Tab[V]()].(V)
	change(&own)
	v.views[view.Tab[V]()] = own
}

// game is the one whose time and axes the keys move through.
func (v *viewer) game() *discrete.Game {
	if v.solve != nil {
		return discrete.Of(v.solve.Game)
	}
	if v.pins[0].Game != nil {
		return discrete.Of(v.pins[0].Game)
	}
	return &discrete.Game{Dim: 1, TimeAxis: mesh.TimeAxis{Steps: 1}}
}

// moveTime goes some nodes on, and stops the animation.
func (v *viewer) moveTime(nodes int) {
	steps := v.game().Steps
	v.Time, v.playing = float64(max(0, min(v.NodeOf(steps)+nodes, steps)))/float64(steps), time.Time{}
}

// play goes some nodes on. It stops at the end, and then starts over.
func (v *viewer) play(nodes int) {
	if steps := v.game().Steps; v.NodeOf(steps) == steps {
		nodes = -steps
	}
	v.moveTime(nodes)
	v.playing = time.Now()
}

func (v *viewer) animate() {
	stride := min(time.Since(v.playing).Seconds()/playTime.Seconds(), longestStride)
	v.play(max(1, int(math.Round(float64(v.game().Steps)*stride))))
}

func (v *viewer) togglePlay() {
	if v.playing.IsZero() {
		v.play(0)
	} else {
		v.playing = time.Time{}
	}
}

// toggleEquations shows the equations or, if they are on the screen, hides them.
func (v *viewer) toggleEquations() {
	setOption(v, func(p *view.Problem) { p.NoEquations = v.tab == problemTab && !p.NoEquations })
	v.tab = problemTab
}

// turnAxis shows the next or the previous axis across (0) or up (1).
func (v *viewer) turnAxis(k, direction int) {
	dim, axes := v.game().Dim, v.Axes
	if dim == 1 {
		v.say("This game has one axis.")
		return
	}
	if max(axes[0], axes[1]) >= dim {
		axes = [2]int{0, 1}
	}
	next := (axes[k] + direction + dim) % dim
	switch {
	case next != axes[1-k]:
	case dim == 2:
		axes[1-k] = axes[k]
	default:
		next = (next + direction + dim) % dim
	}
	axes[k] = next
	v.Axes = axes
	v.say(fmt.Sprintf("Showing x%d across and x%d up.", axes[0]+1, axes[1]+1))
}

// pin adds a solve to Compare. The oldest gives way when it is full.
func (v *viewer) pin(s view.Subject) {
	switch {
	case s.Snapshot == nil:
		v.complain(errors.New("there is nothing to pin yet"))
	case slices.Contains(v.pins[:], s):
		v.say("This is pinned already.")
	default:
		kept := append(v.pins.All(), s)
		copy(v.pins[:], kept[max(0, len(kept)-view.MaxPins):])
		v.say(fmt.Sprintf("Pinned %s, with room for %d more. Press %d to compare.", s.Name, view.MaxPins-len(v.pins.All()), compareTab+1))
	}
}

func (v *viewer) pinSolve() {
	if v.pending {
		v.say("The change is not being solved yet.")
	} else {
		v.pin(v.solve.Subject)
	}
}

func (v *viewer) unpin() {
	if last := len(v.pins.All()) - 1; last < 0 {
		v.say("Nothing is pinned.")
	} else {
		v.say("Unpinned " + v.pins[last].Name + ".")
		v.pins[last] = view.Subject{}
	}
}

func (v *viewer) pinRun(dir string) {
	v.inBackground(func() outcome {
		stored, err := run.Load(dir)
		if err != nil {
			return func() { v.complain(err) }
		}
		pin := subjectOf(filepath.Base(dir), stored.Given, stored.Snapshot)
		return func() { v.pin(pin) }
	})
}

// nextPopulation goes from all populations to each in turn, and back to all.
func (v *viewer) nextPopulation() {
	names := v.game().PopulationNames()
	switch next := slices.Index(names, v.Population) + 1; {
	case len(names) < 2:
		v.Population = ""
		v.say("This game has one population.")
	case next == len(names):
		v.Population = ""
		v.say("Showing all populations.")
	default:
		v.Population = names[next]
		v.say("Showing " + v.Population + " alone.")
	}
}

// probeKeys switch the probe, and then move it left, down, up and right, twice over.
var probeKeys = []string{"i", "H", "J", "K", "L", "shift+left", "shift+down", "shift+up", "shift+right"}

// useProbe does what one of probeKeys does. In one dimension, up and down move the time.
func (v *viewer) useProbe(key int) {
	switch {
	case !v.info().Probed:
		v.say("The probe is in the views Overview, Density, Paths and Value.")
	case key == 0 && v.Probe.On:
		v.Probe.On = false
	case key == 0:
		v.Probe.On = true
		v.say("H J K L, or shift and the arrows, move the probe. i puts it away.")
	default:
		v.Probe.On = true
		move := [4]struct{ axis, by int }{{0, -1}, {1, -1}, {1, 1}, {0, 1}}[(key-1)%4]
		if move.axis == 1 && v.game().Dim == 1 {
			v.moveTime(move.by)
		} else {
			v.Probe.Move(move.axis, move.by)
		}
	}
}
