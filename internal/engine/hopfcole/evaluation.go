package hopfcole

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const (
	// leastSharpness is the width of a peak, in cells, below which sums over the
	// cells miss its integrals by more than about 1e-4. A crowd in just two cells
	// measures 0.78.
	leastSharpness = 0.8
	// mostPeclet is where the steps among walls begin to misprice a drift by some percent.
	mostPeclet = 1.5

	// A bounded view holds at most so many numbers of a function, at so many times.
	mostShownNumbers, mostShownTimes = 1 << 19, 129
	// A sample has at most so many paths and positions, drawn in so many moves.
	mostSamplePaths, mostSampleNodes, mostSampleMoves = 96, 1 << 12, 1 << 22
)

// evaluation is that of a density.
type evaluation struct {
	engine.Assessment
	by      *method
	figures Figures
	sample  engine.Paths // once it has been drawn
}

func (m *method) evaluationOf(f Figures) *evaluation {
	r := &evaluation{by: m, figures: f}
	r.Costs, r.MeanCost, r.Exited, r.Gap = engine.Costs(f.Costs), f.MeanCost, f.Exited, f.Exploitability
	r.Figures = engine.Figures{
		Iteration: m.Iteration, Objective: f.Sum(), LowerBound: math.NaN(),
		PrimalResidual: f.PrimalResidual, DualResidual: f.DualResidual, Exploitability: math.NaN(),
	}
	if m.SkipCheck || !r.Finite() {
		return r
	}
	r.Checked, r.Verified, r.Global, r.Exploitability = true, true, true, f.Exploitability
	for _, population := range f.Populations {
		r.WorstExploitability = max(r.WorstExploitability, population.Exploitability)
	}
	if m.coupling.Semidefinite() && m.Game.Local.Rising && len(f.Populations) == 1 {
		r.LowerBound = r.Objective - r.Exploitability
	}
	return r
}

// unmeasured is the evaluation that was cut short: all in it is NaN.
func (m *method) unmeasured() *evaluation {
	g, nan := m.Game, math.NaN()
	coefficients := slices.Repeat([]float64{nan}, (g.Steps+1)*len(g.AllPopulations())*g.Basis.Size())
	r := m.evaluationOf(Figures{
		Costs: Costs{nan, nan, nan, nan}, MeanCost: nan, Exited: nan, PrimalResidual: nan, DualResidual: nan,
		Moments: coefficients, Field: coefficients, Populations: slices.Repeat([]PopulationFigures{{nan, nan, nan}}, len(g.AllPopulations())),
	})
	r.Unmeasured = true
	return r
}

func (r *evaluation) Verify(context.Context) bool { return true }

func (r *evaluation) View(detail engine.Detail) *engine.View {
	g, s := r.by.Game, r.by.solver
	v := &engine.View{Mesh: g.Mesh, Sampled: true, Parts: engine.NewParts(g, r.figures.Field)}
	nodes := make([]int, g.Steps+1)
	if detail == engine.Bounded {
		nodes = nodes[:min(len(nodes), mostShownTimes)]
		side := int(math.Pow(mostShownNumbers/float64(len(nodes)*((len(v.Parts)+1)/2)), 1/float64(g.Dim)))
		v.Mesh = g.Mesh.Coarsened(slices.Repeat([]int{min(side, g.Mesh.Side())}, g.Dim)...)
	}
	for n := range nodes {
		nodes[n] = n * g.Steps / (len(nodes) - 1)
		v.Times = append(v.Times, g.Time(nodes[n]))
	}
	for n, f := range r.figures.Populations {
		part := &v.Parts[n]
		part.MeanCost, part.Exploitability, part.Exited = f.MeanCost, math.NaN(), f.Exited
		if r.Checked {
			part.Exploitability = f.Exploitability
		}
		part.Density, part.Inertia = r.gather(s.Density, n, nodes, v.Mesh), g.AllPopulations()[n].Inertia
		if detail == engine.Whole || detail == engine.Bounded && r.Finite() {
			part.Value = &engine.Function{Iteration: r.Iteration, Times: v.Times, Axes: v.Mesh.Axes(), Values: r.gather(s.Value, n, nodes, v.Mesh)}
		}
		if detail != engine.Bounded {
			part.Functions = []engine.Array{{Name: engine.CellField, Values: r.gather(s.Field, n, nodes, v.Mesh)}}
			v.Moments = r.figures.Moments
		}
	}
	if detail != engine.WarmStart && r.Finite() {
		v.Paths = r.samplePaths()
	}
	return v
}

