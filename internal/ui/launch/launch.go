// Package launch carries the options that only the command line gives the dashboard.
// They pass through package tui without becoming part of its public API.
package launch

import (
	"cmp"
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
	// Source is where Base comes from.
	Source Source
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

// Handle lets tui.Options carry a Plan without exporting it: Options embeds a
// Handle, whose one method only this package can call.
type Handle struct{ plan *Plan }

func (h *Handle) handle() *Handle { return h }

// Holder is a *tui.Options, which this package cannot name without a cycle.
type Holder interface{ handle() *Handle }

// Set puts a plan in the dashboard's options.
func Set(options Holder, plan Plan) { options.handle().plan = &plan }

// Of is the plan in the dashboard's options, or the zero Plan.
func Of(options Holder) Plan { return *cmp.Or(options.handle().plan, &Plan{}) }
