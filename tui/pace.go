package tui

import (
	"math"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

const (
	// The intervals at which a solve is looked at: until its first snapshot,
	// while it moves, and while it is paused or another process's.
	eagerInterval = 15 * time.Millisecond
	liveInterval  = 100 * time.Millisecond
	quietInterval = 250 * time.Millisecond

	// bytesPerCell is what a live dashboard may send each second for each cell
	// of its window, and never more than maxBytes in all.
	bytesPerCell = 11
	maxBytes     = 120_000
	// restPerWork keeps drawing to a few percent of one core.
	restPerWork = 20
	// longestRest keeps even the largest game moving.
	longestRest = time.Second

	// playTime is how long the animation takes over the horizon.
	playTime = 4 * time.Second
)

// pace spaces the frames that no key asked for, so that they take little of the
// link and little from the solver.
type pace struct {
	// quiet is the time before which no such frame should be drawn.
	quiet time.Time
	// awaited is the tick that is on its way, if any. Others are stale.
	awaited, serial tick
}

// A tick is a moment to look at the solve and to move the animation.
type tick int

// spend accounts for the output that turns one frame into another.
func (p *pace) spend(before, after string, width, height int) {
	if before == after {
		return
	}
	bytes, cells := len(changes(windowFrame{before, width, height, 0}, windowFrame{after, width, height, 0})), width*height
	now := time.Now()
	owed := max(p.quiet.Sub(now), 0) + time.Duration(bytes)*time.Second/time.Duration(max(min(cells*bytesPerCell, maxBytes), 1))
	p.quiet = now.Add(max(liveInterval, min(owed, longestRest)))
}

// rest accounts for the time that a painting took.
func (p *pace) rest(took time.Duration) {
	if until := time.Now().Add(min(took*restPerWork, longestRest)); until.After(p.quiet) {
		p.quiet = until
	}
}

// schedule asks for the next tick, unless nothing can change without a key.
func (d *dashboard) schedule() tea.Cmd {
	s := d.solve
	animated := !d.playing.IsZero() && d.screen == solveScreen
	live := s != nil && !s.state.Finished
	if d.pace.awaited != 0 || !animated && !live {
		return nil
	}
	wait := time.Until(d.pace.quiet)
	if wait <= 0 {
		wait = liveInterval
	}
	var wake <-chan struct{}
	if live {
		wake = s.job.Done()
		switch {
		case s.snapshot == nil && !s.state.Paused && s.waited < time.Second:
			wait = eagerInterval
		case !animated && (s.state.Paused || s.state.Attached):
			wait = max(wait, quietInterval)
		}
	}
	d.pace.serial++
	next := d.pace.serial
	d.pace.awaited = next
	sleep := d.after(wait, wake, nil)
	return func() tea.Msg { sleep(); return next }
}

// ticked takes the solve's news and moves the animation. It reports whether
// the frame may have changed.
func (d *dashboard) ticked(t tick) bool {
	if t != d.pace.awaited {
		return false
	}
	d.pace.awaited = 0
	s := d.solve
	urgent := s != nil && !s.state.Finished && (s.snapshot == nil || closed(s.job.Done()))
	if !urgent && (d.painting != nil || time.Now().Before(d.pace.quiet)) {
		return false
	}
	changed := s != nil && s.refresh()
	if !d.playing.IsZero() && d.screen == solveScreen {
		steps := d.steps()
		d.moveTime(max(1, int(math.Round(float64(steps)*min(time.Since(d.playing).Seconds()/playTime.Seconds(), 0.25)))), true)
		d.playing, changed = time.Now(), true
	}
	return changed
}
