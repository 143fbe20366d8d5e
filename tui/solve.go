package tui

import (
	"cmp"
	"math"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/format"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// A solve is the job that the dashboard follows. Snapshots come from that job
// alone, so one that was cancelled cannot pass for it.
type solve struct {
	view.Subject
	job   job.Job
	state job.State
	// seen is when the job was last looked at, and waited is how long it had
	// worked by then since its snapshot.
	seen    time.Time
	waited  time.Duration
	earlier *view.EarlierSolve
	// outgoing stays on the screen, marked as such, until the first snapshot.
	outgoing        view.Subject
	outgoingEarlier *view.EarlierSolve
	// ending is format.Cancelling or format.Detaching once that is asked for.
	ending string
}

// refresh takes the job's news, and reports whether there is any to show.
func (s *solve) refresh() bool {
	// The state first: once that says finished, the snapshot is the last.
	done := job.Closed(s.job.Done())
	state := s.job.State()
	state.Finished = state.Finished || done
	snapshot := s.job.Latest()
	changed := state != s.state || snapshot != s.Snapshot
	if snapshot != s.Snapshot {
		s.waited = 0
	} else if !s.state.Paused {
		s.waited += time.Since(s.seen)
	}
	s.state, s.Subject, s.seen = state, s.At(snapshot), time.Now()
	if snapshot != nil || state.Finished {
		s.outgoing, s.outgoingEarlier = view.Subject{}, nil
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
	if s.Snapshot == nil {
		return s.unreported()
	}
	return s.Snapshot.Seconds + s.unreported()
}

// over says that the solve has ended, or has been asked to.
func (s *solve) over() bool { return s.state.Finished || s.ending != "" }

func (s *solve) stop() {
	s.job.Stop()
	s.ending = format.Cancelling
}

// subjectOf is a solve of a game, as the views take it.
func subjectOf(name string, game *model.Game, snapshot *solver.Snapshot) view.Subject {
	problem := game.Problem()
	var settings []view.Setting
	for _, s := range settingsOf(problem) {
		settings = append(settings, view.Setting{Key: s.Key, Name: settingName(s.Key), Value: s.Value})
	}
	return view.Subject{Name: cmp.Or(name, "problem"), Given: game, Problem: &problem, Settings: &settings}.At(snapshot)
}
