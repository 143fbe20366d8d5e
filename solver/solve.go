// Package solver finds equilibria of the games of package model.
//
//	result, err := solver.Solve(ctx, game, solver.Options{})
//	if err == nil && result.Status == solver.Converged {
//		fmt.Println(result.Objective)
//	}
//
// The problem chooses the method: auto, or the paper's primal-dual iteration,
// pdhg. Either is checked by a search for each agent's best response, and
// only that check can lead to the status Converged.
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

	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/model"
)

// A method improves a checkpoint. All that it does follows from the checkpoint
// alone, so that a resumed solve takes the same steps as an unbroken one.
type method interface {
	// read describes the current state, with a verdict if the solve should end
	// there. It returns nil if this state is not worth the cost of measuring.
	read(ctx context.Context) *reading
	// step makes one iteration after read. If the context ends first, it
	// reports false and leaves the checkpoint as it was.
	step(ctx context.Context) bool
}

// Solve runs until the game is solved, a limit is reached or the context ends.
// Each of those is a Result with its Status. The error is for options that
// cannot be used, such as the checkpoint of another game.
func Solve(ctx context.Context, game *model.Game, options Options) (*Result, error) {
	if game == nil {
		return nil, errors.New("solver: no game")
	}
	if options.MaxIterations < 0 || options.TimeLimit < 0 || options.Threads < 0 {
		return nil, errors.New("solver: MaxIterations, TimeLimit and Threads cannot be negative")
	}
	const mostThreads = 1024
	threads := pool.New(min(cmp.Or(options.Threads, runtime.GOMAXPROCS(0)), mostThreads))
	defer threads.Close()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := &solve{options: options, clock: startClock(options.TimeLimit, cancel), gauge: newGauge(game, threads)}
	defer s.clock.stop()
	s.watched = options.Monitor != nil
	if err := s.begin(options); err != nil {
		return nil, err
	}
	s.earlier, s.warnings = s.state.Seconds, slices.Clone(game.Warnings())
	if s.settings.Method == "pdhg" {
		s.method, s.warnings = newPDHG(s.gauge), append(s.warnings, stepWarnings(s.game, s.settings)...)
	} else {
		s.method = newAuto(s.gauge)
	}
	return s.run(ctx), nil
}

// solve is the harness around a method: limits, pauses, snapshots and the end.
type solve struct {
	*gauge
	options  Options
	method   method
	clock    *clock
	earlier  float64 // seconds before this call
	warnings []string

	published time.Time
	showing   time.Duration // how long the last snapshot took
	shown     int           // its iteration
	lastCheck *Figures
	value     *ValueFunction
}

func (s *solve) run(ctx context.Context) *Result {
	for {
		r := s.method.read(ctx)
		limited := s.options.MaxIterations > 0 && s.state.Iteration >= s.options.MaxIterations
		if r != nil && r.status != "" {
			return s.finish(ctx, r, r.status)
		}
		if limited && ctx.Err() == nil {
			return s.finish(ctx, r, IterationLimit)
		}
		if ctx.Err() == nil {
			s.report(ctx, r)
			s.rest(ctx, r)
		}
		if ctx.Err() != nil || !s.method.step(ctx) {
			return s.finish(ctx, r, stopped(ctx))
		}
		s.state.Iteration++
	}
}

func stopped(ctx context.Context) Status {
	if errors.Is(context.Cause(ctx), errTimeLimit) {
		return TimeLimit
	}
	return Interrupted
}

// report records a reading, and publishes a snapshot when one is due.
func (s *solve) report(ctx context.Context, r *reading) {
	if r != nil {
		s.record(r)
	}
	if s.options.Monitor == nil {
		return
	}
	interval := time.Second
	if s.options.Monitor.wanted.Load() {
		interval = 50 * time.Millisecond
	}
	if time.Since(s.published) >= max(interval, 40*s.showing) {
		s.show(ctx, r)
	}
}

// show publishes the current state, measuring it if r is nil.
func (s *solve) show(ctx context.Context, r *reading) {
	began := time.Now()
	if r == nil {
		if r = s.measure(ctx, s.state.set); ctx.Err() != nil {
			return
		}
		s.record(r)
	}
	s.options.Monitor.wanted.Store(false)
	s.options.Monitor.latest.Store(s.snapshot(r, Solving))
	s.published, s.shown = time.Now(), s.state.Iteration
	s.showing = s.published.Sub(began)
}

// rest offers a checkpoint, and waits while the solve is paused.
func (s *solve) rest(ctx context.Context, r *reading) {
	s.save()
	if s.options.Monitor == nil || !s.options.Monitor.Paused() {
		return
	}
	if s.shown != s.state.Iteration {
		s.show(ctx, r)
	}
	s.clock.stop()
	defer s.clock.resume()
	for s.options.Monitor.Paused() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(50 * time.Millisecond):
			s.save()
		}
	}
}

func (s *solve) seconds() float64 { return s.earlier + s.clock.elapsed().Seconds() }

func (s *solve) save() {
	if saver := s.options.Saver; saver != nil && saver.Due() {
		s.state.Seconds = s.seconds()
		saver.Save(&Checkpoint{*s.state})
	}
}

