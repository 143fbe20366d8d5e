// Package launch carries what the command line tells the dashboard, and a
// library user cannot, past the small public API of package tui.
package launch

import (
	"context"
	"errors"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

// Plan says what the dashboard opens with. At most one of Game and Watch is set;
// with neither it opens the picker.
type Plan struct {
	// Host owns the solves. Whoever made it closes it.
	Host *job.Host
	// Limits are the host's, which bound the estimate of the time left.
	Limits job.Config
	// Game is solved at once. Base is the problem that it was made from, and
	// Name is what the user called that.
	Game *model.Game
	Base model.Problem
	Name string
	// Watch is the directory of a run or a sweep.
	Watch string
	// Adjust applies the command line's settings to a problem that is picked.
	// Nil means none.
	Adjust func(model.Problem) (model.Problem, error)
	// Colors, if not nil, overrides the colour depth that is detected.
	Colors *theme.Colors
	// Stalled, if not nil, is told when the terminal stops taking frames, and
	// when it takes them again.
	Stalled func(bool)
}

// ErrHungUp is what the dashboard returns when its terminal has gone.
var ErrHungUp = errors.New("the terminal hung up")

type key struct{}

// With returns a context that carries a plan.
func With(ctx context.Context, plan Plan) context.Context {
	return context.WithValue(ctx, key{}, plan)
}

// From returns the plan in a context, or the zero Plan.
func From(ctx context.Context) Plan {
	plan, _ := ctx.Value(key{}).(Plan)
	return plan
}
