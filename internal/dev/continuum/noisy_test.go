package continuum

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var (
	errRange     = errors.New("the costs span too many multiples of the noise")
	errUnsettled = errors.New("the field did not settle")
)

// A noisy is a game with noise on one level. With ψ = exp(−u/2ν) and m = φψ,
// the value and the density solve one linear heat equation, backward for ψ and
// forward for φ. Costs are frozen at the middle of each step. Arrays over time
// and space have a row for each step, or for each node.
type noisy struct {
	*game
	flow     *flow
	steps    []interval
	starts   []float64
	features [][]float64 // at the cells
	given    []float64   // the running cost without the interaction
	psi      []float64   // at the nodes, each row scaled
	crowd    []float64   // the mean density of each step
}

func newNoisy(g *game, l level) *noisy {
	s := &noisy{game: g, flow: newFlow(newMesh(g, l.space)), steps: g.steps(l.time)}
	cells := s.flow.cells
	s.starts = g.masses(cells)
	for _, feature := range g.features {
		values := make([]float64, len(cells))
		for i, c := range cells {
			values[i] = feature(c.centre)
		}
		s.features = append(s.features, values)
	}
	s.given = make([]float64, 0, len(s.steps)*len(cells))
	for _, step := range s.steps {
		for _, c := range cells {
			s.given = append(s.given, g.runningAt(c.centre, (step.from+step.to)/2))
		}
	}
	s.psi = make([]float64, len(s.given)+len(cells))
	s.crowd = make([]float64, len(s.given))
	return s
}

func (s *noisy) row(array []float64, k int) []float64 {
	n := len(s.starts)
	return array[k*n : (k+1)*n]
}

// rates sets the rate of decay in step k, and returns the cost that it takes
// from all cells alike. With exits a constant matters, so it takes none.
func (s *noisy) rates(rate, field []float64, k int) float64 {
	copy(rate, s.row(s.given, k))
	if field != nil {
		floats.Add(rate, s.row(field, k))
	}
	shift := 0.0
	if s.exit == nil {
		shift = floats.Min(rate)
	}
	factor := 1 / (2 * s.diffusion)
	for i, cost := range rate {
		rate[i] = (cost - shift) * factor
	}
	return shift
}

// rescale divides y by its largest entry, keeps it above tiny, and returns the
// logarithm of the divisor.
func rescale(y []float64) float64 {
	largest := floats.Max(y)
	factor := 1 / largest
	for i, v := range y {
		y[i] = v*factor + tiny
	}
	return math.Log(largest)
}

// backward fills psi for the interaction's field, and returns the mean value
// of the starts.
func (s *noisy) backward(field []float64) float64 {
	epsilon := 2 * s.diffusion
	psi := s.row(s.psi, len(s.steps))
	for i, c := range s.flow.cells {
		psi[i] = s.terminalAt(c.centre)
	}
	value := 0.0
	if s.exit == nil {
		value = floats.Min(psi)
	}
	for i, cost := range psi {
		psi[i] = math.Exp((value-cost)/epsilon) + tiny
	}

	rate := make([]float64, len(psi))
	for k, step := range slices.Backward(s.steps) {
		psi = s.row(s.psi, k)
		copy(psi, s.row(s.psi, k+1))
		value += step.width() * s.rates(rate, field, k)
		s.flow.step(psi, rate, step.width(), 1)
		if s.exit == nil {
			value -= epsilon * rescale(psi)
		} else {
			floats.AddConst(tiny, psi)
		}
	}
	for i, mass := range s.starts {
		value -= epsilon * mass * math.Log(psi[i])
	}
	return value
}

// forward fills crowd from psi, and returns the density at the end. It fails
// if the crowd goes where φ or ψ is so small that tiny could matter.
func (s *noisy) forward(field []float64) ([]float64, error) {
	const leastOverlap = 1e20 * tiny
	widths := s.flow.widths
	n := len(widths)
	density := floats.DivTo(make([]float64, n), s.starts, widths)
	phi := floats.DivTo(make([]float64, n), density, s.row(s.psi, 0))
	logScale := rescale(phi)
	rate := make([]float64, n)
	for k, step := range s.steps {
		s.rates(rate, field, k)
		s.flow.step(phi, rate, step.width(), 0)
		logScale += rescale(phi)
		psi, crowd := s.row(s.psi, k+1), s.row(s.crowd, k)
		copy(crowd, density)
		floats.MulTo(density, phi, psi)
		overlap := floats.Dot(density, widths)
		if !(overlap > leastOverlap) {
			return nil, errRange
		}
		factor := 1 / overlap
		if s.exit != nil {
			factor = math.Exp(logScale)
		}
		for i := range density {
			density[i] *= factor
			crowd[i] = (crowd[i] + density[i]) / 2
		}
	}
	return density, nil
}

// interaction sets field to what the crowd charges for congestion and by the
// kernel.
func (s *noisy) interaction(field []float64) {
	clear(field)
	masses := make([]float64, len(s.starts))
	for k, step := range s.steps {
		crowd, out := s.row(s.crowd, k), s.row(field, k)
		if c := s.congestion; c != nil {
			weight := c.weight((step.from + step.to) / 2)
			for i, m := range crowd {
				out[i] = weight * c.cost(m)
			}
		}
		floats.MulTo(masses, crowd, s.flow.widths)
		for _, feature := range s.features {
			floats.AddScaled(out, floats.Dot(feature, masses), feature)
		}
	}
}

