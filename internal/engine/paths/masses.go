package paths

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// massStep is the masses' part (7) of a Newton step. Each agent with several
// routes minimises Σ δw·cost + damping·|δw|²/2c over its simplex.
type massStep struct {
	set     trajectory.Set // of those agents' paths; its masses hold the shifts δw
	members []int          // where they are in the whole set
	bounds  []int          // where each agent's paths begin, and where the last one's end
	damping float64

	before, costs, shift []float64
	costChange           []vec.Row // how the costs change along the current direction
}

func (m *massStep) active() bool { return len(m.members) > 0 }

// gather collects the agents that have a choice, or none unless that is wanted.
// An empty route is no choice if it costs more than a margin above the best.
func (m *massStep) gather(whole *trajectory.Set, costs []float64, damping, margin float64, wanted bool) {
	m.members, m.bounds, m.before, m.costs = m.members[:0], append(m.bounds[:0], 0), m.before[:0], m.costs[:0]
	m.damping = damping
	if !wanted {
		return
	}
	masses := whole.Masses()
	for first, end := range whole.Agents() {
		best, begin := slices.Min(costs[first:end]), len(m.members)
		for q := first; q < end && end-first > 1; q++ {
			if masses[q] > 0 || costs[q]-best <= margin {
				m.members, m.before, m.costs = append(m.members, q), append(m.before, masses[q]), append(m.costs, costs[q]-best)
			}
		}
		if len(m.members) > begin+1 {
			m.bounds = append(m.bounds, len(m.members))
		} else {
			m.members, m.before, m.costs = m.members[:begin], m.before[:begin], m.costs[:begin]
		}
	}
	m.set.Select(whole, m.members)
	m.shift, m.costChange = m.set.Masses(), trajectory.Grow(m.costChange, m.set.Blocks())
	clear(m.costChange)
}

// minimise finds the shifts at the costs a length along the current direction,
// and returns the minimum that they reach.
func (m *massStep) minimise(length float64) (minimum float64) {
	costChange := vec.Flat(m.costChange)
	for n := 1; n < len(m.bounds); n++ {
		first, end := m.bounds[n-1], m.bounds[n]
		before, shift := m.before[first:end], m.shift[first:end]
		cost := func(k int) float64 { return m.costs[first+k] + length*(costChange[first+k]-costChange[first]) }
		mass := 0.0
		for _, w := range before {
			mass += w
		}
		rate := mass / m.damping
		for k, w := range before {
			shift[k] = w - rate*cost(k)
		}
		projectOnSimplex(shift, mass)
		for k, w := range before {
			if shift[k] -= w; shift[k] != 0 {
				minimum += shift[k] * (cost(k) + shift[k]/(2*rate))
			}
		}
	}
	return minimum
}

// projectOnSimplex moves w to the nearest point that is not negative and sums to mass,
// by the method of Michelot, "A finite algorithm for finding the projection of a point
// onto the canonical simplex of Rⁿ", J. Optim. Theory Appl. 50, 1986.
func projectOnSimplex(w []float64, mass float64) {
	level, active, only := math.Inf(-1), len(w)+1, 0
	for {
		sum, count := 0.0, 0
		for k, v := range w {
			if v > level {
				sum, count, only = sum+v, count+1, k
			}
		}
		if count <= 1 {
			clear(w)
			w[only] = mass
			return
		}
		if count >= active {
			break
		}
		level, active = (sum-mass)/float64(count), count
	}
	for k, v := range w {
		w[k] = max(v-level, 0)
	}
}

// lineSearch moves the costs along the current direction, to where the dual is
// least, and returns that length. With fixed masses the dual would fall at
// the rate descent − length·curvature.
func (m *massStep) lineSearch(descent, curvature float64) float64 {
	costChange := vec.Flat(m.costChange)
	derivative := func() (sum float64) {
		for n, shift := range m.shift {
			sum += shift * costChange[n]
		}
		return sum
	}
	base := derivative()
	rate := func(length float64) float64 {
		m.minimise(length)
		return descent - length*curvature + derivative() - base
	}
	// The rate is piecewise linear and falls. The Illinois method (Dowell and Jarratt,
	// 1971) finds its zero.
	low, high := 0.0, descent/curvature
	atLow, atHigh := descent, rate(high)
	length, side := high, 0
	for n, at := 0, atHigh; n < mostLineSteps && math.Abs(at) > lineAccuracy*descent && atHigh < 0; n++ {
		length = low + (high-low)*atLow/(atLow-atHigh)
		if at = rate(length); at > 0 {
			low, atLow = length, at
			if side > 0 {
				atHigh /= 2
			}
			side = 1
		} else {
			high, atHigh = length, at
			if side < 0 {
				atLow /= 2
			}
			side = -1
		}
	}
	if !(length > 0) {
		clear(m.shift)
		return 0
	}
	for n := 1; n < len(m.bounds); n++ {
		for k := m.bounds[n-1]; k < m.bounds[n]; k++ {
			m.costs[k] += length * (costChange[k] - costChange[m.bounds[n-1]])
		}
	}
	return length
}

// apply adds the shifts to the masses of the whole set, keeping each
// agent's total free of the projection's rounding.
func (m *massStep) apply(masses []float64) {
	for n := 1; n < len(m.bounds); n++ {
		total, after := 0.0, 0.0
		for k := m.bounds[n-1]; k < m.bounds[n]; k++ {
			total, after = total+m.before[k], after+max(m.before[k]+m.shift[k], 0)
		}
		for k := m.bounds[n-1]; k < m.bounds[n] && after > 0; k++ {
			masses[m.members[k]] = max(m.before[k]+m.shift[k], 0) / after * total
		}
	}
}
