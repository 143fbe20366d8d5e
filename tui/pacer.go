package tui

import (
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
)

const (
	// The intervals at which a solve is looked at: until its first snapshot,
	// while it moves, and while it is paused or another process's.
	eagerInterval = 15 * time.Millisecond
	liveInterval  = 100 * time.Millisecond
	quietInterval = 250 * time.Millisecond

	// eagerFor bounds the wait for a first snapshot at eagerInterval.
	eagerFor = time.Second

	// bytesPerCell is what a live dashboard may send each second for each cell
	// of its window, and never more than maxBytes in all.
	bytesPerCell = 11
	maxBytes     = 120_000
	// restPerWork keeps drawing to a few percent of one core.
	restPerWork = 20
	// longestRest keeps even the largest game moving.
	longestRest = time.Second
)

// A pacer spaces the frames that no key asked for, so that they take little of the
// link and little from the solver.
type pacer struct {
	*common
	// quiet is the time before which no such frame should be drawn.
	quiet time.Time
	// awaited is the tick that is on its way for solve, if any. Others are stale.
	awaited, serial tick
	solve           *solve
}

// A tick is a moment to look at the solve and to move the animation.
type tick int

// spend accounts for the output that turns one frame into another.
func (p *pacer) spend(before, after string) {
	if before == after {
		return
	}
	bytes, cells := len(changes(windowFrame{before, p.width, p.height, 0}, windowFrame{after, p.width, p.height, 0})), p.width*p.height
	now := time.Now()
	owed := max(p.quiet.Sub(now), 0) + time.Duration(bytes)*time.Second/time.Duration(max(min(cells*bytesPerCell, maxBytes), 1))
	p.quiet = now.Add(max(liveInterval, min(owed, longestRest)))
}

// rest accounts for the time that a painting took.
func (p *pacer) rest(took time.Duration) {
	if until := time.Now().Add(min(took*restPerWork, longestRest)); until.After(p.quiet) {
		p.quiet = until
	}
}

// schedule asks for the next tick, unless nothing can change without a key.
func (p *pacer) schedule(s *solve, animated bool) {
	live := s != nil && !s.state.Finished
	if p.awaited != 0 && s == p.solve {
		return
	}
	p.awaited, p.solve = 0, s
	if !animated && !live {
		return
	}
	wait := time.Until(p.quiet)
	if wait <= 0 {
		wait = liveInterval
	}
	var wake <-chan struct{}
	if live {
		wake = s.job.Done()
		switch {
		case s.Snapshot == nil && !s.state.Paused && s.waited < eagerFor:
			wait = eagerInterval
		case !animated && (s.state.Paused || s.state.Attached):
			wait = max(wait, quietInterval)
		}
	}
	p.serial++
	p.awaited = p.serial
	p.after(wait, wake, p.awaited)
}

// due reports whether a tick may bring a new frame. A solve's first and last
// snapshots wait neither for the quiet to end nor for a painting.
func (p *pacer) due(t tick, painting bool) bool {
	if t != p.awaited {
		return false
	}
	p.awaited = 0
	s := p.solve
	urgent := s != nil && !s.state.Finished && (s.Snapshot == nil || job.Closed(s.job.Done()))
	return urgent || !painting && !time.Now().Before(p.quiet)
}
