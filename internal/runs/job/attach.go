package job

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// attached is another process's solve, seen through its run directory.
type attached struct {
	reader *run.Reader
	done   chan struct{}

	// These belong to whoever polls.
	watchdog  watchdog
	published time.Time

	mu        sync.Mutex
	latest    *solver.Snapshot
	state     State
	stopError error
}

// Attach watches a run, live or ended. Nothing but the job's Stop affects it.
func (h *Host) Attach(dir string) (Job, error) {
	reader, err := run.NewReader(absolute(dir))
	if err != nil {
		return nil, err
	}
	a := &attached{reader: reader, done: make(chan struct{}), state: State{Attached: true, Dir: reader.Dir}}
	if a.poll() {
		return a, nil
	}
	if err := h.spawn(func() { a.watch(h.ctx) }); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *attached) Game() *model.Game     { return a.reader.Game }
func (a *attached) SetPaused(bool)        {}
func (a *attached) Done() <-chan struct{} { return a.done }

func (a *attached) Latest() *solver.Snapshot {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.latest
}

func (a *attached) State() State {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := a.state
	if a.stopError != nil && !s.Finished {
		s.Notice = "cannot ask the solver to stop: " + a.stopError.Error()
	}
	s.Notice = text.Clean(s.Notice)
	return s
}

func (a *attached) Stop() {
	if Closed(a.done) {
		return
	}
	err := run.RequestStop(a.reader.Dir)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stopError = err
}

func (a *attached) watch(ctx context.Context) {
	for Sleep(ctx, tick) && !a.poll() {
	}
}

// poll reads the run's files, and reports whether it has ended.
func (a *attached) poll() bool {
	state, latest := State{Attached: true, Dir: a.reader.Dir}, a.Latest()
	info, err := run.Inspect(a.reader.Dir)
	// Hosts can share a name and not their locks, and a run may be on its way to
	// another process, so the heartbeat has the last word.
	if err == nil && info.Idle() && !info.HasResults && run.ShowsLife(a.reader.Dir) {
		info.Status = string(solver.Solving)
	}
	switch {
	case err != nil:
		state.Notice, state.Died = err.Error(), a.watchdog.unseen(time.Now())
	case info.Idle():
		state.Finished, state.Died = true, info.Status == run.Died
		latest, state.Notice = a.last(info)
		if now, err := run.Inspect(a.reader.Dir); err == nil && (!now.Idle() || !now.Modified.Equal(info.Modified)) {
			return false // it was resumed meanwhile
		}
	default:
		state.Paused = info.Status == run.Paused
		state.Notice, state.Died = a.watchdog.observe(info, time.Now())
		if !info.Published.Equal(a.published) {
			if s, err := a.reader.Snapshot(); err == nil {
				// A resumed run shows its earlier ending until it has news.
				s.Status, s.Message = solver.Solving, ""
				latest, a.published = s, info.Published
			}
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.latest, a.state = latest, state
	if state.Finished {
		close(a.done)
	}
	return state.Finished
}

// last returns the snapshot of a run that has ended, if it has any.
func (a *attached) last(info run.Info) (s *solver.Snapshot, notice string) {
	if info.Status == run.Died {
		notice = fmt.Sprintf("the solver died without a result; 'mfgtop resume %s' continues from its checkpoint", text.Clip(info.Dir, 200))
	}
	s, err := a.reader.Snapshot()
	if err != nil {
		stored, err := run.Load(a.reader.Dir)
		if err != nil {
			return nil, cmp.Or(notice, err.Error())
		}
		s = stored.Snapshot
	}
	if info.Status == run.Died || s.Status == solver.Solving {
		s.Status, s.Message = solver.Interrupted, "the solver ended without writing its results"
	}
	return s, notice
}
