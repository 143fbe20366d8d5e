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
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

const (
	mostThreads = 1024
	// Snapshots come at the first interval while someone asks for them, and else
	// at the second. A paused solve looks up as often as the first.
	watchedInterval, unwatchedInterval = 50 * time.Millisecond, time.Second
	// workPerReport is how many times longer a solve works than it reports.
	workPerReport = 40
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
	beganStopped := ctx.Err() != nil
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := &solve{options: options, settings: game.Problem().Solver, threads: threads, clock: startClock(options.TimeLimit, cancel)}
	defer s.clock.stop()
	if err := s.start(game); err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	if !beganStopped {
		s.grace = s.kind().Grace
	}
	s.earlier, s.warnings = s.record.seconds, s.engine.Warnings()
	return s.run(ctx), nil
}

// solve is the harness around an engine: limits, pauses, history, snapshots and statuses.
type solve struct {
	options  Options
	settings model.Solver
	threads  *pool.Pool
	clock    *clock
	earlier  float64       // seconds before this call
	grace    time.Duration // for the last measurement; zero means no limit

	record
	game     *model.Game // of the present level
	engine   engine.Engine
	warnings []string // the engine's

	driver   levels.Driver
	sizer    sizer
	due      *transition // from when a level is judged too coarse until the iteration that leaves it
	cutShort bool        // the solve was stopped while its sizes were judged

	published time.Time
	showing   time.Duration // how long the last snapshot took
	shown     int           // its iteration
	lastCheck *Figures
}

func (s *solve) run(ctx context.Context) *Result {
	for {
		e := s.engine.Evaluate(ctx)
		if e != nil && ctx.Err() == nil {
			s.judgeSizes(ctx, e)
		}
		limited := s.options.MaxIterations > 0 && s.iteration >= s.options.MaxIterations
		if e != nil && e.Assessed().Status != "" {
			return s.finish(ctx, e, Status(e.Assessed().Status))
		}
		if limited && ctx.Err() == nil {
			return s.finish(ctx, e, IterationLimit)
		}
		if ctx.Err() == nil {
			s.report(ctx, e)
			s.waitWhilePaused(ctx, e)
		}
		if ctx.Err() != nil || s.due == nil && !s.engine.Step(ctx) {
			return s.finish(ctx, e, stopped(ctx))
		}
		if s.due != nil {
			s.leaveLevel(s.due)
			s.due = nil
		}
		s.iteration++
	}
}

// judgeSizes is the sizer's judge. Whoever watches sees a solved state before it is checked.
func (s *solve) judgeSizes(ctx context.Context, e engine.Evaluation) {
	if e.Assessed().Status != "" {
		s.report(ctx, e)
	}
	s.due = s.sizer.judge(ctx, e)
	s.cutShort = ctx.Err() != nil
}

func stopped(ctx context.Context) Status {
	if errors.Is(context.Cause(ctx), errTimeLimit) {
		return TimeLimit
	}
	return Interrupted
}

