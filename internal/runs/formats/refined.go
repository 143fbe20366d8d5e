package formats

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func refinementOf(s *solver.Snapshot) *stored.Refinement {
	if s.Levels == nil {
		return nil
	}
	return &stored.Refinement{DiscretisationError: s.DiscretisationError, Levels: stored.Convert(s.Levels, func(l solver.Level) stored.Level {
		return stored.Level{Iteration: l.Iteration, Grid: stored.Grid(l.Grid), Objective: l.Objective, DiscretisationError: l.DiscretisationError, Errors: (*stored.Errors)(l.Errors)}
	})}
}

// ofLevels is the oldest format that holds some levels. Chosen sizes came with the third:
// such a level has errors, but no estimate for the objective as an accuracy's has.
func ofLevels(list []stored.Level) int {
	format := firstFormat
	placement, _ := schema.Lookup("grid.placement")
	for _, level := range list {
		format = max(format, placement.ChoiceFormats[level.Grid.Placement])
		if level.Errors != nil && math.IsNaN(level.DiscretisationError) {
			format = max(format, thirdFormat)
		}
	}
	return format
}

// OfSnapshot is the oldest format that holds a snapshot's levels.
func OfSnapshot(s *solver.Snapshot) int {
	if refinement := refinementOf(s); refinement != nil {
		return ofLevels(refinement.Levels)
	}
	return firstFormat
}

// refine gives a snapshot its stored levels, and the game of the last. Snapshots of
// one level share their game.
func (r *SnapshotReader) refine(s *solver.Snapshot, from *stored.Refinement) error {
	s.DiscretisationError = math.NaN()
	if from == nil || len(from.Levels) == 0 {
		return nil
	}
	s.Levels = stored.Convert(from.Levels, func(l stored.Level) solver.Level {
		return solver.Level{Iteration: l.Iteration, Grid: model.Grid(l.Grid), Objective: l.Objective, DiscretisationError: l.DiscretisationError, Errors: (*solver.Errors)(l.Errors)}
	})
	if grid := s.Levels[len(s.Levels)-1].Grid; r.refined == nil || levels.GridOf(r.refined) != grid {
		game, err := levels.Driver{Problem: r.Game.Problem()}.GameAt(grid)
		if err != nil {
			return err
		}
		r.refined = game
	}
	s.Refined, s.DiscretisationError = r.refined, from.DiscretisationError
	return nil
}
