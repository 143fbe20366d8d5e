// Package refine tells whether a problem's steps, agents or cells, and modes are
// enough. It doubles each in turn, with the others as they are, and watches the
// objective and the moments.
package refine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/version"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	// rounding is the relative error of a long sum of float64.
	rounding = 1e-13
	// momentsGain is a margin for how far a residual may move the moments.
	momentsGain = 10
	// leastSignal is the multiple of one solve's noise that a difference of two can reach.
	leastSignal = 2
)

// Sizes names what can be refined, as in a problem file's [grid].
var Sizes = func() (names []string) {
	for _, size := range levels.All {
		names = append(names, string(size))
	}
	return names
}()

var runName = regexp.MustCompile(`^(base|(` + strings.Join(Sizes, "|") + `)-\d+)$`)

// IsRunName reports whether a study may give this name to a solve.
func IsRunName(name string) bool { return runName.MatchString(name) }

// Options control a study.
type Options struct {
	// Sizes are those to refine. Nil means all that the kind of game has.
	Sizes []string
	// Levels is the number of values of each size, the problem's own
	// included. An estimate takes three.
	Levels int
	// Solve solves one game. Its name is "base", or such as "steps-40".
	Solve func(ctx context.Context, name string, game *model.Game) (Solution, error)
}

// Solution is the end of a solve.
type Solution struct {
	Summary results.Summary
	// View is whole.
	View *engine.View
}

// Report is the outcome of a study.
type Report struct {
	Problem string `json:"problem"`
	// Objective and MeanCost are those of the problem as it was given.
	Objective results.Number `json:"objective"`
	MeanCost  results.Number `json:"mean_cost"`
	Sizes     []Size         `json:"sizes"`
	// Raise names the size that causes the largest error. It is empty if no
	// size causes one that the solves can resolve.
	Raise    results.Text `json:"raise"`
	Warnings []string     `json:"warnings"`
	Version  string       `json:"version"`
}

// Size is the study of one size.
type Size struct {
	Name string `json:"name"`
	// Note says why there are fewer levels than were asked for, or none.
	Note      results.Text `json:"note"`
	Levels    []Level      `json:"levels"`
	Objective Estimate     `json:"objective"`
	Moments   Estimate     `json:"moments"`
}

// Level is one solve. Its changes are from the level before.
type Level struct {
	Value           int            `json:"value"`
	ObjectiveChange results.Number `json:"objective_change"`
	// MomentsChange is the largest over the first level's basis and nodes.
	MomentsChange results.Number `json:"moments_change"`
	results.Summary
}

// Study refines a game. If ctx ends, so does the study, with ctx's error.
func Study(ctx context.Context, game *model.Game, options Options) (Report, error) {
	s := study{Options: options, game: game}
	var err error
	if s.base, err = s.measure(ctx, "base", game); err != nil {
		return Report{}, err
	}
	report := Report{
		Problem: game.Problem().Name, Objective: s.base.summary.Objective, MeanCost: s.base.summary.MeanCost,
		Warnings: append([]string{}, s.base.summary.Warnings...), Version: version.String(),
	}
	for _, name := range levels.All {
		if slices.Contains(options.Sizes, string(name)) || options.Sizes == nil && belongs(game, name) {
			size, err := s.refine(ctx, name)
			if err != nil {
				return Report{}, err
			}
			report.Sizes = append(report.Sizes, size)
			report.Warnings = append(report.Warnings, size.coarseCells(s.base.summary.Warnings)...)
		}
	}
	report.Raise = results.Text(worst(report.Sizes, s.base))
	return report, nil
}

// coarseCells tells of the first level that warns of its cells as the base did
// not. Shorter steps and more modes need finer cells, which are held fixed.
func (size Size) coarseCells(base []string) []string {
	for _, level := range size.Levels {
		for _, warning := range level.Warnings {
			if strings.HasPrefix(warning, levels.Cells.Key()) && !slices.Contains(base, warning) {
				return []string{fmt.Sprintf("at %d %s, %s", level.Value, size.Name, warning)}
			}
		}
	}
	return nil
}

