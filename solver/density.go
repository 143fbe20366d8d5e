package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/grid"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// gridEvaluation is the evaluation of a density.
type gridEvaluation struct {
	assessment
	*gridEngine
	figures grid.Figures
}

func (r *gridEvaluation) verify(context.Context) bool { return true }

// A snapshot holds at most so many numbers of a function, at so many times, and
// so many positions of sample paths, drawn in so many moves.
const (
	mostShownNumbers, mostShownTimes = 1 << 19, 129
	mostSamplePaths, mostSampleNodes = 96, 1 << 12
	mostSampleMoves                  = 1 << 22
)

func (r *gridEvaluation) describe(s *Snapshot) {
	g, crowds := r.game, len(r.figures.Crowds)
	s.Costs, s.MeanCost, s.Cells, s.Exited = Costs(r.figures.Costs), r.figures.MeanCost, g.Mesh.Side(), r.figures.Exited
	if r.checked {
		s.Search = Global
	}
	times := min(g.Steps+1, mostShownTimes)
	side := min(g.Mesh.Side(), int(math.Pow(mostShownNumbers/float64(times*((crowds+1)/2)), 1/float64(g.Dim))))
	parts, densities := make([]Population, crowds), make([][]float64, crowds)
	for n, f := range r.figures.Crowds {
		p := &parts[n]
		*p = Population{MeanCost: f.MeanCost, Exploitability: math.NaN(), Exited: f.Exited, Density: &GridFunction{}}
		if r.checked {
			p.Exploitability = f.Exploitability
		}
		p.Density.Times, p.Density.Axes, p.Density.Values = r.sample(r.solver.Density, n, times, side)
		if densities[n] = p.Density.Values; r.finite() {
			p.Value = &ValueFunction{Iteration: r.Iteration, Times: p.Density.Times, Axes: p.Density.Axes}
			_, _, p.Value.Values = r.sample(r.solver.Value, n, times, side)
		}
	}
	s.Density = &GridFunction{parts[0].Density.Times, parts[0].Density.Axes, sumOf(densities)}
	if s.setPopulations(g, parts, r.figures.Field); r.finite() {
		s.Sample = r.samplePaths()
	}
}

// sumOf adds up some arrays. The sum of one is that array itself.
func sumOf(arrays [][]float64) []float64 {
	if len(arrays) == 1 {
		return arrays[0]
	}
	sum := make([]float64, len(arrays[0]))
	for _, array := range arrays {
		floats.Add(sum, array)
	}
	return sum
}

// samplePaths draws as many paths from each population.
func (r *gridEvaluation) samplePaths() Crowd {
	g, crowds := r.game, len(r.figures.Crowds)
	count := max(min(mostSampleNodes/g.Steps, mostSampleMoves/r.solver.MovesPerPath(), mostSamplePaths)/crowds, 1)
	c := Crowd{Dimension: g.Dim, Steps: g.Steps, Agent: evenly(crowds*count, crowds*count)}
	for n := range crowds {
		c.Positions = append(c.Positions, r.solver.SamplePaths(n, count, uint64(r.settings.Seed))...)
		c.Mass = append(c.Mass, slices.Repeat([]float64{g.Share(n) / float64(count)}, count)...)
		if g.Populations != nil {
			c.Population = append(c.Population, slices.Repeat([]int{n}, count)...)
		}
	}
	return c
}

// sample takes a crowd's function at so many nodes, from the first to the last, and on
// so many cells for each axis.
func (r *gridEvaluation) sample(at func(crowd, node int) []float64, crowd, nodes, side int) (times []float64, axes [][]float64, values []float64) {
	g := r.game
	for j := range g.Dim {
		axes = append(axes, g.Domain.Centres(j, side))
	}
	for n := range nodes {
		i := n * g.Steps / (nodes - 1)
		node := at(crowd, i)
		if side != g.Mesh.Side() {
			node = g.Mesh.Resample(node, slices.Repeat([]int{side}, g.Dim)...)
		}
		if r.cutShort {
			node = slices.Repeat([]float64{math.NaN()}, len(node))
		}
		times, values = append(times, g.Time(i)), append(slices.Grow(values, (nodes-n)*len(node)), node...)
	}
	return times, axes, values
}

// solution copies out the whole of it.
func (r *gridEvaluation) solution() *GridSolution {
	g := r.game
	var parts []*GridSolution
	var densities [][]float64
	for n := range r.figures.Crowds {
		p := new(GridSolution)
		p.Times, p.Axes, p.Density = r.sample(r.solver.Density, n, g.Steps+1, g.Mesh.Side())
		_, _, p.Value = r.sample(r.solver.Value, n, g.Steps+1, g.Mesh.Side())
		_, _, p.Field = r.sample(r.solver.Field, n, g.Steps+1, g.Mesh.Side())
		parts, densities = append(parts, p), append(densities, p.Density)
	}
	whole := *parts[0]
	if len(parts) > 1 {
		whole.Density, whole.Value, whole.Field = sumOf(densities), nil, nil
	}
	if g.Populations != nil {
		whole.Populations = parts
	}
	return &whole
}

func (r *gridEvaluation) warmStart() warmStart { return warmStart{grid: r.solution()} }

func (r *gridEvaluation) conclude(result *Result) (cause, advice string) {
	g := r.game
	result.Grid, result.Crowd, result.Moments, result.KernelError = r.solution(), result.Sample, r.figures.Moments, math.NaN()
	if sharpness := r.solver.Sharpness(); sharpness < leastSharpness && r.settled(r.settings.Tol) {
		result.Warnings = append(slices.Clip(result.Warnings), fmt.Sprintf(
			"grid.cells = %d is too coarse for this crowd, which changes within one cell; try %d", g.Mesh.Side(), 2*g.Mesh.Side()))
	} else if peclet := r.solver.Peclet(); g.Mesh.Kinds != nil && peclet > mostPeclet && r.settled(r.settings.Tol) {
		result.Warnings = append(slices.Clip(result.Warnings), fmt.Sprintf(
			"grid.cells = %d is too coarse for this crowd's speed among walls: a cell is %.1f times diffusion/speed; try %.0f, or more diffusion",
			g.Mesh.Side(), peclet, math.Ceil(peclet*float64(g.Mesh.Side()))))
	}
	switch {
	case r.cutShort:
		cause = "stopped before this state's figures were computed"
	case result.Status == Diverged && !scalar.Finite(r.figures.Running):
		cause = "cost.running is not finite at the crowd's density"
	case result.Status == Diverged && !scalar.Finite(r.figures.Terminal):
		cause = "cost.terminal is not finite at the crowd's density"
	case result.Status == Diverged:
		cause = "a cost or the kernel is too large for this diffusion: the numbers overflow"
	case result.Status != Stalled:
	case !r.coupling.Monotone():
		cause = indefiniteKernel
	case !g.Local.Rising:
		cause = "no more progress: a cost falls as the density rises, so the crowd may collapse or circle; more diffusion or a shorter horizon is easier"
	}
	return cause, ""
}
