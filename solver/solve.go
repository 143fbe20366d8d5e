// Package solver finds equilibria of the games of package model.
//
//	result, err := solver.Solve(ctx, game, solver.Options{})
//	if err == nil && result.Status == solver.Converged {
//		fmt.Println(result.Objective)
//	}
//
// The problem chooses the method: auto, or the paper's primal-dual iteration,
// pdhg. Either is checked by a search for each agent's best response, and
// only that check can lead to the status Converged. A game with diffusion is
// solved on a grid, where the best response is exact.
package solver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/model"
)

const (
	mostThreads = 1024
	// Snapshots come at the first interval while someone asks for them, and else
	// at the second. A paused solve looks up as often as the first.
	watchedInterval, unwatchedInterval = 50 * time.Millisecond, time.Second
	// workPerReport is how many times longer a solve works than it reports.
	workPerReport = 40
	// gridGrace is how long a solve on a grid may take, once stopped, to measure its state.
	gridGrace = 3 * time.Second
)

// Solve runs until the game is solved, a limit is reached or the context ends.
// Each of those is a Result with its Status. The error is for options that
// cannot be used, such as the checkpoint of another game.
//
// A stopped solve with diffusion that cannot measure its state within a few
// seconds has NaN for all figures and functions, and a sound Checkpoint. Only a
// context that had ended before the call waits for the measurement.
func Solve(ctx context.Context, game *model.Game, options Options) (*Result, error) {
	if game == nil {
		return nil, errors.New("solver: no game")
	}
	if options.MaxIterations < 0 || options.TimeLimit < 0 || options.Threads < 0 {
		return nil, errors.New("solver: MaxIterations, TimeLimit and Threads cannot be negative")
	}
	threads := pool.New(min(cmp.Or(options.Threads, runtime.GOMAXPROCS(0)), mostThreads))
	defer threads.Close()
	hurried := discrete.Of(game).Mesh != nil && ctx.Err() == nil
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := &solve{options: options, settings: game.Problem().Solver, jump: discrete.Of(game).Jump, hurried: hurried, clock: startClock(options.TimeLimit, cancel)}
	defer s.clock.stop()
	game, err := resumedGame(game, options.Resume)
	if err != nil {
		return nil, err
	}
	start := warmStart{grid: options.StartGrid}
	if s.state, start.crowd, err = firstState(discrete.Of(game), s.settings.Method, options); err != nil {
		return nil, err
	}
	if s.settings.Accuracy > 0 {
		s.engine, err = newRefiner(game, threads, s.state, start, options)
	} else {
		s.engine, s.warnings, err = newEngine(discrete.Of(game), s.settings, threads, s.state, start, options.Monitor != nil)
	}
	if err != nil {
		return nil, err
	}
	s.earlier, s.warnings = s.state.seconds, append(game.Warnings(), s.warnings...)
	return s.run(ctx), nil
}

// solve is the harness around an engine: limits, pauses, history, snapshots and statuses.
type solve struct {
	options  Options
	settings model.Solver
	jump     *discrete.Jump
	engine   engine
	state    *state
	clock    *clock
	earlier  float64 // seconds before this call
	warnings []string
	hurried  bool // the last measurement has only gridGrace

	published time.Time
	showing   time.Duration // how long the last snapshot took
	shown     int           // its iteration
	lastCheck *Figures
	values    []*ValueFunction // of that check
}

func (s *solve) run(ctx context.Context) *Result {
	for {
		e := s.engine.evaluate(ctx)
		limited := s.options.MaxIterations > 0 && s.state.iteration >= s.options.MaxIterations
		if e != nil && e.assessed().status != "" {
			return s.finish(ctx, e, e.assessed().status)
		}
		if limited && ctx.Err() == nil {
			return s.finish(ctx, e, IterationLimit)
		}
		if ctx.Err() == nil {
			s.report(ctx, e)
			s.waitWhilePaused(ctx, e)
		}
		if ctx.Err() != nil || !s.engine.step(ctx) {
			return s.finish(ctx, e, stopped(ctx))
		}
		s.state.iteration++
	}
}

func stopped(ctx context.Context) Status {
	if errors.Is(context.Cause(ctx), errTimeLimit) {
		return TimeLimit
	}
	return Interrupted
}

// report records an evaluation, and publishes a snapshot when one is due.
func (s *solve) report(ctx context.Context, e evaluation) {
	if e != nil {
		s.record(e.assessed())
	}
	if s.options.Monitor == nil {
		return
	}
	interval := unwatchedInterval
	if s.options.Monitor.wanted.Load() {
		interval = watchedInterval
	}
	if time.Since(s.published) >= max(interval, workPerReport*s.showing) {
		s.show(ctx, e)
	}
}

// show publishes the current state, measuring it if e is nil.
func (s *solve) show(ctx context.Context, e evaluation) {
	began := time.Now()
	if e == nil {
		if e = s.engine.measure(ctx); ctx.Err() != nil {
			return
		}
		s.record(e.assessed())
	}
	s.options.Monitor.wanted.Store(false)
	s.options.Monitor.latest.Store(s.snapshot(e, Solving))
	s.published, s.shown = time.Now(), s.state.iteration
	s.showing = s.published.Sub(began)
}

