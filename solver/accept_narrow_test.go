package solver_test

import (
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/solver"
)

// Most of these modes are beyond what the kernel feels. The 32nd has a weight of 1e-22.
func TestAcceptModesThatTheKernelDoesNotFeel(t *testing.T) {
	t.Parallel()
	few := paperTrial(1, 5, 12, 31).withGaussian(0.2, 1.5).confirm(t)
	many := equilibriumOf(t, paperTrial(1, 5, 12, 400).withGaussian(0.2, 1.5).problem(t))
	expectWithin(t, "the objective with 400 modes", many.Objective, few.Objective, 1e-6)
	paperTrial(2, 3, 3, 14).withGaussian(1, 0.75).confirm(t)
}

// The long form is paper-1d-b at its own size, which takes most of a minute.
func TestAcceptANarrowKernelWithManyModes(t *testing.T) {
	t.Parallel()
	settings := []string{"kernel.sigma=0.02", "grid.modes=400"}
	if !longForm {
		settings = append(settings, "grid.steps=8", "kernel.mu=0.05")
	}
	if r := run(t, testgame.Preset(t, "paper-1d-b", settings...), solver.Options{MaxIterations: 500}); r.Status != solver.Converged {
		t.Errorf("%s: %+v", r.Status, r.Figures)
	}
}
