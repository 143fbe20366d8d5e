package hopping

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// mostWallAxes is the largest dimension of a game with diffusion, which walls need.
const mostWallAxes = 3

// Warning says who hops where, and what to do about it.
func (f *Finding) Warning() string {
	who := fmt.Sprintf("%.3g%% of the crowd", roundUp(100*f.Share))
	if f.populations != nil {
		who += " (of " + strings.Join(f.populations, ", ") + ")"
	}
	spared := fmt.Sprintf("which spares the average agent %.3g", f.Missed)
	if !scalar.Finite(f.Missed) {
		spared = "where it is not finite"
	}
	remedy := "widen the obstacle"
	if f.suggestWalls {
		remedy += ", or write it as walls, in a box or on the torus with diffusion"
	}
	return fmt.Sprintf("cost.running: %s hops over it between two steps, as at %s, %s; raise grid.steps to about %.0f, or %s",
		who, describe(f.Places[0]), spared, roundUp(f.Steps), remedy)
}

// describe gives the time and the first coordinates, to three digits of the largest.
func describe(p engine.Hop) string {
	const mostShown = 3
	shown := p.Position[:min(len(p.Position), mostShown)]
	unit := digit(floats.Norm(shown, math.Inf(1)), 3)
	var parts []string
	for _, x := range shown {
		if unit > 0 {
			x = math.Round(x/unit)*unit + 0 // which is never −0
		}
		parts = append(parts, fmt.Sprintf("%.3g", x))
	}
	if len(p.Position) > mostShown {
		parts = append(parts, "…")
	}
	x := strings.Join(parts, ", ")
	if len(p.Position) > 1 {
		x = "(" + x + ")"
	}
	return fmt.Sprintf("x = %s, t = %.3g", x, p.Time)
}

// digit is the unit of the nth significant digit of x.
func digit(x float64, n int) float64 { return math.Pow(10, math.Floor(math.Log10(x))+1-float64(n)) }

// roundUp rounds up to two significant digits, unless only rounding lies above them.
func roundUp(x float64) float64 { return math.Ceil(x*(1-rounding)/digit(x, 2)) * digit(x, 2) }
