// Package discrete is the numerical inside of a model.Game, which the solver
// and the drawing code need and the public API does not promise.
package discrete

import (
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Game is immutable. On the torus its functions reduce x to [0, 1) themselves.
type Game struct {
	Dim     int
	Domain  Domain
	Horizon float64 // T
	Steps   int     // N
	// Right is the weight of a step's later end in the time rule: 1 for
	// right, 0 for left, 1/2 for trapezoid.
	Right float64
	Units Units

	// Planner asks for the least mean cost, and not for an equilibrium.
	Planner bool
	// Populations is nil unless the problem names some. Then Starts and Mass list
	// the agents of all in turn, and they and Noise.Start weigh each population by
	// its share. The costs are the first population's, and Density is nil.
	Populations []Population

	// Noise is nil for a game on paths. With it there are no Starts or Mass, and
	// Terminal and Running are the costs at the mean density.
	Noise *Noise

	Starts []float64 // y: Dim numbers for each agent
	Mass   []float64 // c: one for each agent, summing to 1

	Basis  basis.Basis    // φ; of size 0 without interaction
	Kernel *kernel.Matrix // K, of the basis's size

	Terminal scalar.Function // U(x)
	Running  scalar.Function // V(x, t); nil means 0
	Kinetic  scalar.Function // L(x, v)
	// Inertia is m where L is exactly Σ m_j v_j²/2, and otherwise nil.
	Inertia []float64

	// Jump is nil unless a cost or a feature of a game on paths was found to jump.
	Jump *Jump

	// Density is M(x) as the user gave it, not normalised; nil when the
	// starts are points or a sample.
	Density scalar.Function
	// Exact is the kernel before truncation; nil when nothing is truncated.
	// It is safe for concurrent use.
	Exact func(x, y []float64) float64
}

// Jump is a discontinuity, which derivatives do not see.
type Jump struct {
	Where  string // as in "cost.terminal jumps by 1 at x = 0.5"
	Narrow bool   // it bounds a well that the search for best responses may miss
}

// Step is the length h of a time step.
func (g *Game) Step() float64 { return g.Horizon / float64(g.Steps) }

// Time is the time of node i.
func (g *Game) Time(i int) float64 { return g.Horizon * float64(i) / float64(g.Steps) }

// Weight is node i's weight in the time rule: h inside, and less at the ends.
func (g *Game) Weight(i int) float64 {
	switch i {
	case 0:
		return (1 - g.Right) * g.Step()
	case g.Steps:
		return g.Right * g.Step()
	}
	return g.Step()
}
