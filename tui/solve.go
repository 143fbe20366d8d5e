package tui

import (
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// worthKeeping is the length, in seconds, of a solve that is not ended unasked.
const worthKeeping = 10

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
	done := closed(s.job.Done())
	state := s.job.State()
	state.Finished = state.Finished || done
	snapshot := s.job.Latest()
	changed := state != s.state || snapshot != s.snapshot
	if snapshot != s.snapshot {
		s.waited = 0
	} else if !s.state.Paused {
		s.waited += time.Since(s.seen)
	}
	s.state, s.snapshot, s.seen = state, snapshot, time.Now()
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

func (d *dashboard) follow(s *solve) {
	s.seen = time.Now()
	s.refresh()
	d.solve, d.pace.awaited = s, 0
}

// begin solves a problem that has nothing to do with the one before.
func (d *dashboard) begin(name string, base model.Problem, game *model.Game) error {
	j, err := d.host.Start(game, false)
	if err != nil {
		return err
	}
	d.follow(&solve{subject: subjectOf(cmp.Or(base.Name, name), game, nil), job: j})
	d.enter(base)
	return nil
}

// watch follows another process's solve.
func (d *dashboard) watch(j job.Job) {
	d.follow(&solve{subject: subjectOf(filepath.Base(j.State().Dir), j.Game(), nil), job: j})
	d.enter(*d.solve.problem)
}

func (d *dashboard) enter(base model.Problem) {
	d.editor.load(base, *d.solve.problem)
	d.screen = solveScreen
	if d.angle.view == compareView && d.table != nil {
		d.angle.view = overview
	}
}

// resolve replaces the solve by one of a related game. With a change to name,
// it continues from the present paths and the plots go on; without, it restarts.
func (d *dashboard) resolve(next subject, change string) error {
	old := d.solve
	old.refresh()
	warm := change != "" && (old.snapshot == nil || old.snapshot.Status != solver.Diverged)
	j, err := d.host.Start(next.game, warm)
	if err != nil {
		return err
	}
	s := &solve{subject: next, job: j, outgoing: old.subject, outgoingPast: old.past}
	switch {
	case old.snapshot == nil:
		s.outgoing, s.outgoingPast = old.outgoing, old.outgoingPast
		if change != "" && old.past != nil {
			s.past = &past{old.past.history, change, old.past.earlier}
		}
	case change != "":
		s.past = &past{old.snapshot.History, change, old.past.upTo(maxPast - 1)}
	}
	d.follow(s)
	d.mentionKept(old)
	return nil
}

func (d *dashboard) mentionKept(old *solve) {
	if old != nil && !old.state.Attached && old.state.Dir != "" {
		d.say("The solve before this one is kept in %s.", old.state.Dir)
	}
}

// safely does something that ends the solve, but asks first if that would lose
// much work. A solve that is recorded is kept anyway.
func (d *dashboard) safely(do outcome) tea.Cmd {
	s := d.solve
	if s == nil || s.state.Attached || s.elapsed() <= worthKeeping || s.job.State().Dir != "" || d.editor.pending() {
		return do()
	}
	return d.confirm("Discard this solve?", "It has run for "+duration(s.elapsed())+" and is not recorded.", "discard it", do)
}

// ifOurs does something that only the solver's own dashboard may.
func (d *dashboard) ifOurs(do outcome) tea.Cmd {
	switch {
	case d.solve.state.Attached:
		return d.say("This run is only watched here. s saves its problem, to solve a copy.")
	case d.solve.ending == statusDetaching:
		return nil
	}
	return do()
}

func (d *dashboard) togglePause() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		if d.solve.state.Finished {
			return d.say("This solve has ended. r starts it again.")
		}
		d.solve.job.SetPaused(!d.solve.state.Paused)
		d.solve.refresh()
		return nil
	})
}

func (d *dashboard) cancel() tea.Cmd {
	s := d.solve
	stop := func() tea.Cmd {
		s.job.Stop()
		s.ending = statusCancelling
		return nil
	}
	switch {
	case s.state.Finished || s.ending != "":
		return nil
	case s.state.Attached:
		return d.confirm("Stop this run?", "Its solver writes a checkpoint and ends. mfgtop resume continues it.", "stop it", stop)
	}
	return stop()
}

