// Package model says what a mean-field game is. Load a problem file, or fill
// in a [Problem], and build the [Game] that package solver takes:
//
//	problem, err := model.Load("my.toml")
//	…
//	game, err := model.NewGame(problem)
//
// Every complaint about the input is an [*Error].
package model

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/points"
)

// Problem describes a game and how to solve it. Its fields are the keys of a
// problem file, and a field left at zero takes that key's default.
//
// Where a formula has a Go function beside it, the function takes precedence.
// Such functions are called from several goroutines at once, and must neither
// change nor keep the points they are given. On the torus they see positions
// reduced to [0, 1).
type Problem struct {
	Name, Description string
	// Dimension is d. Zero means 1.
	Dimension int
	// Domain is "torus" (the default), "box" or "space".
	Domain string
	// Bounds are a box's: {lo, hi} for each axis, or one pair for all. Nil means
	// the unit box.
	Bounds [][]float64
	// Horizon is the final time T. Zero means 1.
	Horizon float64
	// Diffusion is ν in dX = v dt + √(2ν) dW, which is σ²/2 for a volatility σ.
	// Above zero the crowd is a density on a grid, and the formulas of the running
	// and terminal costs may use m, the density where the agent stands.
	Diffusion float64
	// Walls and Exits are formulas of x, which are positive where those are. They
	// need diffusion. Empty means none.
	Walls, Exits string
	// Parameters are named numbers that any formula can use.
	Parameters map[string]float64

	Initial Initial
	Cost    Cost
	Kernel  Kernel
	Grid    Grid
	Solver  Solver
	// Populations are the groups that the crowd is made of. Nil means one, of mass 1.
	Populations []Population

	origin origin
}

// Initial says where the agents start: on a grid weighted by a density, at
// given points, or at a seeded sample. Set one of the three. The zero value is
// the uniform density.
type Initial struct {
	// Density is M(x) on the torus or in a box. It need not integrate to 1.
	Density     string
	DensityFunc func(x []float64) float64

	// Points lists the starts, and Mass their masses, which need not sum to 1.
	// A nil Mass gives each the same.
	Points [][]float64
	Mass   []float64
	// PointsFile names a table of starts, and is read if Points is nil.
	PointsFile string

	// Sample is "normal" or "box": the shape of a mixture's components.
	Sample string
	// Centres has one centre for each component. Short ones are padded with
	// zeros. Nil means one component at the origin.
	Centres [][]float64
	// Spread is the standard deviation of a normal, or the half-width of a box,
	// on each axis. The last number holds for all later axes. Nil means 0.1.
	Spread []float64
	// Weights are the components' shares of the agents. Nil means equal shares.
	Weights []float64
}

// Cost is what an agent pays apart from the interaction. A gradient function
// goes with its Go function and fills its first arguments; if it is nil,
// finite differences take its place.
type Cost struct {
	// Terminal is U(x). Empty means 0.
	Terminal         string
	TerminalFunc     func(x []float64) float64
	TerminalGradient func(dx, x []float64)

	// Running is V(x, t). Empty means 0.
	Running         string
	RunningFunc     func(x []float64, t float64) float64
	RunningGradient func(dx, x []float64, t float64)

	// Kinetic is L(x, v), strictly convex and superlinear in v. Empty means
	// half the squared speed.
	Kinetic         string
	KineticFunc     func(x, v []float64) float64
	KineticGradient func(dx, dv, x, v []float64)
}

// Kernel is K(x, y), what an agent at x pays for a unit of mass at y. Fields
// that its type does not read are ignored.
type Kernel struct {
	// Type is "gaussian", "hat", "formula" (all three on the torus or in a box), "rbf"
	// (in space or a box), "features" or "none". Empty means the type whose fields are set.
	Type string

	// Sigma is the width of a gaussian, hat or rbf kernel. Zero means 0.2.
	Sigma float64
	// Mu is its strength. Zero is no interaction, although a problem file that
	// leaves the key out means 1.
	Mu float64
	// Axes are those that an rbf kernel measures distance on, counted from 1.
	// Nil means all.
	Axes []int

	// Formula is the kernel itself, which is projected on the Fourier basis.
	Formula string
	Func    func(x, y []float64) float64
	// Smoothing is "none" (the default) or "fejer".
	Smoothing string
	// Epsilon is added to the diagonal of the projected matrix.
	Epsilon float64

	// Features are the functions φ of the kernel Σ Matrix[k][l] φ_k(x) φ_l(y).
	Features     []string
	FeatureFuncs []func(x []float64) float64
	// Matrix need be neither symmetric nor definite. Nil means the identity.
	Matrix [][]float64
}

// Grid is the discretisation.
type Grid struct {
	// Steps is N, the number of time steps. Zero means 20.
	Steps int
	// Agents is Q: for a density the number on each axis (zero means 20), and
	// for a sample the total (zero means 256).
	Agents int
	// Cells is the number on each axis, with diffusion. Zero lets NewGame choose.
	Cells int
	// Modes is r, the order of the Fourier basis (zero means 8), or the number
	// of an rbf kernel's features (zero means 512).
	Modes int
	// Rule is the time rule: "right" (the default), "left" or "trapezoid".
	Rule string
	// Placement is "paper" (the default), "centred" or "fitted".
	Placement string
}

