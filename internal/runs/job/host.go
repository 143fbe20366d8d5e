package job

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

// recentRuns is how many runs Host.Recent returns at most.
const recentRuns = 20

var errClosed = fmt.Errorf("mfgtop is shutting down: %w", context.Canceled)

// Host owns the solves of a process, of which one runs at a time. It is safe
// for concurrent use.
type Host struct {
	config Config
	ctx    context.Context
	cancel context.CancelFunc
	group  sync.WaitGroup

	mu       sync.Mutex
	current  *local
	failures []error
	kept     []Kept
}

// Kept tells of a solve that a host has left in a run directory.
type Kept struct {
	Dir string
	// Detached is set if another process continues it.
	Detached bool
	// Final is set if it has ended and resuming would change nothing.
	Final bool
}

// NewHost returns a host, which must be closed.
func NewHost(config Config) *Host {
	config.Out = absolute(config.Out)
	h := &Host{config: config}
	h.ctx, h.cancel = context.WithCancel(context.Background())
	return h
}

func absolute(dir string) string {
	if abs, err := filepath.Abs(dir); dir != "" && err == nil {
		return abs
	}
	return dir
}

// Start stops the previous solve and begins another, from the previous one's
// solution if warm. It does not wait for either. It fails only if the game does
// not fit in memory, Config.Out holds something else, or the host is closed.
func (h *Host) Start(game *model.Game, warm bool) (Job, error) {
	if err := machine.Fits(game.Problem()); err != nil {
		return nil, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		return nil, errClosed
	}
	previous, config := h.current, h.config
	if previous != nil {
		config.Out, config.TimeUsed = "", 0
	}
	j := newLocal(h.ctx, game, config)
	if config.Out != "" {
		if err := j.recorder.begin(); err != nil {
			return nil, err
		}
	}
	if previous != nil {
		previous.cancel(errSuperseded)
	}
	h.launch(j, func() { j.follow(previous, warm) })
	return j, nil
}

// Resume continues the run in Config.Out as the host's first solve. The game
// may differ from the run's own in the [solver] section.
func (h *Host) Resume(game *model.Game) (Job, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		return nil, errClosed
	}
	j := newLocal(h.ctx, game, h.config)
	checkpoint, err := j.reopen()
	if err != nil {
		return nil, err
	}
	h.launch(j, func() { j.solve(nil, checkpoint) })
	return j, nil
}

func (h *Host) launch(j *local, solve func()) {
	h.current = j
	h.group.Go(func() {
		solve()
		h.mu.Lock()
		defer h.mu.Unlock()
		if j.err != nil {
			h.failures = append(h.failures, j.err)
		} else if j.summary.Run != "" {
			h.kept = append(h.kept, Kept{Dir: string(j.summary.Run), Final: j.summary.Final()})
		}
	})
}

// spawn runs f on a goroutine that Close waits for.
func (h *Host) spawn(f func()) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		return errClosed
	}
	h.group.Go(f)
	return nil
}

func (h *Host) latest() *local {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.current
}

// Wait returns the summary of the latest solve when it has ended. The summary
// has no status if there is no result; Close then tells why.
func (h *Host) Wait() results.Summary {
	j := h.latest()
	if j == nil {
		return results.Summary{}
	}
	<-j.done
	return j.summary
}

// HangUp is for when the user's terminal is gone. A solve that is recorded and
// under way carries on to its end; any other is stopped.
func (h *Host) HangUp() {
	if j := h.latest(); j != nil && (!j.recorder.wanted.Load() || j.monitor.Paused()) {
		j.Stop()
	}
}

// Stop ends the host's own solve and its watching, without waiting.
func (h *Host) Stop() { h.cancel() }

// Recent lists the latest runs, the live ones first.
func (h *Host) Recent() []run.Info {
	if h.config.RunsDir == "" {
		return nil
	}
	runs := run.List(h.config.RunsDir)
	return runs[:min(len(runs), recentRuns)]
}

// Close stops the host's own solve and waits until it is saved, if it is
// recorded. Other processes' solves go on. The error tells of every solve that
// failed or could not be saved.
func (h *Host) Close() error {
	h.mu.Lock()
	h.cancel()
	h.mu.Unlock()
	h.group.Wait()
	h.mu.Lock()
	defer h.mu.Unlock()
	return errors.Join(h.failures...)
}

// Kept lists the solves that the host has recorded. It is whole after Close.
func (h *Host) Kept() []Kept {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.kept[:len(h.kept):len(h.kept)]
}