func (d *dashboard) restart() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		return d.safely(func() tea.Cmd {
			next := d.solve.subject
			next.snapshot = nil
			if err := d.resolve(next, ""); err != nil {
				return d.complain(err)
			}
			return nil
		})
	})
}

// detach hands the solve to a process of its own, and quits.
func (d *dashboard) detach() tea.Cmd {
	s := d.solve
	switch {
	case s.state.Attached:
		return tea.Quit
	case s.state.Finished || s.ending != "":
		return d.say("There is no running solve to detach from.")
	}
	s.ending = statusDetaching
	return d.inBackground(func() outcome {
		_, err := d.host.Detach(s.job)
		return func() tea.Cmd {
			if s.ending = ""; err != nil {
				return d.complain(err)
			}
			return tea.Quit
		}
	})
}

// quit leaves, but first offers to detach from a solve that has run for long.
func (d *dashboard) quit() tea.Cmd {
	s := d.solve
	if s != nil && s.ending == statusDetaching {
		return nil // which quits
	}
	if s == nil || s.state.Attached || s.state.Finished || s.ending != "" || s.elapsed() <= worthKeeping {
		return tea.Quit
	}
	leave := func(*dashboard) tea.Cmd { return tea.Quit }
	choices := []binding{bind("s", "stop and keep it", leave, "s", "q", "ctrl+c")}
	if d.plan.Limits.RunsDir == "" && s.job.State().Dir == "" {
		choices[0].SetHelp("s", "stop and lose it")
	}
	if d.plan.Limits.Program != "" {
		choices = slices.Insert(choices, 0, bind("d", "detach, and let it run on", (*dashboard).detach, "d"))
	}
	d.dialog = &dialog{title: "Quit?", text: []string{"This solve has run for " + duration(s.elapsed()) + "."}, choices: choices}
	return nil
}

// pin adds a solve to Compare. The oldest gives way when it is full.
func (d *dashboard) pin(s subject) tea.Cmd {
	if s.snapshot == nil {
		return d.complain(errors.New("there is nothing to pin yet"))
	}
	if slices.Contains(d.pins[:], s) {
		return d.say("This is pinned already.")
	}
	if d.pinned() == maxPins {
		copy(d.pins[:], d.pins[1:])
		d.pins[maxPins-1] = subject{}
	}
	d.pins[d.pinned()] = s
	return d.say("Pinned %s, with room for %d more. Press 6 to compare.", s.name, maxPins-d.pinned())
}

func (d *dashboard) pinned() int {
	if free := slices.Index(d.pins[:], subject{}); free >= 0 {
		return free
	}
	return maxPins
}

func (d *dashboard) unpin() tea.Cmd {
	last := d.pinned() - 1
	if last < 0 {
		return d.say("Nothing is pinned.")
	}
	name := d.pins[last].name
	d.pins[last] = subject{}
	return d.say("Unpinned %s.", name)
}

// game is the one whose time and axes the keys move through.
func (d *dashboard) game() *discrete.Game {
	if d.solve != nil {
		return discrete.Of(d.solve.game)
	}
	if d.pins[0].game != nil {
		return discrete.Of(d.pins[0].game)
	}
	return &discrete.Game{Dim: 1, Steps: 1}
}

func (d *dashboard) steps() int { return d.game().Steps }

// moveTime goes some nodes on. To loop, it stops at the end and then starts over.
func (d *dashboard) moveTime(nodes int, loop bool) tea.Cmd {
	steps := d.steps()
	node := int(math.Round(d.angle.time * float64(steps)))
	if loop && node == steps {
		node, nodes = 0, 0
	}
	d.angle.time = float64(max(0, min(node+nodes, steps))) / float64(steps)
	if !loop {
		d.playing = time.Time{}
	}
	return nil
}

func (d *dashboard) togglePlay() tea.Cmd {
	if !d.playing.IsZero() {
		d.playing = time.Time{}
		return nil
	}
	d.playing = time.Now()
	return d.moveTime(0, true)
}

// turnAxis shows the next or the previous axis across (0) or up (1).
func (d *dashboard) turnAxis(k, direction int) tea.Cmd {
	dim, axes := d.game().Dim, d.angle.axes
	if dim == 1 {
		return d.say("This game has one axis.")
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
	d.angle.axes = axes
	return d.say("Showing x%d across and x%d up.", axes[0]+1, axes[1]+1)
}