type study struct {
	Options
	game *model.Game
	base measured
}

// measured is what is kept of a solve.
type measured struct {
	summary            results.Summary
	objective, moments sample
}

// usable reports whether the solve came to rest, so that its residuals bound its error.
func (m measured) usable() bool { return m.summary.Final() && m.summary.Status != solver.Diverged }

func (s *study) measure(ctx context.Context, name string, game *model.Game) (measured, error) {
	solution, err := s.Solve(ctx, name, game)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return measured{}, err
	}
	summary := solution.Summary
	m := measured{summary: summary}
	if !m.usable() {
		return m, nil
	}
	residual, gap := float64(summary.PrimalResidual+summary.DualResidual), 0.0
	if summary.Exploitability.Known() {
		gap = math.Abs(float64(summary.Exploitability))
	}
	m.moments = sample{moments(discrete.Of(s.game), solution.View), momentsGain*(residual+gap) + rounding}
	// With a lower bound the gap bounds the objective's error. Without one
	// the objective may move with the paths, to first order.
	objective := float64(summary.Objective)
	m.objective = sample{[]float64{objective}, gap + residual*residual + rounding*max(1, math.Abs(objective))}
	if !summary.LowerBound.Known() {
		m.objective.noise += residual
	}
	return m, nil
}

func (s *study) refine(ctx context.Context, name levels.Size) (Size, error) {
	size := Size{Name: string(name), Levels: []Level{}}
	sequence, why := sequenceOf(s.game, name)
	size.Note = results.Text(why)

	var objectives, allMoments []sample
	add := func(value int, m measured) {
		row := Level{Value: value, ObjectiveChange: unknown, MomentsChange: unknown, Summary: m.summary}
		if !m.usable() {
			size.Note = results.Text(fmt.Sprintf("the solve at %d ended as %s, so it is not compared", value, m.summary.Status))
		} else {
			if before := len(size.Levels) - 1; before >= 0 {
				row.ObjectiveChange = m.summary.Objective - size.Levels[before].Objective
				row.MomentsChange = results.Number(distance(m.moments, allMoments[before]))
			}
			objectives, allMoments = append(objectives, m.objective), append(allMoments, m.moments)
		}
		size.Levels = append(size.Levels, row)
	}
	if size.Note == "" {
		add(sequence.first, s.base)
	}
	if size.Note == "" {
		// The cells that were chosen for the game would otherwise follow the steps and the modes.
		held, driver := model.Grid{Cells: s.game.Cells()}, levels.Driver{Problem: s.game.Problem(), Fits: machine.Fits}
		var failure error
		value, err := driver.Climb(ctx, held, name, sequence.later(s.Levels-1), func(value int, game *model.Game) bool {
			var m measured
			m, failure = s.measure(ctx, fmt.Sprintf("%s-%d", name, value), game)
			add(value, m)
			return failure == nil && m.usable()
		})
		if err := cmp.Or(failure, ctx.Err()); err != nil {
			return size, err
		}
		if err != nil {
			size.Note = results.Text(fmt.Sprintf("cannot go on to %d: %v", value, err))
		}
	}
	size.Objective, size.Moments = estimate(objectives, sequence.random), estimate(allMoments, sequence.random)
	return size, nil
}

// worst names the size with the largest error in the objective or, if all
// those are within the solver's noise, in the moments.
func worst(sizes []Size, base measured) string {
	largest := func(of func(Size) Estimate, noise float64) (name string) {
		top := leastSignal * noise
		for _, size := range sizes {
			if e := float64(of(size).Error); e > top {
				name, top = size.Name, e
			}
		}
		return name
	}
	byObjective := largest(func(s Size) Estimate { return s.Objective }, base.objective.noise)
	return cmp.Or(byObjective, largest(func(s Size) Estimate { return s.Moments }, base.moments.noise))
}
