// Package build turns a checked problem into a discrete.Game. It evaluates the
// problem's functions, and refuses or warns of what only their values show.
package build

import (
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/game/sampling"
	"github.com/mfgtop/mfgtop/internal/input/points"
)

// MaxBoundedDimension is the most axes of a torus or a box.
const MaxBoundedDimension = 3

// Spec is a problem with its defaults in place. The comments of model.Problem explain its fields.
type Spec struct {
	Dimension int
	Domain    mesh.Domain
	mesh.TimeAxis
	Diffusion    float64
	Walls, Exits string
	Parameters   map[string]float64
	OldFormulas  []string // see formula.Scope
	Kernel       Kernel

	Agents, Cells, Modes int
	Centred, Planner     bool
	Fitted               bool // cells, agents and nodes that an edge cuts take their share of each side
	Method               string
	Tol                  float64
	Seed                 int64

	// Population has the problem's own costs, and its starts if it names no Populations.
	Population
	Populations []Population
}

// Population is a group of agents. Its starts come from its Points, its Mixture, or else its Density.
type Population struct {
	Name  string
	Mass  float64
	Minds []float64

	Points     *points.Set
	PointsFile string
	Mixture    *sampling.Mixture

	Density, Terminal, Running, Kinetic Function
}

// Kernel is model.Kernel.
type Kernel struct {
	Type               string
	Sigma, Mu, Epsilon float64
	Axes               []int
	Function           Function
	Fejer              bool
	Features           []Function
	Matrix             [][]float64
}

// Function is a formula, unless it has a Value in Go. The inputs are x, and then v or y.
type Function struct {
	Formula  string
	Value    func(in []float64, t float64) float64
	Gradient func(gradient, in []float64, t float64) // nil for finite differences
}

// Error blames a key, and the population that was being built, if any.
type Error struct{ Population, Key, Cause string }
