package paths

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// eachCarried visits the paths that carry mass, and the first of an agent that
// has none. The others are only routes that method auto keeps in mind.
func eachCarried(set *trajectory.Set, visit func(q int)) {
	masses := set.Masses()
	for first, end := range set.Agents() {
		carried := false
		for q := first; q < end; q++ {
			if masses[q] > 0 {
				visit(q)
				carried = true
			}
		}
		if !carried {
			visit(first)
		}
	}
}

// paths copies out the paths of some agents, ascending, or of all if nil.
func (r *evaluation) paths(agents []int) engine.Paths {
	set, g := r.set, r.by.game
	var chosen []int
	all := agents == nil
	eachCarried(set, func(q int) {
		for len(agents) > 0 && agents[0] < int(set.Agent[q]) {
			agents = agents[1:]
		}
		if all || len(agents) > 0 && agents[0] == int(set.Agent[q]) {
			chosen = append(chosen, q)
		}
	})
	rows, masses, dim, first := set.Rows, set.Masses(), g.Dim, g.FirstAgents()
	c := engine.Paths{
		Dimension: dim, Steps: rows/dim - 1, Positions: make([]float64, len(chosen)*rows),
		Mass: make([]float64, len(chosen)), Agent: make([]int, len(chosen)),
	}
	for n, q := range chosen {
		set.Get(q, c.Positions[n*rows:])
		c.Mass[n], c.Agent[n] = masses[q], int(set.Agent[q])
		if g.Populations != nil {
			after, _ := slices.BinarySearch(first, c.Agent[n]+1)
			c.Population = append(c.Population, after-1)
		}
		if r.Checked {
			c.Regret = append(c.Regret, r.pathCosts[q]-r.outcome.Best[c.Agent[n]])
		}
	}
	return c
}

// sample is the part of the crowd that goes into a snapshot.
func (r *evaluation) sample() engine.Paths {
	const mostNumbers, mostAgents = 1 << 19, 10000
	limit := min(max(mostNumbers/r.set.Rows, 16), mostAgents)
	if len(r.by.game.Mass) <= limit {
		return r.paths(nil)
	}
	c := r.paths(spread(r.by.game, limit))
	for first, end := 0, 0; first < c.Len(); first = end {
		for end < c.Len() && c.PartOf(end) == c.PartOf(first) {
			end++
		}
		if total := floats.Sum(c.Mass[first:end]); total > 0 {
			floats.Scale(r.by.game.Share(c.PartOf(first))/total, c.Mass[first:end])
		}
	}
	return c
}

// spread chooses at most limit agents, ascending, and as many of each population.
func spread(g *discrete.Game, limit int) (agents []int) {
	first := g.FirstAgents()
	for n, population := range g.AllPopulations() {
		for _, agent := range spreadWithin(population.Game, max(limit/len(g.AllPopulations()), 1)) {
			agents = append(agents, first[n]+agent)
		}
	}
	return agents
}

// spreadWithin is spread for one population. It takes a coarser grid if the starts
// are a grid, since a stride through its list would give stripes.
func spreadWithin(g *discrete.Game, limit int) []int {
	root := func(n int) float64 { return math.Pow(float64(n), 1/float64(g.Dim)) }
	side := int(math.Round(root(len(g.Mass))))
	if g.Density == nil || math.Pow(float64(side), float64(g.Dim)) != float64(len(g.Mass)) {
		return evenly(len(g.Mass), limit)
	}
	chosen := []int{0}
	for range g.Dim {
		var finer []int
		for _, agent := range chosen {
			for _, i := range evenly(side, int(root(limit)+1e-9)) {
				finer = append(finer, agent*side+i)
			}
		}
		chosen = finer
	}
	return chosen
}

// evenly chooses at most limit of the numbers below n, ascending.
func evenly(n, limit int) []int {
	chosen := make([]int, min(n, limit))
	for k := range chosen {
		chosen[k] = (2*k + 1) * n / (2 * len(chosen))
	}
	return chosen
}

// kernelError is the relative root-mean-square error of a kernel of random features,
// over the pairs among some paths at some times. For other kernels it is NaN.
func (r *evaluation) kernelError() float64 {
	const paths, times = 48, 5
	g := r.by.game
	if _, random := g.Basis.(*basis.Waves); !random {
		return math.NaN()
	}
	var squaredError, squaredSize float64
	c := r.sample()
	size, chosen := g.Basis.Size(), evenly(c.Len(), paths)
	field := make([]float64, size)
	for _, node := range evenly(c.Steps+1, times) {
		var points []float64
		for _, q := range chosen {
			points = append(points, c.At(q, node)...)
		}
		values := basis.Values(g.Basis, g.Dim, points)
		for a, p := range chosen {
			g.Kernel.Apply(field, values[a*size:][:size])
			for b, q := range chosen[:a+1] {
				exact, weight := g.Exact(c.At(p, node), c.At(q, node)), c.Mass[p]*c.Mass[q]
				miss := floats.Dot(field, values[b*size:][:size]) - exact
				squaredError, squaredSize = squaredError+weight*miss*miss, squaredSize+weight*exact*exact
			}
		}
	}
	if squaredError == 0 {
		return 0
	}
	return math.Sqrt(squaredError / squaredSize)
}