// integrate sums an array times the crowd over space and time.
func (s *noisy) integrate(array []float64) float64 {
	total := 0.0
	for k, step := range s.steps {
		crowd, sum := s.row(s.crowd, k), 0.0
		for i, v := range s.row(array, k) {
			sum += v * crowd[i] * s.flow.widths[i]
		}
		total += step.width() * sum
	}
	return total
}

// potential is the interaction's part of the objective.
func (s *noisy) potential() float64 {
	total := 0.0
	masses := make([]float64, len(s.starts))
	for k, step := range s.steps {
		crowd := s.row(s.crowd, k)
		if c := s.congestion; c != nil {
			weight := step.width() * c.weight((step.from+step.to)/2)
			for i, m := range crowd {
				total += weight * s.flow.widths[i] * c.integral(m)
			}
		}
		floats.MulTo(masses, crowd, s.flow.widths)
		for _, feature := range s.features {
			moment := floats.Dot(feature, masses)
			total += step.width() * moment * moment / 2
		}
	}
	return total
}

// respond finds the best response to a field, which is nil without
// interaction. The objective that it returns lacks the interaction's part.
func (s *noisy) respond(field []float64) (figures, error) {
	value := s.backward(field)
	end, err := s.forward(field)
	if err != nil {
		return figures{}, err
	}
	f := figures{meanCost: value, objective: value}
	if field != nil {
		f.objective -= s.integrate(field)
	}
	f.kinetic = f.objective - s.integrate(s.given)
	for i, c := range s.flow.cells {
		f.kinetic -= end[i] * c.width() * s.terminalAt(c.centre)
	}
	if s.exit != nil {
		f.exited = 1 - floats.Dot(end, s.flow.widths)
	}
	return f, nil
}

// equilibrium iterates field, in place, until it is the one that its best
// response makes. The residual is the root of the crowd's mean squared
// difference between the two.
func (s *noisy) equilibrium(field []float64) (figures, error) {
	const (
		tolerance     = 1e-6
		maxIterations = 300
		allowedGrowth = 3
	)
	residual := make([]float64, len(field))
	weights := make([]float64, len(field))
	best, leastNorm := slices.Clone(field), math.Inf(1)
	mixer := anderson{mixing: 0.5}
	for range maxIterations {
		f, err := s.respond(field)
		norm := math.Inf(1)
		if err == nil {
			s.interaction(residual)
			floats.Sub(residual, field)
			norm = math.Sqrt(s.horizon * s.integrate(floats.MulTo(weights, residual, residual)))
		}
		if norm <= tolerance*f.scale() {
			f.objective += s.potential()
			return f, nil
		}
		if !(norm < allowedGrowth*leastNorm) {
			if math.IsInf(leastNorm, 1) {
				return figures{}, errRange
			}
			copy(field, best)
			mixer = anderson{mixing: mixer.mixing / 2}
			continue
		}
		if norm < leastNorm {
			leastNorm = norm
			copy(best, field)
		}
		if mixer.weights == nil {
			mixer.weights = s.rootMasses()
		}
		mixer.next(field, residual)
	}
	return figures{}, errUnsettled
}

// rootMasses gives the root of the crowd's mass in each cell and step, with a
// little added so that empty cells count too.
func (s *noisy) rootMasses() []float64 {
	roots := make([]float64, 0, len(s.crowd))
	least := 0.01 / (s.hi - s.lo)
	for k, step := range s.steps {
		for i, m := range s.row(s.crowd, k) {
			roots = append(roots, math.Sqrt((m+least)*s.flow.widths[i]*step.width()))
		}
	}
	return roots
}

// A table is a field with the steps and cells on which it lives.
type table struct {
	steps, cells []interval
	values       []float64
}

// resample interpolates the table linearly on other steps and cells.
func (t table) resample(steps, cells []interval) []float64 {
	values := make([]float64, len(steps)*len(cells))
	if t.values == nil {
		return values
	}
	n := len(t.cells)
	row := make([]float64, n)
	columns, shares := locate(t.cells, cells)
	rows, rowShares := locate(t.steps, steps)
	for k, r := range rows {
		floats.ScaleTo(row, 1-rowShares[k], t.values[r*n:(r+1)*n])
		floats.AddScaled(row, rowShares[k], t.values[(r+1)*n:(r+2)*n])
		for i, j := range columns {
			values[k*len(cells)+i] = (1-shares[i])*row[j] + shares[i]*row[j+1]
		}
	}
	return values
}

// locate gives, for each centre of to, the centre of from before it, and its
// share of the way to the next.
func locate(from, to []interval) (indices []int, shares []float64) {
	j := 0
	for _, c := range to {
		for j < len(from)-2 && from[j+1].centre < c.centre {
			j++
		}
		share := (c.centre - from[j].centre) / (from[j+1].centre - from[j].centre)
		indices = append(indices, j)
		shares = append(shares, min(1, max(0, share)))
	}
	return indices, shares
}

// noisyScheme solves each level from the field of the last that it solved.
func noisyScheme(g *game) scheme {
	size := func(l level) int { return len(newMesh(g, l.space).cells) * len(g.steps(l.time)) }
	if !g.interacts() {
		solve := func(l level) (figures, error) { return newNoisy(g, l).respond(nil) }
		return scheme{solve: solve, size: size, maxSize: 16_000_000}
	}
	var last table
	solve := func(l level) (figures, error) {
		s := newNoisy(g, l)
		field := last.resample(s.steps, s.flow.cells)
		f, err := s.equilibrium(field)
		if err == nil {
			last = table{s.steps, s.flow.cells, field}
		}
		return f, err
	}
	return scheme{solve: solve, size: size, maxSize: 1_600_000}
}