// record stamps a reading and adds it to the history.
func (s *solve) record(r *reading) {
	r.Seconds = s.seconds()
	s.state.History = remember(s.state.History, r.Figures)
	if r.outcome != nil {
		figures := r.Figures
		s.lastCheck = &figures
		if v := r.outcome.Value; v != nil {
			s.value = &ValueFunction{Iteration: r.Iteration, Times: v.Times, Axes: v.Axes, Values: v.Values}
		}
	}
}

// finish describes the final state. Unless the solve was stopped, that state
// gets the thorough check, which has the last word on the status.
func (s *solve) finish(ctx context.Context, r *reading, status Status) *Result {
	if r == nil {
		r = s.measure(context.WithoutCancel(ctx), s.state.set)
	}
	if status == Diverged || !r.finite() {
		status = Diverged
	} else {
		if !s.settings.SkipCheck && !r.thorough && ctx.Err() == nil {
			if s.options.Monitor != nil {
				s.show(ctx, r)
			}
			if !s.check(ctx, r, thorough, nil) {
				status = stopped(ctx)
			}
		}
		if r.settled(s.settings.Tol) && (r.thorough || s.settings.SkipCheck) {
			status = Stationary
			if r.Exploitability <= s.settings.Tol {
				status = Converged
			}
		}
	}
	s.record(r)
	if !r.thorough {
		// A rough check guides the method, but is no figure to end on.
		r.outcome, r.Exploitability, r.LowerBound = nil, math.NaN(), math.NaN()
	}
	s.state.Seconds = r.Seconds
	if s.value != nil && (r.outcome == nil || s.value.Iteration != r.Iteration) {
		s.value = nil
	}
	result := &Result{Snapshot: *s.snapshot(r, status), Moments: r.moments, Checkpoint: &Checkpoint{*s.state}}
	result.Message = s.explain(r, status)
	// The method's scratch space can go before the crowd is copied out.
	s.method, s.searcher = nil, nil
	result.Crowd, result.KernelError = s.crowd(r, nil), kernelError(s.game, result.Sample)
	if s.options.Monitor != nil {
		last := result.Snapshot
		s.options.Monitor.latest.Store(&last)
	}
	return result
}

func (s *solve) snapshot(r *reading, status Status) *Snapshot {
	snapshot := &Snapshot{
		Figures: r.Figures, Status: status, Method: s.settings.Method, Costs: r.costs,
		Agents: len(s.game.Mass), Warnings: s.warnings, Field: r.field,
		Sample: s.sample(r), LastCheck: s.lastCheck, Value: s.value, History: slices.Clip(s.state.History),
	}
	eachCarried(r.set, func(int) { snapshot.Paths++ })
	if r.outcome != nil {
		snapshot.Search, snapshot.Improvable = Local, r.outcome.Improvable
		if r.outcome.Global {
			snapshot.Search = Global
		}
	}
	return snapshot
}

// explain says why a solve ended as it did, and what to try.
func (s *solve) explain(r *reading, status Status) string {
	message := ""
	switch {
	case status == Diverged:
		return s.blame(r)
	case status == Stationary && s.settings.SkipCheck:
		return "the residuals are within the tolerance, but best responses were not checked (solver.check = false)"
	case status == Stalled && !s.game.Kernel.Monotone():
		message = "no more progress: the kernel is indefinite, so the crowd's answers to itself may circle; a weaker kernel or a shorter horizon is easier"
	case status == Stalled && s.engine.Kinked():
		message = "no more progress: paths rest on a kink of abs, min or max, where the residual cannot vanish"
	case status == Stalled:
		message = "no more progress towards the tolerance"
	case status == IterationLimit || status == TimeLimit || status == Interrupted:
		message = "stopped before reaching the tolerance"
	}
	if r.Exploitability > s.settings.Tol {
		if message != "" {
			message += "; "
		}
		message += fmt.Sprintf("%d of %d agents have a better route", r.outcome.Improvable, len(s.game.Mass))
		if s.settings.Method == "pdhg" {
			message += "; pdhg cannot change an agent's route or split its mass, so try method auto"
		}
	}
	return message
}

// blame names the likely cause of a divergence.
func (s *solve) blame(r *reading) string {
	culprit := "the derivative of a cost or of a feature"
	for _, part := range []struct {
		key  string
		cost float64
	}{{"the kernel", r.costs.Interaction}, {"cost.running", r.costs.Running}, {"cost.terminal", r.costs.Terminal}, {"cost.kinetic", r.costs.Kinetic}} {
		if !scalar.Finite(part.cost) {
			culprit = part.key
		}
	}
	switch {
	case s.settings.Method == "pdhg" && r.Iteration > 0:
		return fmt.Sprintf("the iteration blew up: lower solver.omega (now %g) or solver.lambda, or use method auto; if that does not help, a cost is not finite where the paths went", s.settings.Omega)
	case r.finite():
		return "the cost falls without bound: cost.terminal, cost.running or the kernel rewards going far more than cost.kinetic charges for it"
	}
	return culprit + " is not finite on the agents' paths"
}
