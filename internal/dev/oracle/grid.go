package oracle

import (
	"errors"
	"math"
	"slices"
)

// grid covers the torus or the box. Its second axis may have one point.
type grid struct {
	count           [2]int
	origin, spacing Point
	periodic        bool
}

func newGrid(game Game, points int) grid {
	g := grid{count: [2]int{1, 1}, spacing: Point{1, 1}, periodic: game.Box == nil}
	for axis := range game.Dim {
		g.count[axis], g.spacing[axis] = points, 1/float64(points)
		if box := game.Box; box != nil {
			g.origin[axis], g.spacing[axis] = box.Min[axis], (box.Max[axis]-box.Min[axis])/float64(points-1)
		}
	}
	return g
}

func (g *grid) size() int { return g.count[0] * g.count[1] }

func (g *grid) point(cell int) Point {
	return Point{
		g.origin[0] + g.spacing[0]*float64(cell/g.count[1]),
		g.origin[1] + g.spacing[1]*float64(cell%g.count[1]),
	}
}

// wrap brings an index onto an axis. Beyond the box it gives the edge.
func (g *grid) wrap(axis, i int) (index int, inside bool) {
	n := g.count[axis]
	switch {
	case 0 <= i && i < n:
		return i, true
	case g.periodic:
		return (i%n + n) % n, true
	}
	return min(max(i, 0), n-1), false
}

func (g *grid) nearest(x Point) int {
	i, _ := g.wrap(0, int(math.Round((x[0]-g.origin[0])/g.spacing[0])))
	j, _ := g.wrap(1, int(math.Round((x[1]-g.origin[1])/g.spacing[1])))
	return i*g.count[1] + j
}

// policy holds the best displacement from each grid point at each step.
type policy struct {
	grid
	moves [][]Point
}

// plan is dynamic programming, backwards in time.
func (s *Score) plan(points int) (*policy, error) {
	p := &policy{grid: newGrid(s.game, points), moves: make([][]Point, s.game.Steps)}
	phi := make([][]float64, p.size())
	for cell := range phi {
		phi[cell] = slices.Clone(s.basis(p.point(cell)))
	}
	togo := make([]float64, p.size())
	for node := s.game.Steps; node > 0; node-- {
		for cell := range togo {
			togo[cell] += s.stay(node, p.point(cell), phi[cell])
		}
		moves := make([]Point, p.size())
		p.moves[node-1] = moves
		if s.game.Kinetic == nil {
			for axis := range s.game.Dim {
				p.stepAlong(axis, togo, moves, s.h)
			}
		} else if err := s.stepAnywhere(&p.grid, togo, moves); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// vertex is the lowest point of the parabola through three values, of which
// the middle one is the least. Without it the grid would round every velocity
// to a multiple of spacing/h.
func vertex(before, at, after float64) (offset, gain float64) {
	derivative, curvature := (after-before)/2, before-2*at+after
	if curvature <= 0 || math.IsInf(curvature, 0) {
		return 0, 0
	}
	return -derivative / curvature, derivative * derivative / (2 * curvature)
}

// stepAlong takes the best move along one axis at the cost |v|²/2, which is a
// sum over the axes. It tries ever longer moves until none can pay.
func (g *grid) stepAlong(axis int, togo []float64, moves []Point, h float64) {
	n, stride, lineStride := g.count[axis], g.count[1], 1
	if axis == 1 {
		stride, lineStride = 1, g.count[1]
	}
	unitCost := g.spacing[axis] * g.spacing[axis] / (2 * h)
	line, earlier := make([]float64, 3*n), make([]Point, 3*n) // with n cells of margin each side
	for other := range g.count[1-axis] {
		first := other * lineStride
		for i := range line {
			line[i] = math.Inf(1)
			if at, inside := g.wrap(axis, i-n); inside {
				line[i], earlier[i] = togo[first+at*stride], moves[first+at*stride]
			}
		}
		lowest := slices.Min(line[n : 2*n])
		for i := n; i < 2*n; i++ {
			best, least := 0, line[i]
			for k := 1; k < n; k++ {
				moveCost := unitCost * float64(k*k)
				if moveCost+lowest >= least {
					break
				}
				if cost := moveCost + line[i+k]; cost < least {
					best, least = k, cost
				}
				if cost := moveCost + line[i-k]; cost < least {
					best, least = -k, cost
				}
			}
			cost := func(k int) float64 { return unitCost*float64(k*k) + line[i+k] }
			offset, gain := vertex(cost(best-1), least, cost(best+1))
			cell := first + (i-n)*stride
			togo[cell], moves[cell] = least-gain, earlier[i+best]
			moves[cell][axis] = (float64(best) + offset) * g.spacing[axis]
		}
	}
}

// stepAnywhere tries every move up to MaxSpeed, at any kinetic cost.
func (s *Score) stepAnywhere(g *grid, togo []float64, moves []Point) error {
	var reach [2]int
	for axis := range s.game.Dim {
		reach[axis] = int(s.game.MaxSpeed*s.h/g.spacing[axis]) + 1
	}
	later := slices.Clone(togo)
	for cell := range togo {
		from := g.point(cell)
		cost := func(k [2]int) float64 {
			i, insideI := g.wrap(0, cell/g.count[1]+k[0])
			j, insideJ := g.wrap(1, cell%g.count[1]+k[1])
			if !insideI || !insideJ {
				return math.Inf(1)
			}
			to := Point{from[0] + float64(k[0])*g.spacing[0], from[1] + float64(k[1])*g.spacing[1]}
			return s.move(from, to) + later[i*g.count[1]+j]
		}
		var best [2]int
		least := math.Inf(1)
		for a := -reach[0]; a <= reach[0]; a++ {
			for b := -reach[1]; b <= reach[1]; b++ {
				if c := cost([2]int{a, b}); c < least {
					best, least = [2]int{a, b}, c
				}
			}
		}
		togo[cell] = least
		for axis := range s.game.Dim {
			if best[axis] == reach[axis] || best[axis] == -reach[axis] {
				return errors.New("oracle: a best response reaches MaxSpeed")
			}
			before, after := best, best
			before[axis]--
			after[axis]++
			offset, gain := vertex(cost(before), least, cost(after))
			togo[cell] -= gain
			moves[cell][axis] = (float64(best[axis]) + offset) * g.spacing[axis]
		}
	}
	return nil
}

// route follows the policy from start+shift, and then takes the shift out
// again: wholly at the start, and not at all at the end.
func (p *policy) route(start, shift Point) []Point {
	route := []Point{start}
	x := Point{start[0] + shift[0], start[1] + shift[1]}
	for i, moves := range p.moves {
		move := moves[p.nearest(x)]
		x = Point{x[0] + move[0], x[1] + move[1]}
		share := 1 - float64(i+1)/float64(len(p.moves))
		route = append(route, Point{x[0] - share*shift[0], x[1] - share*shift[1]})
	}
	return route
}
