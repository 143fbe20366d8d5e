package tui

import (
	"math"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
)

// A solve is the job that the dashboard follows. Snapshots come from that job
// alone, so one that was cancelled cannot pass for it.
type solve struct {
	subject
	job   job.Job
	state job.State
	// seen is when the job was last looked at, and waited is how long it had
	// worked by then since its snapshot.
	seen   time.Time
	waited time.Duration
	past   *past
	// outgoing stays on the screen, marked as such, until the first snapshot.
	outgoing     subject
	outgoingPast *past
	// ending is statusCancelling or statusDetaching once that is asked for.
	ending string
}

// refresh takes the job's news, and reports whether there is any to show.
func (s *solve) refresh() bool {
	// The state first: once that says finished, the snapshot is the last.
	done := job.Closed(s.job.Done())
	state := s.job.State()
	state.Finished = state.Finished || done
	snapshot := s.job.Latest()
	changed := state != s.state || snapshot != s.snapshot
	if snapshot != s.snapshot {
		s.waited = 0
	} else if !s.state.Paused {
		s.waited += time.Since(s.seen)
	}
	s.state, s.subject, s.seen = state, s.at(snapshot), time.Now()
	if snapshot != nil || state.Finished {
		s.outgoing, s.outgoingPast = subject{}, nil
	}
	return changed || !state.Paused && s.unreported() > 0
}

// unreported is the time that an iteration of our own has been taking, once
// that is long enough for the clock to look stuck.
func (s *solve) unreported() float64 {
	if s.state.Finished || s.state.Attached {
		return 0
	}
	return math.Floor(s.waited.Seconds())
}

func (s *solve) elapsed() float64 {
	if s.snapshot == nil {
		return s.unreported()
	}
	return s.snapshot.Seconds + s.unreported()
}

// over says that the solve has ended, or has been asked to.
func (s *solve) over() bool { return s.state.Finished || s.ending != "" }

func (s *solve) stop() {
	s.job.Stop()
	s.ending = statusCancelling
}
