package model

import (
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/build"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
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

// memory splits the estimate into what grows with the agents or cells and what grows
// with the basis. It counts in floating point, which absurd sizes do not wrap.
func (p *Problem) memory() (paths, fields float64) {
	for _, crowd := range p.perPopulation() {
		ownPaths, ownFields := crowd.crowdMemory()
		paths, fields = paths+ownPaths, fields+ownFields
	}
	const bytes = 8
	switch size := p.basisSize(); p.kernelType() {
	case "formula", "features":
		fields += 4 * size * size
	case "rbf":
		fields += 2 * size * float64(p.Dimension)
	}
	return bytes * paths, bytes * fields
}

// crowdMemory counts the numbers that each crowd adds to both.
func (p *Problem) crowdMemory() (paths, fields float64) {
	const (
		fieldArrays = 16
		perAgent    = 8 // masses, indices and costs
		lanes       = float64(len(vec.Row{}))
	)
	pathArrays := 9.0
	if p.Solver.Method == "pdhg" {
		pathArrays = 3
	}
	dim, nodes, size := float64(p.Dimension), float64(p.Grid.Steps)+1, p.basisSize()
	agents := math.Ceil(p.agentCount()/lanes) * lanes
	paths = agents * (pathArrays*nodes*dim + dim + perAgent)
	if p.cells() != 0 {
		paths = p.gridNumbers()
	}
	return paths, size * (fieldArrays*nodes + lanes)
}

// gridNumbers counts what the grid engine holds.
func (p *Problem) gridNumbers() float64 {
	const (
		arrays  = 27 // of every cell at every node, with the result's and the garbage of making it
		perCell = 16 // centres, and one node's scratch space
	)
	dim, side := float64(p.Dimension), p.cells()
	cells := math.Ceil(math.Pow(side, dim)/vec.Width) * vec.Width
	array := cells * (float64(p.Grid.Steps) + 1)
	numbers := arrays*array + perCell*cells + dim*side*(vec.TileColumns+2*float64(p.Grid.Modes))
	switch p.kernelType() {
	case "features", "rbf":
		numbers += 3 * cells * max(p.basisSize(), vec.TileColumns)
	}
	if kernelIs("features", "formula")(p) {
		numbers += array * float64(iterative.GMRESVectors(array/vec.Width))
	}
	if p.fromDensity() {
		return numbers
	}
	return numbers + p.agentCount()*(dim+4)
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
