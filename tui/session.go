package tui

import (
	"cmp"
	"path/filepath"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/format"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// worthKeeping is the length, in seconds, of a solve that is not ended unasked.
const worthKeeping = 10

// maxEarlier is the number of earlier solves that the plots keep.
const maxEarlier = 3

// A host starts and finds solves. It is a *job.Host.
type host interface {
	Start(game *model.Game, warm bool) (job.Job, error)
	Attach(dir string) (job.Job, error)
	Detach(job.Job) (dir string, err error)
	Recent() []run.Info
}

// A session holds the solve that the dashboard follows, and starts, replaces
// and ends it.
type session struct {
	*common
	dialogs *dialogs
	host    host
	limits  job.Config
	// opened is told of each solve that has nothing to do with the one before,
	// with the preset or the file that it comes from.
	opened func(base model.Problem)

	solve *solve // nil until one is started or attached to
	// pending says that a change of the settings is neither solved nor refused
	// yet, and opening that another problem or run is being read.
	pending, opening bool
	// source is where the solve's problem comes from.
	source launch.Source
	// writings counts the files that are being written, and leaving says that the
	// dashboard quits after the last.
	writings int
	leaving  bool
}

func (s *session) follow(next *solve) {
	if old := s.solve; old != nil && !old.state.Attached && old.state.Dir != "" {
		s.say("The solve before this one is kept in " + old.state.Dir + ".")
	}
	s.solve, next.seen = next, time.Now()
	next.refresh()
}

// begin solves a problem that has nothing to do with the one before.
func (s *session) begin(name string, source launch.Source, base model.Problem, game *model.Game) error {
	j, err := s.host.Start(game, false)
	if err == nil {
		s.follow(&solve{Subject: subjectOf(cmp.Or(base.Name, name), game, nil), job: j})
		s.source = source
		s.opened(base)
	}
	return err
}

// watch follows another process's solve in place of the present one.
func (s *session) watch(j job.Job) {
	if s.solve != nil && !s.solve.state.Attached {
		s.solve.job.Stop()
	}
	s.follow(&solve{Subject: subjectOf(filepath.Base(j.State().Dir), j.Game(), nil), job: j})
	s.source = launch.Source{}
	s.opened(*s.solve.Problem)
}

// open builds a game in the background, and begins to solve it.
func (s *session) open(name string, build func() (base model.Problem, game *model.Game, err error)) {
	s.safely(func() {
		s.opening = true
		s.say("Preparing " + name + ".")
		s.inBackground(func() outcome {
			source := launch.SourceOf(name)
			base, game, err := build()
			return func() {
				s.opening, s.flash = false, message{}
				if err == nil {
					err = s.begin(name, source, base, game)
				}
				s.complain(err)
			}
		})
	})
}

// attach reads a run in the background, and watches it.
func (s *session) attach(dir string) {
	if s.opening {
		return
	}
	s.safely(func() {
		s.opening = true
		s.inBackground(func() outcome {
			j, err := s.host.Attach(dir)
			return func() {
				s.opening = false
				if err == nil {
					s.watch(j)
				}
				s.complain(err)
			}
		})
	})
}

// resolve replaces the solve by one of a related game. With a change to name,
// it continues from the present paths and the plots go on; without, it restarts.
func (s *session) resolve(next view.Subject, change string) error {
	old := s.solve
	old.refresh()
	warm := change != "" && (old.Snapshot == nil || old.Snapshot.Status != solver.Diverged)
	j, err := s.host.Start(next.Given, warm)
	if err != nil {
		return err
	}
	following := &solve{Subject: next, job: j, outgoing: old.Subject, outgoingEarlier: old.earlier}
	switch {
	case old.Snapshot == nil:
		following.outgoing, following.outgoingEarlier = old.outgoing, old.outgoingEarlier
		if change != "" && old.earlier != nil {
			following.earlier = &view.EarlierSolve{History: old.earlier.History, Change: change, Previous: old.earlier.Previous}
		}
	case change != "":
		following.earlier = &view.EarlierSolve{History: old.Snapshot.History, Change: change, Previous: old.earlier.UpTo(maxEarlier - 1)}
	}
	s.follow(following)
	return nil
}

// safely does something that ends the solve, but asks first if that would lose
// much work. A solve that is recorded is kept anyway.
func (s *session) safely(do func()) {
	if old := s.solve; old == nil || old.state.Attached || old.elapsed() <= worthKeeping || old.job.State().Dir != "" || s.pending {
		do()
	} else {
		s.dialogs.confirm("Discard this solve?", "It has run for "+format.Duration(old.elapsed())+" and is not recorded.", "discard it", do)
	}
}

// mayChange reports whether the solve is this dashboard's to change.
func (s *session) mayChange() bool {
	if s.solve.state.Attached {
		s.say("This run is only watched here. s saves its problem, to solve a copy.")
	}
	return !s.solve.state.Attached && !s.detaching()
}

func (s *session) detaching() bool { return s.solve != nil && s.solve.ending == format.Detaching }

func (s *session) togglePause() {
	if s.solve.state.Finished {
		s.say("This solve has ended. r starts it again.")
		return
	}
	s.solve.job.SetPaused(!s.solve.state.Paused)
	s.solve.refresh()
}

func (s *session) cancel() {
	switch solve := s.solve; {
	case solve.over():
	case solve.state.Attached:
		s.dialogs.confirm("Stop this run?", "Its solver writes a checkpoint and ends. mfgtop resume continues it.", "stop it", solve.stop)
	default:
		solve.stop()
	}
}

func (s *session) restart() {
	s.safely(func() { s.complain(s.resolve(s.solve.At(nil), "")) })
}

// detach hands the solve to a process of its own, and quits.
func (s *session) detach() {
	switch solve := s.solve; {
	case solve.state.Attached:
		s.leave()
	case solve.over():
		s.say("There is no running solve to detach from.")
	default:
		solve.ending = format.Detaching
		s.inBackground(func() outcome {
			_, err := s.host.Detach(solve.job)
			return func() {
				solve.ending = ""
				if err == nil {
					s.leave()
				}
				s.complain(err)
			}
		})
	}
}

// leave quits once the files are written, or at once if it is asked twice.
func (s *session) leave() {
	if s.writings == 0 || s.leaving {
		s.start(tea.Quit)
		return
	}
	s.leaving = true
	s.say("Quitting once the file is written. q quits without it.")
}

// quit leaves, but first offers to detach from a solve that has run for long.
func (s *session) quit() {
	switch solve := s.solve; {
	case s.leaving:
		s.leave()
	case s.detaching(): // detaching quits by itself
	case solve == nil || solve.state.Attached || solve.over() || solve.elapsed() <= worthKeeping:
		s.leave()
	default:
		choices := []binding{bind("s", "stop and keep it", s.leave, "s", "q", "ctrl+c")}
		if s.limits.RunsDir == "" && solve.job.State().Dir == "" {
			choices[0].SetHelp("s", "stop and lose it")
		}
		if s.limits.Program != "" {
			choices = slices.Insert(choices, 0, bind("d", "detach, and let it run on", s.detach, "d"))
		}
		s.dialogs.box = &dialog{title: "Quit?", text: []string{"This solve has run for " + format.Duration(solve.elapsed()) + "."}, choices: choices}
	}
}
