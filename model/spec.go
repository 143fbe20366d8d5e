package model

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/build"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/game/sampling"
)

// lateWeights gives mesh.TimeAxis.LateWeight for each grid.rule.
var lateWeights = map[string]float64{"left": 0, "trapezoid": 0.5, "right": 1}

// spec is the problem as the builder takes it, but without any starts or populations.
func (p *Problem) spec() *build.Spec {
	k := &p.Kernel
	s := &build.Spec{
		Dimension: p.Dimension, Domain: p.domain(), Diffusion: p.Diffusion, Walls: p.Walls, Exits: p.Exits, Parameters: p.Parameters,
		TimeAxis: mesh.TimeAxis{Horizon: p.Horizon, Steps: p.Grid.Steps, LateWeight: lateWeights[p.Grid.Rule]},
		Agents:   p.Grid.Agents, Cells: p.Grid.Cells, Modes: p.Grid.Modes, Centred: p.Grid.Placement == "centred", Fitted: p.fitted(),
		Planner: p.planned(), Method: p.Solver.Method, Tol: p.Solver.Tol, Seed: p.Solver.Seed,
		OldFormulas: p.origin.oldFormulas,
		Kernel: build.Kernel{
			Type: p.kernelType(), Sigma: k.Sigma, Mu: k.Mu, Epsilon: k.Epsilon, Axes: k.Axes, Matrix: k.Matrix,
			Function: functionOfPair(k.Formula, k.Func, nil), Fejer: k.Smoothing == "fejer",
		},
	}
	s.Population = p.Cost.spec()
	return s
}

// fitted reports whether the sizes are fitted to the game's edges, which any game may ask for.
func (p *Problem) fitted() bool { return p.Grid.Placement == "fitted" }

// reads reports whether the problem reads a key that depends on how its crowd is represented.
func (p *Problem) reads(key string) bool { return slices.Contains(p.spec().Representation().Keys, key) }

// cells is the number on each axis, or 0 if the crowd has no mesh.
func (p *Problem) cells() float64 {
	s := p.spec()
	return s.Representation().Cells(s)
}

// build makes the game of a problem that is settled and checked.
func (p *Problem) build() (build.Result, *Error) {
	s := p.spec()
	for i := range p.Kernel.featureCount() {
		if p.Kernel.FeatureFuncs != nil {
			s.Kernel.Features = append(s.Kernel.Features, functionOfX("", p.Kernel.FeatureFuncs[i], nil))
		} else {
			s.Kernel.Features = append(s.Kernel.Features, build.Function{Formula: p.Kernel.Features[i]})
		}
	}
	for _, part := range p.perPopulation() {
		population, err := new(part.filled()).populationSpec()
		if err != nil {
			return build.Result{}, part.blame(err)
		}
		if own := part.origin.population; own != nil {
			population.Name, population.Mass, population.Minds = own.Name, own.Mass, own.Minds
			s.Populations = append(s.Populations, population)
		} else {
			s.Population = population
		}
	}
	result, err := build.Game(*s)
	return result, p.locate(err)
}

// locate gives a builder's error, which may be nil, its place in the problem's file.
func (p *Problem) locate(err *build.Error) *Error {
	if err == nil {
		return nil
	}
	if i := slices.Index(p.populationNames(), err.Population); i >= 0 {
		p = p.asPopulation(i)
	}
	return p.blame(p.errorf(err.Key, "%s", err.Cause))
}

// populationSpec is the starts and the costs of a problem without populations.
func (p *Problem) populationSpec() (build.Population, *Error) {
	s, in := p.Cost.spec(), &p.Initial
	switch {
	case p.fromPoints():
		starts, err := p.listedStarts()
		s.Points, s.PointsFile = &starts, in.PointsFile
		return s, err
	case p.fromSample():
		s.Mixture = &sampling.Mixture{Dim: p.Dimension, Box: in.Sample == "box", Centres: in.Centres, Spread: in.Spread, Weights: in.Weights}
	default:
		s.Density = functionOfX(in.Density, in.DensityFunc, nil)
	}
	return s, nil
}

func (c *Cost) spec() build.Population {
	return build.Population{
		Terminal: functionOfX(c.Terminal, c.TerminalFunc, c.TerminalGradient),
		Running:  build.Function{Formula: c.Running, Value: c.RunningFunc, Gradient: c.RunningGradient},
		Kinetic:  functionOfPair(c.Kinetic, c.KineticFunc, c.KineticGradient),
	}
}

func functionOfX(formula string, value func(x []float64) float64, gradient func(dx, x []float64)) build.Function {
	f := build.Function{Formula: formula}
	if value != nil {
		f.Value = func(x []float64, _ float64) float64 { return value(x) }
	}
	if gradient != nil {
		f.Gradient = func(dx, x []float64, _ float64) { gradient(dx, x) }
	}
	return f
}

// functionOfPair takes a function of two vectors, each of which is half of the inputs.
func functionOfPair(formula string, value func(x, y []float64) float64, gradient func(dx, dy, x, y []float64)) build.Function {
	f := build.Function{Formula: formula}
	if value != nil {
		f.Value = func(in []float64, _ float64) float64 {
			d := len(in) / 2
			return value(in[:d:d], in[d:])
		}
	}
	if gradient != nil {
		f.Gradient = func(out, in []float64, _ float64) {
			d := len(in) / 2
			gradient(out[:d:d], out[d:], in[:d:d], in[d:])
		}
	}
	return f
}
