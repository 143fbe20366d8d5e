package search

import (
	"math"
	"math/rand/v2"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// seeds collects, for a run of agents, the routes from which to polish.
type seeds struct {
	rows   int
	routes []float64
	agent  []int32
	origin []int // the path of which a route is a copy, or −1

	source     *rand.PCG
	random     *rand.Rand
	scratch    [3][]float64
	window     []vec.Row
	firstMoves []firstMove
	current    int32 // the agent whose routes are being added
	first      int   // its first route
}

func newSeeds(rows int) *seeds {
	s := &seeds{rows: rows, source: rand.NewPCG(0, 0)}
	s.random = rand.New(s.source)
	for n := range s.scratch {
		s.scratch[n] = make([]float64, rows)
	}
	return s
}

func (s *seeds) reset() { s.routes, s.agent, s.origin = s.routes[:0], s.agent[:0], s.origin[:0] }

func (s *seeds) route(n int) []float64 { return s.routes[n*s.rows : (n+1)*s.rows] }

// begin starts an agent's routes, with a random stream of its own.
func (s *seeds) begin(agent int32, seed uint64) {
	s.current, s.first = agent, len(s.agent)
	s.source.Seed(seed, uint64(agent)*0x9e3779b97f4a7c15)
}

func (s *seeds) append(route []float64, origin int) {
	s.routes, s.agent, s.origin = append(s.routes, route...), append(s.agent, s.current), append(s.origin, origin)
}

// add keeps a route unless the agent has one within a distance of it.
func (s *seeds) add(route []float64, distance float64) {
	for n := s.first; n < len(s.agent); n++ {
		other, r := s.route(n), s.rows-1
		for r >= 0 && math.Abs(other[r]-route[r]) <= distance {
			r--
		}
		if r < 0 {
			return
		}
	}
	s.append(route, -1)
}

// perturb displaces a route smoothly: by a tilt and an arch of about size on each axis.
func (s *seeds) perturb(route []float64, dim int, size float64) {
	steps := s.rows/dim - 1
	for j := range dim {
		tilt, arch := size*(2*s.random.Float64()-1), 4*size*(2*s.random.Float64()-1)
		for i, unit := 1, 1/float64(steps); i <= steps; i++ {
			t := float64(i) * unit
			route[i*dim+j] += t * (tilt + arch*(1-t))
		}
	}
}

// copyPath adds one of the agent's own paths, perturbed a little so that it
// cannot rest on a saddle.
func (s *seeds) copyPath(set *trajectory.Set, q, dim int, length float64) {
	route := s.scratch[0]
	set.Get(q, route)
	s.perturb(route, dim, length/perturbationsPerLength)
	s.append(route, q)
}

// keepOtherAxes makes the routes through a grid follow an own path on the axes that it lacks.
func (s *seeds) keepOtherAxes(set *trajectory.Set, q int) {
	for _, route := range s.scratch {
		set.Get(q, route)
	}
}

// scatter adds the starts of a multi-start, in turn: another path sheared to
// begin at this agent's start, a random route, and its own path perturbed hard.
// On the resolved axes they all follow its own path.
func (s *seeds) scatter(set *trajectory.Set, q int, start []float64, length float64, count int, resolved []int) {
	route, own, dim := s.scratch[0], s.scratch[1], len(start)
	if count > 0 {
		set.Get(q, own)
	}
	for n := range count {
		switch n % 3 {
		case 0:
			set.Get(s.random.IntN(set.Len()), route)
			for r := s.rows - 1; r >= dim; r-- {
				route[r] += (start[r%dim] - route[r%dim]) * (1 - float64(r/dim)/float64(s.rows/dim-1))
			}
			copy(route, start)
		case 1:
			for r := range route {
				route[r] = start[r%dim]
			}
			s.perturb(route, dim, length*float64(1+n/3)/2)
		default:
			copy(route, own)
			s.perturb(route, dim, length*s.random.Float64()/2)
		}
		for _, axis := range resolved {
			for r := axis; r < len(route); r += dim {
				route[r] = own[r]
			}
		}
		s.append(route, -1)
	}
}
