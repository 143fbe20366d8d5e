package build

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// A cost is probed in some cells at many densities: a test, not a proof.
const (
	probedCells       = 256
	fewestProbedCells = 32 // for each of many populations
	perOctave         = 4
	octaves           = 24    // on either side of the mean density
	costRounding      = 1e-12 // of a cost, by which it may seem to change
)

// densityName is what costs call the density where an agent stands.
const densityName = "m"

// densityOf is what they call one population's.
func densityOf(population string) string { return densityName + "_" + population }

// densityFloors are tried in turn for discrete.LocalCost.Floor, in the game's units, since a formula
// such as log(m^2) underflows at the first. A planner needs second derivatives,
// such as −1/m², and begins at plannerFloor.
var densityFloors = []float64{1e-300, 1e-150, plannerFloor, 1e-30}

const plannerFloor = 1e-75

// aboveFloor is the factor on a floor at which a cost is compared with its value there.
const aboveFloor = 1e6

// densityNames lists a cost's inputs after the axes.
func (b *builder) densityNames() []string {
	names := []string{densityName}
	for _, own := range b.Populations {
		names = append(names, densityOf(own.Name))
	}
	return names
}

// meanDensities are those inputs for populations that are spread evenly.
func (b *builder) meanDensities() []float64 {
	means := []float64{b.whole.game.TotalMass() / b.volume()}
	for _, own := range b.whole.game.Populations {
		means = append(means, own.Mass/b.volume())
	}
	return means
}

func (b *builder) volume() float64 { return b.game.Mesh.CellVolume() * float64(b.game.Mesh.Len()) }

// densities gives each population's density, in true mass, at each of some places.
type densities func(place, population int) float64

func nobody(int, int) float64 { return 0 }

// spreadEvenly are the populations spread evenly, times a factor.
func (b *builder) spreadEvenly(factor float64) densities {
	populations, volume := b.whole.game.AllPopulations(), b.volume()
	return func(_, population int) float64 { return factor * populations[population].Mass / volume }
}

// but replaces one population's density.
func (m densities) but(population int, density float64) densities {
	return func(place, other int) float64 {
		if other == population {
			return density
		}
		return m(place, other)
	}
}

// costInputs lists a cost's inputs at some places, and says how many each has.
func (b *builder) costInputs(cost *discrete.LocalCost, places []float64, m densities) (count int, inputs []float64) {
	d, named := b.Dimension, len(b.Populations)
	count = d + 1 + named
	inputs = make([]float64, len(places)/d*count)
	for i := range len(places) / d {
		point := inputs[i*count:][:count]
		copy(point, places[i*d:][:d])
		point[d] = cost.Floor
		for population := range b.whole.members {
			density := m(i, population)
			point[d] += density
			if named > 0 {
				point[d+1+population] = density + cost.Floor
			}
		}
	}
	return count, inputs
}

func (b *builder) sampleAt(cost *discrete.LocalCost, places []float64, m densities, t float64) []float64 {
	count, inputs := b.costInputs(cost, places, m)
	return scalar.Sample(cost.Function, count, inputs, t)
}

// findFloor sets the least floor at which a cost is finite where no one is.
func (b *builder) findFloor(cost *discrete.LocalCost, t float64) {
	places := b.scatterWhereFree(probedCells)
	for _, floor := range densityFloors {
		cost.Floor = max(floor/b.game.Units.Volume, densityFloors[0])
		finite := firstNotFinite(b.sampleAt(cost, places, nobody, t)) < 0
		if finite && (!b.Planner || floor >= plannerFloor && b.hasDerivatives(cost, places, t)) {
			break
		}
	}
}

// hasDerivatives reports whether a cost's first two derivatives are finite where
// no one is, at a row of the places.
func (b *builder) hasDerivatives(cost *discrete.LocalCost, places []float64, t float64) bool {
	count, inputs := b.costInputs(cost, places[:vec.Width*b.Dimension], nobody)
	in := vec.Rows(count)
	for n, x := range inputs {
		in[n%count][n/count] = x
	}
	jet := cost.Function.NewEvaluator().Eval(scalar.Args{In: in, T: t, Order: scalar.Hessian})
	return !slices.ContainsFunc(slices.Concat(jet.Gradient, jet.Hessian), func(row *vec.Row) bool { return firstNotFinite(row[:]) >= 0 })
}

