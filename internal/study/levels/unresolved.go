package levels

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// This file looks at a game's own functions for what a level and all its probes could
// miss in the same way, so that their figures would agree and be wrong.

const (
	// A running cost is sampled at so many times along a path, and so many in each step.
	samplesPerPath, leastPerStep = 1024, 3
	// leastFall is the factor by which four times the steps lower the error of
	// interpolating a cost in time, once they resolve it. Beside a jump it is at least 2.
	leastFall = 1.7
	// mostMassError is the share by which agents that resolve a density may miss its mass.
	mostMassError = 0.2
)

// UnresolvedCost is the running cost that a game's steps do not see: the barriers that
// agents pass between two nodes, the wells from which noise takes them there, and changes in time that are faster than the steps.
// It calls view only if the game has such a cost.
func UnresolvedCost(g *discrete.Game, view func() *engine.View) (cost float64) {
	view = sync.OnceValue(view)
	for n, population := range g.AllPopulations() {
		if population.Running == nil {
			continue
		}
		shape := population.Running.Shape()
		varies := len(shape.Inputs) > 0
		if !varies && !shape.Timed {
			continue
		}
		s := newPathSample(population.Game, view().Paths, n)
		if s == nil {
			continue
		}
		if varies {
			cost += g.Share(n)*s.barriers() + wells(population.Game, view(), view().Parts[n].Density)/g.TotalMass()
		}
		if !shape.Timed {
			continue
		}
		if own := s.interpolationError(g.Steps); s.interpolationError(g.Steps/4|1) < leastFall*own {
			cost += g.Share(n) * own
		}
	}
	return cost
}

// wells is what it costs to hold a density in wells that are too stiff for the steps, where
// a rule charges only the bottom. Halfway through a step, noise has taken an agent about
// √(νh/2) away. If a step there costs zε more on both sides, the well's frequency is
// ω = √(8z)/h, and its ground state costs εωh/2 in each step.
//
// If it costs much more on one side, that is a barrier which the agent enters and leaves
// unseen. That spares it a share of ε, and makes the error fall only as √h (Broadie,
// Glasserman and Kou, 1997).
func wells(g *discrete.Game, v *engine.View, density []float64) (missed float64) {
	const leastStiff, leastHard, besideBarrier = 0.5, 2, 0.6
	epsilon := g.Epsilon()
	if epsilon == 0 || density == nil {
		return 0
	}
	centres, places := v.Mesh.Centres(), make([]float64, g.Dim*v.Mesh.Len())
	for i := 1; i < len(v.Times)-1; i++ {
		// The places in the cells and the distances differ from cell to cell and from time to time.
		at := func(axis int, direction float64) []float64 {
			copy(places, centres)
			for cell := range v.Mesh.Len() {
				inCell, distance := scalar.Golden(float64(cell+i))-0.5, 0.5+scalar.Reduce(math.Sqrt2*float64(cell+i))
				x := &places[cell*g.Dim+axis]
				*x = g.Domain.Reflect(axis, *x+inCell*g.Mesh.Width(axis)+direction*distance*math.Sqrt(g.Diffusion*g.Step()/2))
			}
			return scalar.Sample(g.Running, g.Dim, places, v.Times[i])
		}
		for axis := range g.Dim {
			lower, bottom, upper := at(axis, -1), at(axis, 0), at(axis, 1)
			for cell, m := range v.At(density, i) {
				before, after := g.Step()*(lower[cell]-bottom[cell])/epsilon, g.Step()*(upper[cell]-bottom[cell])/epsilon
				switch z := min(before, after); {
				case !scalar.Finite(before + after):
				case z > leastStiff:
					missed += m * math.Sqrt(2*z)
				case before+after > leastHard:
					missed += m * besideBarrier
				}
			}
		}
	}
	stepsPerTime := float64(g.Steps) / float64(len(v.Times)-1)
	return missed * epsilon * v.Mesh.CellVolume() * stepsPerTime
}

// pathSample is a row of one population's paths, drawn by mass.
type pathSample struct {
	game    *discrete.Game
	paths   engine.Paths
	chosen  [vec.Width]int
	running scalar.Evaluator
	x       []vec.Row
}

