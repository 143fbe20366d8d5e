package paths

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// stepWarnings says which of pdhg's two conditions on its step sizes are broken.
func stepWarnings(g *discrete.Game, s engine.Settings) (warnings []string) {
	h, x := g.Step(), probePoints(g)
	if bound := 1 / (h * h * squaredLipschitz(g, x) * floats.Dot(g.Mass, g.Mass)); s.Omega*s.Lambda >= bound {
		warnings = append(warnings, fmt.Sprintf(
			"pdhg: omega·lambda = %.3g is not below the paper's bound 1/A² = %.3g, so it may not converge; lower solver.omega or solver.lambda",
			s.Omega*s.Lambda, bound))
	}
	inertia := 1.0
	if g.Inertia != nil {
		inertia = slices.Max(g.Inertia)
	}
	if bound := 2 / (slices.Max(g.Mass) * (4*inertia/h + curvature(g.Terminal, x))); s.Omega >= bound {
		warnings = append(warnings, fmt.Sprintf(
			"pdhg: solver.omega = %.3g is too large for a stable step with these agents and steps; keep it below about %.3g",
			s.Omega, bound))
	}
	return warnings
}

// probePoints is a row of points spread over the torus, or else over the starts.
func probePoints(g *discrete.Game) []vec.Row {
	x := vec.Rows(g.Dim)
	for j := range x {
		for lane := range vec.Width {
			x[j][lane] = g.Starts[lane*len(g.Mass)/vec.Width*g.Dim+j]
			if g.Domain.Bounded() {
				x[j][lane] = float64(lane*(1+26*j)%vec.Width) / vec.Width
			}
		}
	}
	return x
}

// squaredLipschitz is Σ Lip(φ_k)²: exact for the trigonometric basis, and
// otherwise as seen at the points x.
func squaredLipschitz(g *discrete.Game, x []vec.Row) (sum float64) {
	if trig, ok := g.Basis.(*basis.Trig); ok {
		for k := range trig.Size() {
			height, steepest := 1.0, 0
			for _, index := range trig.Index(k) {
				steepest = max(steepest, (index+1)/2)
				if index > 0 {
					height *= 2
				}
			}
			sum += height * math.Pow(2*math.Pi*float64(steepest), 2)
		}
		return sum
	}
	size, frame, flux := g.Basis.Size(), g.Basis.NewFrame(), vec.Rows(g.Dim)
	sums, derivatives, most := make([]float64, g.Basis.Packed(scalar.Gradient)), make([]float64, size), make([]float64, size)
	frame.Load(x, scalar.Gradient)
	axes := g.Basis.Shape().Inputs
	for _, lane := range evenly(vec.Width, 8) {
		squares, chosen := make([]float64, size), evenly(len(axes), 16)
		for _, n := range chosen {
			clear(sums)
			clear(flux)
			flux[axes[n]][lane] = 1
			frame.AddFlux(sums, flux)
			g.Basis.Unpack(derivatives, sums, scalar.Gradient)
			for k, derivative := range derivatives {
				squares[k] += derivative * derivative * float64(len(axes)) / float64(len(chosen))
				most[k] = max(most[k], squares[k])
			}
		}
	}
	return floats.Sum(most)
}

// curvature is the largest second derivative of f along an axis at the points x.
func curvature(f scalar.Function, x []vec.Row) (most float64) {
	jet := f.NewEvaluator().Eval(scalar.Args{In: x, Order: scalar.Hessian})
	for n, pair := range f.Shape().Pairs {
		if top := slices.Max(jet.Hessian[n][:]); pair[0] == pair[1] && top > most {
			most = top
		}
	}
	return most
}
