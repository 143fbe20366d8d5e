// Package discrete is the numerical inside of a model.Game, which the solver
// and the drawing code need and the public API does not promise.
package discrete

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Game is immutable. On the torus its functions reduce x to [0, 1) themselves.
type Game struct {
	// Engine names the one that solves the game.
	Engine string
	// LeftOut lists the keys of [grid] that the user gave no value.
	LeftOut []string

	Dim    int
	Domain mesh.Domain
	mesh.TimeAxis
	Diffusion float64 // ν
	Units     Units

	// Planner asks for the least mean cost, and not for an equilibrium.
	Planner bool
	// Populations is nil unless the problem names some. Then Starts and Mass list
	// the agents of all in turn, and they and Start weigh each population by
	// its share. The costs are the first population's, and Density is nil.
	Populations []Population

	// Mesh is nil where the crowd is a list of agents. With it the crowd is a density,
	// there are no Starts or Mass, and Terminal and Running are the costs at the mean
	// density.
	Mesh *mesh.Mesh
	// Start is M at the centres of the mesh's cells. It integrates to 1.
	Start []float64
	Local LocalCosts

	Starts []float64 // y: Dim numbers for each agent
	Mass   []float64 // c: one for each agent, summing to 1

	Basis  basis.Basis    // φ; of size 0 without interaction
	Kernel *kernel.Matrix // K, of the basis's size

	Terminal scalar.Function // U(x)
	Running  scalar.Function // V(x, t); nil means 0
	Kinetic  scalar.Function // L(x, v)
	// Inertia is m where L is exactly Σ m_j v_j²/2, and otherwise nil.
	Inertia []float64

	// HasEdges says that the placement "fitted" may differ from "centred": the game has
	// walls or exits, or a cost or an initial density that jumps between cells, agents or nodes.
	HasEdges bool
	// Jump is nil unless a cost or a feature of a game on paths was found to jump.
	Jump *Jump

	// Density is M(x) as the user gave it, not normalised; nil when the
	// starts are points or a sample.
	Density scalar.Function
	// Exact is the kernel before truncation; nil when nothing is truncated.
	// It is safe for concurrent use.
	Exact func(x, y []float64) float64

	// Settings are what the fingerprint takes from the problem's keys.
	Settings []Setting
}

// Epsilon is ε = 2νc, the cost of a unit of relative entropy. It is 0 without diffusion.
func (g *Game) Epsilon() float64 {
	if g.Diffusion == 0 {
		return 0
	}
	return 2 * g.Diffusion * g.Inertia[0]
}

// StepNoise is √(2νh), the deviation of one step's noise along an axis.
func (g *Game) StepNoise() float64 { return math.Sqrt(2 * g.Diffusion * g.Step()) }

// MeshOn is the mesh of the game's domain whose cells have their centres on these axes,
// with the game's walls and exits.
func (g *Game) MeshOn(axes [][]float64) *mesh.Mesh {
	on := mesh.OnAxes(g.Domain, axes)
	if g.Mesh.HasRoom() && on.Dim() == g.Dim {
		return g.Mesh.Coarsened(on.Points...)
	}
	return on
}

// Jump is a discontinuity, which derivatives do not see.
type Jump struct {
	Where  string // as in "cost.terminal jumps by 1 at x = 0.5"
	Narrow bool   // it bounds a well that the search for best responses may miss
}

// LocalCosts are the costs of a game on a mesh, which may read the densities.
type LocalCosts struct {
	// Running and Terminal are nil where they are 0.
	Running, Terminal *LocalCost
	// Rising says that no cost falls as the density rises, and Singular that one
	// still changes at the least densities, as log(m) does. Under a planner
	// Rising says that what the whole crowd pays is convex in the densities.
	Rising, Singular bool
}

// LocalCost is a function of x, of t and of densities, which are the inputs after
// the axes: the total m, and then each named population's. Only its derivatives
// by those are computed.
type LocalCost struct {
	Function  scalar.Function
	Congested bool // it depends on a density
	// Floor is added to each density, so that the function is finite where no one
	// is, and under a planner its first two derivatives too.
	Floor float64
	// Mean is its mean over the densities from 0 to m; nil without a closed form,
	// or if it depends on a population's own density.
	Mean scalar.Function
}