// newPathSample returns nil if the population has no path with mass.
func newPathSample(g *discrete.Game, paths engine.Paths, population int) *pathSample {
	below, total := make([]float64, paths.Len()), 0.0
	for path, mass := range paths.Mass {
		if paths.PartOf(path) == population {
			total += mass
		}
		below[path] = total
	}
	if !(total > 0) {
		return nil
	}
	s := &pathSample{game: g, paths: paths, running: g.Running.NewEvaluator(), x: vec.Rows(g.Dim)}
	for lane := range s.chosen {
		s.chosen[lane], _ = slices.BinarySearch(below, scalar.Golden(float64(lane)+0.5)*total)
	}
	return s
}

// place puts each lane a share of the way through a step, and up to spread further.
func (s *pathSample) place(step int, share, spread float64) {
	for lane, path := range s.chosen {
		from, to := s.paths.At(path, step), s.paths.At(path, min(step+1, s.game.Steps))
		along := share + spread*float64(lane)/vec.Width
		for j := range s.x {
			s.x[j][lane] = from[j] + along*(to[j]-from[j])
		}
	}
}

func (s *pathSample) at(t float64) vec.Row { return *s.running.Eval(scalar.Args{In: s.x, T: t}).Value }

// barriers integrates, along straight steps, the running cost above that at both ends.
// With noise an agent also lands on a barrier by chance. A rule that charges z times
// ε = 2νc for that then collects the share (1 − e^−z)/z of its cost, and the rest is missed.
func (s *pathSample) barriers() (missed float64) {
	g, samples := s.game, max(samplesPerPath/s.game.Steps, leastPerStep)
	epsilon := g.Epsilon()
	timed := g.Running.Shape().Timed
	var early, late vec.Row
	for step := range g.Steps {
		for k := range samples {
			share := float64(k) / float64(samples)
			t := g.Time(step) + (share+0.5/float64(samples))*g.Step()
			if k == 0 || timed {
				s.place(step, 0, 0)
				early = s.at(t)
				s.place(step+1, 0, 0)
				late = s.at(t)
			}
			s.place(step, share, 1/float64(samples))
			for lane, cost := range s.at(t) {
				// A straight step may cut through a wall, where a cost need not be finite.
				if excess := g.Step() * (cost - max(early[lane], late[lane])); excess > 0 && (scalar.Finite(excess) || !g.Mesh.HasRoom()) {
					missed += excess + epsilon*math.Expm1(-excess/epsilon)
				}
			}
		}
	}
	return missed / float64(samples*vec.Width)
}

// interpolationError integrates by how much the running cost, where the agents are,
// differs from its linear interpolation in time between the nodes of so many steps.
func (s *pathSample) interpolationError(steps int) (sum float64) {
	axis, samples := mesh.TimeAxis{Horizon: s.game.Horizon, Steps: steps}, max(samplesPerPath/steps, leastPerStep)
	for step := range steps {
		s.place(step*s.game.Steps/steps, 0, 0)
		early, late := s.at(axis.Time(step)), s.at(axis.Time(step+1))
		for k := range samples {
			share := (float64(k) + scalar.Golden(float64(step*samples+k+1))) / float64(samples)
			for lane, cost := range s.at(axis.Time(step) + share*axis.Step()) {
				if miss := math.Abs(cost - early[lane] - share*(late[lane]-early[lane])); scalar.Finite(miss) {
					sum += miss
				}
			}
		}
	}
	return sum * axis.Step() / float64(samples*vec.Width)
}

// MissesDensity reports whether a lattice of agents is too coarse to hold the mass of
// a density, as when a narrow peak lies between two of them.
func MissesDensity(g *discrete.Game) bool {
	const finer, fewestPoints, mostPoints = 3, 1 << 12, 1 << 19
	return slices.ContainsFunc(g.AllPopulations(), func(p discrete.Population) bool {
		agents := len(p.Game.Mass)
		if p.Density == nil || agents == 0 || agents > mostPoints {
			return false
		}
		points := min(max(math.Pow(finer, float64(g.Dim))*float64(agents), fewestPoints), mostPoints)
		fine := mesh.Cubic(g.Domain, g.Dim, int(math.Pow(points, 1/float64(g.Dim))))
		seen := floats.Sum(scalar.Sample(p.Density, g.Dim, p.Starts, 0)) / float64(agents)
		whole := floats.Sum(scalar.Sample(p.Density, g.Dim, fine.Centres(), 0)) / float64(fine.Len())
		return math.Abs(seen-whole) > mostMassError*whole
	})
}
