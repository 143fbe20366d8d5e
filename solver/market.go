package solver

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// market is the masses' part of a Newton step. Each agent with several routes
// minimises Σ δw·price + friction·|δw|²/2c over its simplex.
type market struct {
	set      *trajectory.Set // of those agents' paths; its masses hold the shifts δw
	members  []int           // where they are in the whole set
	bounds   []int           // where each agent's begin, and the last one's end
	friction float64

	held, prices, shift []float64
	tolls               []vec.Row // how the prices change along the current direction
}

func (m *market) open() bool { return len(m.members) > 0 }

// setUp gathers the agents that have a choice, or none if it is to stay closed.
func (m *market) setUp(whole *trajectory.Set, prices []float64, friction float64, open bool) {
	m.members, m.bounds, m.held, m.prices = m.members[:0], append(m.bounds[:0], 0), m.held[:0], m.prices[:0]
	m.friction = friction
	masses := whole.Masses()
	for first := 0; open && first < whole.Len(); {
		end := whole.End(first)
		if end-first > 1 {
			best := slices.Min(prices[first:end])
			for q := first; q < end; q++ {
				m.members, m.held, m.prices = append(m.members, q), append(m.held, masses[q]), append(m.prices, prices[q]-best)
			}
			m.bounds = append(m.bounds, len(m.members))
		}
		first = end
	}
	if !m.open() {
		return
	}
	if m.set == nil {
		m.set = new(trajectory.Set)
	}
	m.set.Resize(whole.Rows, len(m.members))
	for n, q := range m.members {
		m.set.Copy(n, whole, q)
	}
	m.set.Pad()
	m.shift, m.tolls = m.set.Masses(), trajectory.Grow(m.tolls, m.set.Blocks())
	clear(m.tolls)
}

// shifts is the set with the last trade's shifts as its masses.
func (m *market) shifts() *trajectory.Set { return m.set }

// trade finds the shifts at the prices a length along the current direction,
// and returns the minimum that they reach.
func (m *market) trade(length float64) (minimum float64) {
	tolls := vec.Flat(m.tolls)
	for n := 1; n < len(m.bounds); n++ {
		first, end := m.bounds[n-1], m.bounds[n]
		held, shift := m.held[first:end], m.shift[first:end]
		price := func(k int) float64 { return m.prices[first+k] + length*(tolls[first+k]-tolls[first]) }
		mass := 0.0
		for _, w := range held {
			mass += w
		}
		rate := mass / m.friction
		for k, w := range held {
			shift[k] = w - rate*price(k)
		}
		project(shift, mass)
		for k, w := range held {
			if shift[k] -= w; shift[k] != 0 {
				minimum += shift[k] * (price(k) + shift[k]/(2*rate))
			}
		}
	}
	return minimum
}

// project moves w to the nearest point that is not negative and sums to mass,
// by Michelot's method.
func project(w []float64, mass float64) {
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

// advance moves the prices along the current direction, to where the dual is
// least, and returns that length. Without the market the dual would fall at
// the rate descent − length·bend.
func (m *market) advance(descent, bend float64) float64 {
	tolls := vec.Flat(m.tolls)
	revenue := func() (sum float64) {
		for n, shift := range m.shift {
			sum += shift * tolls[n]
		}
		return sum
	}
	base := revenue()
	rate := func(length float64) float64 {
		m.trade(length)
		return descent - length*bend + revenue() - base
	}
	// The rate is piecewise linear and falls: the Illinois method finds its zero.
	low, high := 0.0, descent/bend
	atLow, atHigh := descent, rate(high)
	length, side := high, 0
	for n, at := 0, atHigh; n < 40 && math.Abs(at) > 1e-3*descent && atHigh < 0; n++ {
		length = low + (high-low)*atLow/(atLow-atHigh)
		if at = rate(length); at > 0 {
			if low, atLow = length, at; side > 0 {
				atHigh /= 2
			}
			side = 1
		} else {
			if high, atHigh = length, at; side < 0 {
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
			m.prices[k] += length * (tolls[k] - tolls[m.bounds[n-1]])
		}
	}
	return length
}

// settle applies the shifts to the masses of the whole set, keeping each
// agent's total free of the projection's rounding.
func (m *market) settle(masses []float64) {
	for n := 1; n < len(m.bounds); n++ {
		before, after := 0.0, 0.0
		for k := m.bounds[n-1]; k < m.bounds[n]; k++ {
			before, after = before+m.held[k], after+max(m.held[k]+m.shift[k], 0)
		}
		for k := m.bounds[n-1]; k < m.bounds[n] && after > 0; k++ {
			masses[m.members[k]] = max(m.held[k]+m.shift[k], 0) / after * before
		}
	}
}
