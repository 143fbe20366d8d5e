package tui

import (
	"fmt"
	"testing"

	"github.com/mfgtop/mfgtop/solver"
)

func TestSteppingDiffusionChangesEngineAndBack(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.choose(diffusionKey)
		r.press("3", "right")
		cells := r.last().game.Cells()
		if cells == 0 || !r.last().warm {
			r.Fatalf("the next solve has %d cells, and warm is %v", cells, r.last().warm)
		}
		r.see("(previous)", "split")
		r.publish(5, solver.Converged)
		r.see("samples", fmt.Sprint(cells, " cells"), fmt.Sprint("auto ", cells), "volatility^2/2")
		r.miss("agents")

		r.press("left")
		r.solved(3, diffusionKey, "0")
		r.publish(5, solver.Converged)
		r.see("agents", "split")
		r.miss("cells")
	})
}
