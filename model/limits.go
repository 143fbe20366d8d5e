package model

import (
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/build"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The limits that docs/problem-file.md states. They are the same on every machine,
// so that a login node accepts what a compute node can solve.
const (
	maxProblemFile    = 8e6
	maxPointsFile     = 1e9
	maxMemory         = 256e9
	maxDimension      = 10000
	maxTorusDimension = build.MaxBoundedDimension
	maxSteps          = 1000000
	maxBasis          = 65536
	maxFormulaBasis   = 2048
	maxFeatures       = 512
	maxParameters     = 1000
	maxPopulations    = 16
	maxPopulationName = 64
	maxLabel          = 1000
	maxHatWidth       = 100
)

// Memory estimates the bytes that a solve needs, without allocating them.
func (p Problem) Memory() int64 {
	p, _ = p.settled()
	if paths, fields := p.memory(); paths+fields < math.MaxInt64 {
		return int64(paths + fields)
	}
	return math.MaxInt64
}

// memory splits the estimate into the engine's part and what grows with the basis. It
// counts in floating point, which absurd sizes do not wrap.
func (p *Problem) memory() (paths, fields float64) {
	const fieldArrays = 16
	size := p.basisSize()
	for _, population := range p.perPopulation() {
		if kind := population.engine(); kind != nil {
			paths += kind.Memory(population.outline())
		}
		fields += size * (fieldArrays*(float64(p.Grid.Steps)+1) + vec.Width)
	}
	switch p.kernelType() {
	case "formula", "features":
		fields += 4 * size * size
	case "rbf":
		fields += 2 * size * float64(p.Dimension)
	}
	return paths, engine.NumberBytes * fields
}

// engine is the one that solves the problem, or nil if its method cannot.
func (p *Problem) engine() *engine.Kind { return engines.For(p.Solver.Method, p.outline()) }

func (p *Problem) outline() engine.Outline {
	outline := engine.Outline{
		Dim: float64(p.Dimension), Steps: float64(p.Grid.Steps), Agents: p.agentCount(), Cells: p.cells(),
		Modes: float64(p.Grid.Modes), Functions: p.basisSize(), Kernel: p.kernelType(),
		Fitted: p.fitted() && (p.Walls != "" || p.Exits != ""),
	}
	if outline.Cells > 0 && p.fromDensity() {
		outline.Agents = 0
	}
	return outline
}

func (p *Problem) agentCount() (count float64) {
	switch {
	case len(p.Populations) > 0:
		for _, part := range p.perPopulation() {
			count += part.agentCount()
		}
		return count
	case p.Initial.Points != nil:
		return float64(len(p.Initial.Points))
	case p.fromPoints() && p.pointsFile().Table != nil:
		return float64(p.pointsFile().Len())
	case p.fromPoints():
		return 1
	case p.fromSample():
		return float64(p.Grid.Agents)
	}
	return math.Pow(float64(p.Grid.Agents), float64(p.Dimension))
}

func (p *Problem) basisSize() float64 {
	switch p.kernelType() {
	case "none":
		return 0
	case "features":
		return float64(p.Kernel.featureCount())
	case "rbf":
		return float64(p.Grid.Modes)
	}
	size := 1.0 // modes choose dimension
	for j := range min(p.Dimension, maxTorusDimension) {
		size = size * float64(max(p.Grid.Modes-j, 0)) / float64(j+1)
	}
	return size
}

// checkSize refuses a problem that is too large, and blames the likeliest key.
func (p *Problem) checkSize() *Error {
	if p.engine() == nil {
		return p.errorf("solver.method", "%s cannot solve this game; use auto", p.Solver.Method)
	}
	paths, fields := p.memory()
	agents, steps, size := p.agentCount(), float64(p.Grid.Steps), p.basisSize()
	if need := paths + fields; need > maxMemory && p.cells() != 0 && paths > fields {
		return p.errorf("grid.cells", "the problem would need %s of memory, above the limit of %s (%s cells on each axis, %s steps); use fewer cells or steps",
			describeBytes(need), text.Bytes(maxMemory), text.Count(p.cells()), text.Count(steps))
	} else if need > maxMemory {
		key := "grid.agents"
		switch {
		case fields > paths && size > steps:
			key = "grid.modes"
		case fields > paths || steps > agents:
			key = "grid.steps"
		case p.fromPoints():
			key = "initial.points"
		}
		return p.errorf(key, "the problem would need %s of memory, above the limit of %s (%s agents, %s steps, %s basis functions)",
			describeBytes(need), text.Bytes(maxMemory), text.Count(agents), text.Count(steps), text.Count(size))
	}
	key, limit := "grid.modes", maxBasis
	switch p.kernelType() {
	case "formula":
		limit = maxFormulaBasis
	case "features":
		key, limit = "kernel.features", maxFeatures
	}
	switch need := describeBytes(paths + fields); {
	case size > float64(limit):
		return p.errorf(key, "gives %s basis functions, above the limit of %d for kernel type %s; it would need %s of memory",
			text.Count(size), limit, p.kernelType(), need)
	case steps > maxSteps:
		return p.errorf("grid.steps", "is above the limit of %d; it would need %s of memory", maxSteps, need)
	}
	return nil
}

func describeBytes(n float64) string {
	if n < 1e15 {
		return text.Bytes(int64(n))
	}
	return fmt.Sprintf("%.3g TB", n/1e12)
}