// Solver chooses the method and its settings. Theta and Seed can really be
// zero: say so with [Problem.With], as a problem file would.
type Solver struct {
	// Method is "auto" (the default) or "pdhg".
	Method string
	// Goal is "equilibrium" (the default) or "planner", for the least mean cost.
	Goal string
	// Tol bounds the residuals and the exploitability. Zero means 1e-6.
	Tol float64
	// Accuracy, if not zero, has the solve refine the grid until the objective is
	// that close to the continuous game's.
	Accuracy float64
	// SkipCheck is the file's check = false: no search for best responses.
	SkipCheck bool
	// Seed fixes every random draw. Zero means 1.
	Seed int64
	// Lambda, Omega and Theta are pdhg's dual step, primal step and
	// extrapolation. Zero means 1, 1/12 and 1.
	Lambda, Omega, Theta float64
}

// origin is what a Problem remembers of the text it came from.
type origin struct {
	file string
	// lines holds the keys that were given, with line 0 for those from With.
	lines map[string]int
	// derived holds the numbers and lists that were given with formulas.
	derived map[string]derivation
	// parameterSources holds the same for parameters, which are written out as numbers.
	parameterSources map[string]derivation
	// defaults holds the values that were filled in because they were left out.
	defaults map[string]string
	// added lists the keys with which With brought in a parameter or a population.
	added []string
	// tables holds the points files that have been read, by the key that names each.
	tables map[string]pointsFile
	// population is set in a problem that stands for one population of another.
	population *Population
	// oldFormulas lists the texts that keep the reading of the stored run that they are from.
	oldFormulas []string
}

// pointsFile is the content of the file called name, found at path.
type pointsFile struct {
	*points.Table
	name, path string
	// keptTotals says that it is a stored run's, and has a row of totals for an agent.
	keptTotals bool
}

// clone is a copy that shares nothing that can be changed.
func (p Problem) clone() Problem {
	p = p.fork()
	p.Bounds = cloneRows(p.Bounds)
	p.Initial = p.Initial.clone()
	for i := range p.Populations {
		p.Populations[i].Initial = p.Populations[i].Initial.clone()
	}
	p.Kernel.Axes = slices.Clone(p.Kernel.Axes)
	p.Kernel.Features = slices.Clone(p.Kernel.Features)
	p.Kernel.FeatureFuncs = slices.Clone(p.Kernel.FeatureFuncs)
	p.Kernel.Matrix = cloneRows(p.Kernel.Matrix)
	return p
}

func (in Initial) clone() Initial {
	in.Points, in.Mass = cloneRows(in.Points), slices.Clone(in.Mass)
	in.Centres, in.Spread, in.Weights = cloneRows(in.Centres), slices.Clone(in.Spread), slices.Clone(in.Weights)
	return in
}

// fork is a copy with maps and populations of its own, in which each has a mass
// and minds all. That is enough for this package to change it, since it replaces
// other slices and never writes into them.
func (p Problem) fork() Problem {
	p.Parameters = maps.Clone(p.Parameters)
	p.origin.lines = maps.Clone(p.origin.lines)
	p.origin.derived = maps.Clone(p.origin.derived)
	p.origin.added = slices.Clip(p.origin.added)
	p.origin.parameterSources = writableCopy(p.origin.parameterSources)
	p.origin.defaults = writableCopy(p.origin.defaults)
	p.origin.tables = writableCopy(p.origin.tables)
	p.Populations = slices.Clone(p.Populations)
	for i := range p.Populations {
		own := &p.Populations[i]
		own.Mass = cmp.Or(own.Mass, 1)
		own.Minds = slices.Concat(own.Minds, slices.Repeat([]float64{1}, max(len(p.Populations)-len(own.Minds), 0)))
	}
	return p
}

// writableCopy is maps.Clone, but never nil.
func writableCopy[V any](m map[string]V) map[string]V {
	copied := make(map[string]V, len(m))
	maps.Copy(copied, m)
	return copied
}

func cloneRows(rows [][]float64) [][]float64 {
	rows = slices.Clone(rows)
	for i, row := range rows {
		rows[i] = slices.Clone(row)
	}
	return rows
}

func (p *Problem) given(key string) bool {
	_, ok := p.origin.lines[key]
	return ok
}

func (p *Problem) fromPoints() bool { return p.Initial.Points != nil || p.Initial.PointsFile != "" }

func (p *Problem) fromSample() bool {
	in := &p.Initial
	return in.Sample != "" || !p.fromPoints() && !in.hasDensity() && (in.Centres != nil || in.Spread != nil)
}

func (p *Problem) fromDensity() bool { return !p.fromPoints() && !p.fromSample() }

func (in *Initial) hasDensity() bool { return in.Density != "" || in.DensityFunc != nil }

// kernelType is the kernel's type, or the one that its other fields imply.
func (p *Problem) kernelType() string {
	k := &p.Kernel
	switch {
	case k.Type != "":
		return k.Type
	case k.Formula != "" || k.Func != nil:
		return "formula"
	case k.featureCount() > 0 || k.Matrix != nil:
		return "features"
	case k.Sigma == 0 && k.Mu == 0 && !p.given("kernel.mu"):
		return "none"
	case p.domain().Bounded():
		return "gaussian"
	}
	return "rbf"
}

// unsetKernelType leaves the type to the kernel's other keys, if they imply one. The
// strength of 1 that a file has by default implies none.
func (p *Problem) unsetKernelType() {
	untyped := *p
	untyped.Kernel.Type = ""
	if !p.given("kernel.mu") {
		untyped.Kernel.Mu = 0
	}
	if untyped.kernelType() != "none" {
		p.Kernel.Type = ""
	}
}

func (k *Kernel) featureCount() int {
	if k.FeatureFuncs != nil {
		return len(k.FeatureFuncs)
	}
	return len(k.Features)
}
