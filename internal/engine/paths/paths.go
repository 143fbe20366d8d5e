// Package paths holds the two engines whose agents move along paths without noise.
// Both solve the discrete game of Nurbekyan and Saúde, "Fourier approximation methods
// for first-order nonlocal mean-field games" (2019), and both are checked by a search
// for each agent's best response. The numbers in brackets are the equations of
// docs/method.md.
package paths

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Auto is column generation with Newton steps, and PDHG the paper's iteration.
var (
	Auto = kind("paths", "auto", 9, func(e *evaluator, s *state) engine.Engine { return newAuto(e, s) })
	PDHG = kind("pdhg", "pdhg", 3, func(e *evaluator, s *state) engine.Engine { return newPDHG(e, s) })
)

// kind is the entry of a method that holds so many arrays of every path.
func kind(name, method string, arrays float64, begin func(*evaluator, *state) engine.Engine) engine.Kind {
	return engine.Kind{
		Name: name, Method: method, Affordable: 40e6, StopsOnResiduals: method == "pdhg",
		Accepts: func(game engine.Outline) bool { return game.Cells == 0 },
		Memory: func(game engine.Outline) float64 {
			const perAgent = 8 // masses, indices and costs
			agents := math.Ceil(game.Agents/vec.Width) * vec.Width
			return engine.NumberBytes * agents * (arrays*(game.Steps+1)*game.Dim + game.Dim + perAgent)
		},
		New: func(config engine.Config, start *engine.View) (engine.Engine, error) {
			s, err := firstState(config, start)
			if err != nil {
				return nil, err
			}
			return begin(newEvaluator(config), s), nil
		},
		Restore: func(config engine.Config, saved engine.State) (engine.Engine, error) {
			s, err := restoredState(config, saved)
			if err != nil {
				return nil, err
			}
			return begin(newEvaluator(config), s), nil
		},
	}
}
