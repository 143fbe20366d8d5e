package levels

import (
	"context"

	"github.com/mfgtop/mfgtop/model"
)

// Driver builds a problem at other sizes than its own. It is behind both the command
// refine and solver.accuracy, which differ in how they solve each game.
type Driver struct {
	Problem model.Problem
	// Fits refuses a problem that is too large for the memory. Nil refuses none.
	Fits func(model.Problem) error
}

// ProblemAt is the problem with the values of a grid that are not zero, if that fits.
func (d Driver) ProblemAt(grid model.Grid) (model.Problem, error) {
	problem, err := resize(d.Problem, grid)
	if err == nil && d.Fits != nil {
		err = d.Fits(problem)
	}
	return problem, err
}

// GameAt builds that problem.
func (d Driver) GameAt(grid model.Grid) (*model.Game, error) {
	problem, err := d.ProblemAt(grid)
	if err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

// Climb has solve visit the game at each of some values of one size, with the others as
// in a grid, for as long as solve reports true and the context lasts. If it cannot
// build a game, it returns that value and the cause.
func (d Driver) Climb(ctx context.Context, grid model.Grid, size Size, values []int, solve func(value int, game *model.Game) bool) (int, error) {
	for _, value := range values {
		game, err := d.GameAt(size.With(grid, value))
		if err != nil {
			return value, err
		}
		if ctx.Err() != nil || !solve(value, game) {
			break
		}
	}
	return 0, nil
}