// gather takes a population's function at some nodes, on a mesh.
func (r *evaluation) gather(at func(population, node int) []float64, population int, nodes []int, on *mesh.Mesh) []float64 {
	if r.Unmeasured {
		return slices.Repeat([]float64{math.NaN()}, len(nodes)*on.Len())
	}
	values, own := make([]float64, 0, len(nodes)*on.Len()), r.by.Game.Mesh
	for _, i := range nodes {
		node := at(population, i)
		if on != own {
			node = own.Resample(node, on.Points...)
		}
		values = append(values, node...)
	}
	return values
}

// samplePaths draws as many paths from each population.
func (r *evaluation) samplePaths() engine.Paths {
	if r.sample.Len() > 0 {
		return r.sample
	}
	g, s, populations := r.by.Game, r.by.solver, len(r.figures.Populations)
	count := max(min(mostSampleNodes/g.Steps, mostSampleMoves/s.MovesPerPath(), mostSamplePaths)/populations, 1)
	p := engine.Paths{Dimension: g.Dim, Steps: g.Steps}
	for n := range populations {
		p.Positions = append(p.Positions, s.SamplePaths(n, count, uint64(r.by.Seed))...)
		for range count {
			p.Mass, p.Agent = append(p.Mass, g.Share(n)/float64(count)), append(p.Agent, len(p.Agent))
			if g.Populations != nil {
				p.Population = append(p.Population, n)
			}
		}
	}
	r.sample = p
	return p
}

// CostDeviation is that of the value function over each population's start.
func (r *evaluation) CostDeviation() (deviation float64) {
	g := r.by.Game
	for n, population := range g.AllPopulations() {
		u := slices.Clone(r.by.solver.Value(n, 0))
		for cell, m := range population.Start {
			if m == 0 { // as in a wall
				u[cell] = 0
			}
		}
		deviation += g.Share(n) * stat.PopStdDev(u, population.Start)
	}
	return deviation
}

func (r *evaluation) Conclude(status engine.Status) engine.Conclusion {
	c := engine.Conclusion{KernelError: math.NaN()}
	if r.Settled(r.by.Tol) {
		c.Warnings = r.coarseCells()
	}
	if status == engine.Converged || status == engine.Stationary {
		c.Warnings = append(c.Warnings, r.by.solver.otherEquilibria(context.Background())...)
	}
	switch {
	case r.Unmeasured:
		c.Cause = "stopped before this state's figures were computed"
	case status == engine.Diverged && !scalar.Finite(r.figures.Running):
		c.Cause = "cost.running is not finite at the crowd's density"
	case status == engine.Diverged && !scalar.Finite(r.figures.Terminal):
		c.Cause = "cost.terminal is not finite at the crowd's density"
	case status == engine.Diverged:
		c.Cause = "a cost or the kernel is too large for this diffusion: the numbers overflow"
	case status != engine.Stalled:
	case !r.by.coupling.Monotone():
		c.Cause = engine.IndefiniteKernel
	case !r.by.Game.Local.Rising:
		c.Cause = "no more progress: a cost falls as the density rises, so the crowd may collapse or circle; more diffusion or a shorter horizon is easier"
	}
	return c
}

// coarseCells warns of cells that do not resolve the crowd, or its speed among walls.
func (r *evaluation) coarseCells() []string {
	cells, peclet := r.by.Game.Mesh, r.by.solver.Peclet()
	switch side := cells.Side(); {
	case r.by.solver.Sharpness() < leastSharpness:
		return []string{fmt.Sprintf("grid.cells = %d is too coarse for this crowd, which changes within one cell; try %d", side, 2*side)}
	case cells.HasRoom() && peclet > mostPeclet:
		return []string{fmt.Sprintf("grid.cells = %d is too coarse for this crowd's speed among walls: a cell is %.1f times diffusion/speed; try %.0f, or more diffusion",
			side, peclet, math.Ceil(peclet*float64(side)))}
	}
	return nil
}
