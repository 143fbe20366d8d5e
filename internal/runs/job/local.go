package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Causes for which a solve is cancelled, beside a plain stop.
var (
	errSuperseded = errors.New("superseded by a newer solve")
	errHandedOver = errors.New("handed to another process")
)

// local is a solve on a goroutine of this process.
type local struct {
	game     *model.Game
	config   Config
	monitor  solver.Monitor
	recorder *recorder
	warnings []string // from finding the checkpoint

	ctx    context.Context
	cancel context.CancelCauseFunc
	done   chan struct{}

	// These are set before done is closed.
	summary    results.Summary
	err        error
	handedOver bool
	// warm is the whole solution, which is kept for the next solve.
	warm atomic.Pointer[engine.View]
}

func newLocal(ctx context.Context, game *model.Game, config Config) *local {
	j := &local{game: game, config: config, done: make(chan struct{})}
	j.ctx, j.cancel = context.WithCancelCause(ctx)
	j.recorder = newRecorder(game, config, &j.monitor, j.cancel)
	return j
}

func (j *local) Game() *model.Game        { return j.game }
func (j *local) Latest() *solver.Snapshot { return j.monitor.Latest() }
func (j *local) SetPaused(paused bool)    { j.monitor.SetPaused(paused) }
func (j *local) Stop()                    { j.cancel(nil) }
func (j *local) Done() <-chan struct{}    { return j.done }

func (j *local) State() State {
	s := State{Finished: Closed(j.done)}
	s.Paused = !s.Finished && j.monitor.Paused()
	s.Dir, s.Notice = j.recorder.state()
	if s.Finished {
		s.Notice = ""
		if j.err != nil {
			s.Notice, _, _ = strings.Cut(j.err.Error(), "\n")
		}
	}
	if s.Notice == "" && len(j.warnings) > 0 {
		s.Notice = j.warnings[0]
	}
	s.Notice = text.Clean(s.Notice)
	return s
}

// follow solves once the previous job has ended, so that two never hold their
// memory or the cores at once.
func (j *local) follow(previous *local, warm bool) {
	var start *engine.View
	if previous != nil {
		<-previous.done
		left := previous.warm.Swap(nil) // so that its memory is freed either way
		if warm {
			start = left
		}
	}
	if context.Cause(j.ctx) == errSuperseded && j.config.Out == "" {
		j.warm.Store(start)
		close(j.done)
		return
	}
	j.solve(start, nil)
}

func (j *local) solve(start *engine.View, resume *solver.Checkpoint) {
	defer close(j.done)
	defer j.cancel(nil)
	defer j.recorder.close()
	// Left alone, a panic here would end the program with the terminal raw.
	defer func() {
		if fault := recover(); fault != nil {
			j.err = fmt.Errorf("internal error: %v\n%s", fault, debug.Stack())
		}
	}()

	options := j.config.options()
	engine.Attach(&options, start)
	options.Resume, options.Monitor = resume, &j.monitor
	if j.config.Out != "" || j.config.RunsDir != "" {
		options.Saver = j.recorder
		j.recorder.start()
	}
	result, err := solver.Solve(j.ctx, j.game, options)
	j.recorder.halt()
	if err != nil {
		j.err = err
		return
	}
	if result.Status == solver.Interrupted && context.Cause(j.ctx) == errHandedOver {
		j.handedOver, j.err = true, j.recorder.handOver()
		return
	}

	result.Warnings = slices.Concat(result.Warnings, j.warnings)
	if err := j.recorder.finish(result); err != nil {
		j.err = fmt.Errorf("the result is not saved: %w", err)
		result.Warnings = append(result.Warnings, j.err.Error())
	}
	dir, _ := j.recorder.state()
	j.summary = results.NewSummary(j.game, result, dir)
	j.warm.Store(warmStart(result.Status, engine.ViewOf(result)))
}

// warmStart is a solve's whole view, or nil if that is no place to begin from: the solve
// diverged, or was stopped before it had a density.
func warmStart(status solver.Status, whole *engine.View) *engine.View {
	if status == solver.Diverged || whole.Mesh != nil && math.IsNaN(whole.Parts[0].Density[0]) {
		return nil
	}
	return whole
}

// reopen takes over the run in j.config.Out, and returns the checkpoint to
// continue from.
func (j *local) reopen() (*solver.Checkpoint, error) {
	owner, err := run.Open(j.config.Out)
	if err != nil {
		return nil, err
	}
	saved, err := owner.Checkpoint()
	if err != nil {
		owner.Close()
		return nil, err
	}
	j.warnings = saved.Warnings
	j.recorder.adopt(owner)
	return saved.Checkpoint, nil
}
