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
	viewOptions
	pins pinList
	// playing is when the animation last moved; zero while there is none.
	playing time.Time
}

// game is the one whose time and axes the keys move through.
func (v *viewer) game() *discrete.Game {
	if v.solve != nil {
		return discrete.Of(v.solve.game)
	}
	if v.pins[0].game != nil {
		return discrete.Of(v.pins[0].game)
	}
	return &discrete.Game{Dim: 1, TimeAxis: mesh.TimeAxis{Steps: 1}}
}

// moveTime goes some nodes on, and stops the animation.
func (v *viewer) moveTime(nodes int) {
	steps := v.game().Steps
	v.time, v.playing = float64(max(0, min(v.nodeOf(steps)+nodes, steps)))/float64(steps), time.Time{}
}

// play goes some nodes on. It stops at the end, and then starts over.
func (v *viewer) play(nodes int) {
	if steps := v.game().Steps; v.nodeOf(steps) == steps {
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
	v.view, v.noEquations = problemView, v.view == problemView && !v.noEquations
}

// turnAxis shows the next or the previous axis across (0) or up (1).
func (v *viewer) turnAxis(k, direction int) {
	dim, axes := v.game().Dim, v.axes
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
	v.axes = axes
	v.say(fmt.Sprintf("Showing x%d across and x%d up.", axes[0]+1, axes[1]+1))
}

// pin adds a solve to Compare. The oldest gives way when it is full.
func (v *viewer) pin(s subject) {
	switch {
	case s.snapshot == nil:
		v.complain(errors.New("there is nothing to pin yet"))
	case slices.Contains(v.pins[:], s):
		v.say("This is pinned already.")
	default:
		kept := append(v.pins.all(), s)
		copy(v.pins[:], kept[max(0, len(kept)-maxPins):])
		v.say(fmt.Sprintf("Pinned %s, with room for %d more. Press %d to compare.", s.name, maxPins-len(v.pins.all()), compareView+1))
	}
}

func (v *viewer) pinSolve() {
	if v.pending {
		v.say("The change is not being solved yet.")
	} else {
		v.pin(v.solve.subject)
	}
}

func (v *viewer) unpin() {
	if last := len(v.pins.all()) - 1; last < 0 {
		v.say("Nothing is pinned.")
	} else {
		v.say("Unpinned " + v.pins[last].name + ".")
		v.pins[last] = subject{}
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