// report records an evaluation, and publishes a snapshot when one is due.
func (s *solve) report(ctx context.Context, e engine.Evaluation) {
	if e != nil {
		s.stamp(e.Assessed())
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
func (s *solve) show(ctx context.Context, e engine.Evaluation) {
	began := time.Now()
	if e == nil {
		e = s.engine.Measure(ctx)
		if ctx.Err() != nil {
			return
		}
		s.stamp(e.Assessed())
	}
	s.options.Monitor.wanted.Store(false)
	s.options.Monitor.latest.Store(s.snapshot(e, Solving))
	s.published, s.shown = time.Now(), s.iteration
	s.showing = s.published.Sub(began)
}

// waitWhilePaused also offers a checkpoint, whether it waits or not.
func (s *solve) waitWhilePaused(ctx context.Context, e engine.Evaluation) {
	s.save()
	if s.options.Monitor == nil || !s.options.Monitor.Paused() {
		return
	}
	if s.shown != s.iteration {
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

func (s *solve) elapsed() float64 { return s.earlier + s.clock.elapsed().Seconds() }

func (s *solve) save() {
	if saver := s.options.Saver; saver != nil && saver.Due() {
		s.seconds = s.elapsed()
		saver.Save(&Checkpoint{s.record, s.engine.State()})
	}
}

// stamp gives an assessment its time, and adds it to the history.
func (s *solve) stamp(a *engine.Assessment) {
	a.Seconds = s.elapsed()
	if !a.Unmeasured || len(s.history) == 0 {
		s.history = remember(s.history, Figures(a.Figures))
	}
	if a.Checked {
		s.lastCheck = new(Figures(a.Figures))
	}
}

// measureLast measures the state on which a solve ends, even if it was stopped.
func (s *solve) measureLast(ctx context.Context) engine.Evaluation {
	if s.grace > 0 && ctx.Err() != nil {
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.grace)
		defer cancel()
		return s.engine.Measure(grace)
	}
	return s.engine.Measure(context.WithoutCancel(ctx))
}

// verdict is the status on which a solve ends. Unless the solve was stopped, its
// state is verified, which has the last word.
func (s *solve) verdict(ctx context.Context, e engine.Evaluation, status Status) Status {
	a, jump := e.Assessed(), discrete.Of(s.game).Jump
	if a.Unmeasured {
		return status
	}
	if status == Diverged || !a.Finite() {
		return Diverged
	}
	if !s.settings.SkipCheck && !a.Verified && ctx.Err() == nil {
		if s.options.Monitor != nil {
			s.show(ctx, e)
		}
		if !e.Verify(ctx) {
			status = stopped(ctx)
		}
	}
	switch {
	case !a.Settled(s.settings.Tol) || !s.sizer.settled() || !a.Verified && !s.settings.SkipCheck:
		return status
	case a.Unexploitable(s.settings.Tol) && (jump == nil || !jump.Narrow):
		return Converged
	}
	return Stationary
}

// finish describes the final state or, if a finer level was not solved, the last that was.
func (s *solve) finish(ctx context.Context, e engine.Evaluation, status Status) *Result {
	result := &Result{Checkpoint: &Checkpoint{s.record, s.engine.State()}}
	failure := ""
	if s.due != nil {
		s.due.keep()
	} else if s.returnToSolved() {
		if status == Stalled || status == Diverged {
			status, failure = Stalled, "the solve on finer sizes failed, so these are the last that were solved"
		}
		e = s.engine.Measure(context.WithoutCancel(ctx))
	}
	if e == nil {
		e = s.measureLast(ctx)
	}
	a := e.Assessed()
	status = s.verdict(ctx, e, status)
	s.stamp(a)
	if !a.Verified {
		// A rough check guides the engine, but is no figure to end on.
		a.Checked, a.Exploitability, a.LowerBound = false, math.NaN(), math.NaN()
	}
	result.Checkpoint.seconds, result.Checkpoint.history = a.Seconds, s.history
	s.engine = nil // Its scratch space can go before the solution is copied out.
	c := e.Conclude(engine.Status(status))
	s.sizer.explain(&c)
	result.Snapshot, result.KernelError = *s.snapshot(e, status), c.KernelError
	result.showWhole(e.View(engine.Whole))
	if result.SearchLimited {
		s.tellOfWeakerCheck(&result.Snapshot, a.SearchError)
	}
	result.Warnings = append(result.Warnings, c.Warnings...)
	result.Notes = append(result.Notes, pressedSides(discrete.Of(s.game), engine.ViewOf(result))...)
	result.Message = cmp.Or(failure, s.blameJump(status), c.Cause, s.explain(status))
	if result.Message != "" && c.Advice != "" {
		result.Message += "; "
	}
	result.Message += c.Advice
	if s.options.Monitor != nil {
		s.options.Monitor.latest.Store(new(result.Snapshot))
	}
	return result
}

func (s *solve) snapshot(e engine.Evaluation, status Status) *Snapshot {
	a := e.Assessed()
	snapshot := &Snapshot{
		Figures: Figures(a.Figures), Status: status, Method: s.method, Agents: s.agents, Paths: a.Paths, Cells: s.cells,
		Costs: Costs(a.Costs), MeanCost: a.MeanCost, Exited: a.Exited, Warnings: append(s.game.Warnings(), s.warnings...),
		DiscretisationError: math.NaN(), LastCheck: s.lastCheck, History: slices.Clip(s.history),
	}
	if a.Checked {
		snapshot.Search, snapshot.Improvable, snapshot.SearchLimited = Local, a.Improvable, a.SearchLimited
		if a.Global {
			snapshot.Search = Global
		}
	}
	snapshot.show(e.View(engine.Bounded))
	if s.levels != nil {
		snapshot.Refined, snapshot.Levels = s.game, s.levels
	}
	s.sizer.describe(snapshot)
	return snapshot
}

const weakerCheck = "the check is weaker than usual: the finest grid that its limits on memory and time allow does not agree with the exact costs, so it may have missed a better route; smoother costs or a larger solver.tol need a less fine one"

// tellOfWeakerCheck warns of a limited search. The many steps of chosen sizes often limit
// it, and there a miss that is no larger than sizes may be off is only a note.
func (s *solve) tellOfWeakerCheck(snapshot *Snapshot, miss float64) {
	if s.settings.Accuracy == 0 && len(s.levels) > 1 && miss <= tolerableError*s.known.scale {
		snapshot.Notes = append(snapshot.Notes, fmt.Sprintf("on these sizes the search for better routes resolves costs only to about %.1g", miss))
	} else {
		snapshot.Warnings = append(snapshot.Warnings, weakerCheck)
	}
}

// blameJump explains a status that a jump of the costs accounts for.
func (s *solve) blameJump(status Status) string {
	switch jump := discrete.Of(s.game).Jump; {
	case jump == nil:
	case status == Stationary && jump.Narrow:
		return "the residuals are within the tolerance, but " + jump.Where + ", into a well too narrow to search"
	case status == Stalled:
		return "no more progress: " + jump.Where + ", and no gradient vanishes against a jump (use a steep tanh, or diffusion)"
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