// waitWhilePaused also offers a checkpoint, whether it waits or not.
func (s *solve) waitWhilePaused(ctx context.Context, e evaluation) {
	s.save()
	if s.options.Monitor == nil || !s.options.Monitor.Paused() {
		return
	}
	if s.shown != s.state.iteration {
		s.show(ctx, e)
	}
	s.clock.stop()
	defer s.clock.resume()
	for s.options.Monitor.Paused() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(watchedInterval):
			s.save()
		}
	}
}

func (s *solve) seconds() float64 { return s.earlier + s.clock.elapsed().Seconds() }

func (s *solve) save() {
	if saver := s.options.Saver; saver != nil && saver.Due() {
		s.state.seconds = s.seconds()
		saver.Save(&Checkpoint{*s.state})
	}
}

// record stamps an assessment and adds it to the history.
func (s *solve) record(a *assessment) {
	a.Seconds = s.seconds()
	if !a.cutShort || len(s.state.history) == 0 {
		s.state.history = remember(s.state.history, a.Figures)
	}
	if a.checked {
		if s.lastCheck = new(a.Figures); a.values != nil {
			s.values = a.values
		}
	}
}

// measureLast measures the state on which a solve ends, even if it was stopped.
func (s *solve) measureLast(ctx context.Context) evaluation {
	if s.hurried && ctx.Err() != nil {
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), gridGrace)
		defer cancel()
		return s.engine.measure(grace)
	}
	return s.engine.measure(context.WithoutCancel(ctx))
}

// finish describes the final state. Unless the solve was stopped, that state
// is verified, which has the last word on the status.
func (s *solve) finish(ctx context.Context, e evaluation, status Status) *Result {
	if e == nil {
		e = s.measureLast(ctx)
	}
	a := e.assessed()
	switch {
	case a.cutShort:
	case status == Diverged || !a.finite():
		status = Diverged
	default:
		if !s.settings.SkipCheck && !a.verified && ctx.Err() == nil {
			if s.options.Monitor != nil {
				s.show(ctx, e)
			}
			if !e.verify(ctx) {
				status = stopped(ctx)
			}
		}
		if a.settled(s.settings.Tol) && !a.inaccurate && (a.verified || s.settings.SkipCheck) {
			status = Stationary
			if a.content(s.settings.Tol) && (s.jump == nil || !s.jump.Narrow) {
				status = Converged
			}
		}
	}
	s.record(a)
	if !a.verified {
		// A rough check guides the engine, but is no figure to end on.
		a.checked, a.Exploitability, a.LowerBound = false, math.NaN(), math.NaN()
	}
	s.state.seconds = a.Seconds
	if s.values != nil && (!a.checked || s.values[0].Iteration != a.Iteration) {
		s.values = nil
	}
	result := &Result{Snapshot: *s.snapshot(e, status), Checkpoint: &Checkpoint{*s.state}}
	s.engine = nil // its scratch space can go before the solution is copied out
	cause, advice := e.conclude(result)
	if result.Message = cmp.Or(s.blameJump(status), cause, s.explain(status)); result.Message != "" && advice != "" {
		result.Message += "; "
	}
	result.Message += advice
	if s.options.Monitor != nil {
		s.options.Monitor.latest.Store(new(result.Snapshot))
	}
	return result
}

func (s *solve) snapshot(e evaluation, status Status) *Snapshot {
	snapshot := &Snapshot{
		Figures: e.assessed().Figures, Status: status, Method: s.settings.Method, Warnings: s.warnings,
		DiscretisationError: math.NaN(), LastCheck: s.lastCheck, History: slices.Clip(s.state.history),
	}
	e.describe(snapshot)
	if n := len(snapshot.Levels); n > 0 && s.lastCheck != nil && s.lastCheck.Iteration < snapshot.Levels[n-1].Iteration {
		snapshot.LastCheck, s.values = nil, nil // which were of the level before
	}
	for n, value := range s.values {
		if snapshot.Populations != nil {
			snapshot.Populations[n].Value = value
		}
		if len(s.values) == 1 {
			snapshot.Value = value
		}
	}
	return snapshot
}

// blameJump explains a status that a jump of the costs accounts for.
func (s *solve) blameJump(status Status) string {
	switch {
	case s.jump == nil:
	case status == Stationary && s.jump.Narrow:
		return "the residuals are within the tolerance, but " + s.jump.Where + ", into a well too narrow to search"
	case status == Stalled:
		return "no more progress: " + s.jump.Where + ", and no gradient vanishes against a jump (use a steep tanh, or diffusion)"
	}
	return ""
}

// explain says why a solve ended as it did, where the engine knows no better.
func (s *solve) explain(status Status) string {
	switch {
	case status == Stationary && s.settings.SkipCheck:
		return "the residuals are within the tolerance, but best responses were not checked (solver.check = false)"
	case status == Stalled:
		return "no more progress towards the tolerance"
	case status == IterationLimit || status == TimeLimit || status == Interrupted:
		return "stopped before reaching the tolerance"
	}
	return ""
}