// leastCostUnit is the smaller of the units of a terminal and of a running cost.
func (b *builder) leastCostUnit() float64 { return min(1, 1/b.game.Units.Time) }

// probeSingular marks the populations whose least densities still change a cost, alone
// or among the others.
func (b *builder) probeSingular(cost *discrete.LocalCost, places []float64, t float64) {
	for _, others := range []densities{nobody, b.spreadEvenly(1)} {
		for population, member := range b.whole.members {
			least := b.sampleAt(cost, places, others.but(population, 0), t)
			for i, value := range b.sampleAt(cost, places, others.but(population, aboveFloor*cost.Floor), t) {
				if math.Abs(value-least[i]) > costRounding*max(b.leastCostUnit(), math.Abs(value)) {
					member.game.Local.Singular = true
				}
			}
		}
	}
}

// rises reports whether a cost never falls as all populations grow, nor as one does
// that it names.
func (b *builder) rises(cost *discrete.LocalCost, places []float64, t float64) bool {
	ways := []func(factor float64) densities{b.spreadEvenly}
	for _, input := range cost.Function.Shape().Inputs {
		if population := input - b.Dimension - 1; population >= 0 {
			ways = append(ways, func(factor float64) densities {
				return b.spreadEvenly(1).but(population, b.spreadEvenly(factor)(0, population))
			})
		}
	}
	for _, grown := range ways {
		before := b.sampleAt(cost, places, grown(0), t)
		for k := -octaves * perOctave; k <= octaves*perOctave; k++ {
			for i, value := range b.sampleAt(cost, places, grown(math.Exp2(float64(k)/perOctave)), t) {
				if value < before[i]-costRounding*math.Abs(before[i]) {
					return false
				}
				// A value that is not finite must not hide a fall from before it to after it.
				if scalar.Finite(value) {
					before[i] = value
				}
			}
		}
	}
	return true
}

// socialCostIsConvex reports whether Σ m_q V_q(m), and likewise for U, is convex in
// the densities.
func (b *builder) socialCostIsConvex() bool {
	var terminal, running []*discrete.LocalCost
	times := b.probeTimes()[:1]
	for _, member := range b.members {
		local := member.game.Local
		terminal, running = append(terminal, local.Terminal), append(running, local.Running)
		if local.Running != nil && local.Running.Congested && local.Running.Function.Shape().Timed {
			times = b.probeTimes()
		}
	}
	return b.midpointConvex(terminal, b.Horizon) && !slices.ContainsFunc(times, func(t float64) bool { return !b.midpointConvex(running, t) })
}

// midpointConvex compares what the populations pay at the middle of a chord of densities
// with the mean of what they pay at its ends. Each place has its own chord.
func (b *builder) midpointConvex(costs []*discrete.LocalCost, t float64) bool {
	const leastCost = 1e-3 // a smaller one may be a rounded difference of terms this large
	populations, places := len(costs), b.scatterWhereFree(probedCells)
	ends := scatter(probedCells, 2*populations)
	// Among many populations a chord along which all change hides what two do to each other.
	for i := 0; i < probedCells; i += 2 {
		for population := range populations {
			if first := i / 2 % populations; population != first && population != (first+1+i/2/populations)%populations {
				ends[(2*i+1)*populations+population] = ends[2*i*populations+population]
			}
		}
	}
	for k := -octaves; k <= octaves; k++ {
		even := b.spreadEvenly(math.Exp2(float64(k)))
		var bulge, size [probedCells]float64
		for _, point := range []struct{ along, weight float64 }{{0, 0.5}, {0.5, -1}, {1, 0.5}} {
			m := func(i, population int) float64 {
				return even(i, population) * ((1-point.along)*ends[2*i*populations+population] + point.along*ends[(2*i+1)*populations+population])
			}
			var inputs []float64 // which costs of one floor share
			count, floor := 0, 0.0
			for population, cost := range costs {
				if cost == nil || !cost.Congested {
					continue
				}
				if cost.Floor != floor {
					floor = cost.Floor
					count, inputs = b.costInputs(cost, places, m)
				}
				for i, value := range scalar.Sample(cost.Function, count, inputs, t) {
					density := m(i, population)
					bulge[i] += point.weight * density * value
					size[i] += density * max(math.Abs(value), leastCost*b.leastCostUnit())
				}
			}
		}
		for i := range bulge {
			if bulge[i] < -costRounding*size[i] {
				return false
			}
		}
	}
	return true
}
