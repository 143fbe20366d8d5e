package oracle

import (
	"errors"
	"math"
)

// Effort says how hard a search looks.
//
// The grid can rank two basins wrongly. But a basin that is nearly the best
// from one start is clearly the best from a start nearby, so routes are also
// taken from rings around each start, and every one of them is polished.
type Effort struct {
	// Points is the size of the grid on each axis.
	Points int
	// Rings is the number of rings. Their radii are 1, 2, 4, … grid cells.
	Rings int
	// Directions is the number of starts on a ring in two dimensions.
	Directions int
}

// Quick is an effort for everyday tests.
func Quick(dim int) Effort {
	if dim == 1 {
		return Effort{Points: 1024, Rings: 7}
	}
	return Effort{Points: 128, Rings: 3, Directions: 6}
}

// Thorough is an effort for long tests.
func Thorough(dim int) Effort {
	if dim == 1 {
		return Effort{Points: 4096, Rings: 11}
	}
	return Effort{Points: 320, Rings: 6, Directions: 12}
}

func (e Effort) shifts(dim int, spacing Point) []Point {
	shifts := []Point{{}}
	for ring := range e.Rings {
		radius := math.Ldexp(1, ring)
		if dim == 1 {
			shifts = append(shifts, Point{radius * spacing[0]}, Point{-radius * spacing[0]})
			continue
		}
		for k := range e.Directions {
			// Each ring is turned, so that none lies on a line of symmetry.
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.382*float64(ring+1)) / float64(e.Directions))
			shifts = append(shifts, Point{radius * spacing[0] * cos, radius * spacing[1] * sin})
		}
	}
	return shifts
}

// Exploitability is the mean, by mass, of what each path costs above the
// cheapest route that the search finds from its start.
func (s *Score) Exploitability(effort Effort) (float64, error) {
	policy, err := s.plan(effort.Points)
	if err != nil {
		return 0, err
	}
	shifts := effort.shifts(s.game.Dim, policy.spacing)
	newton := newPolisher(s)
	sum := 0.0
	for rest := s.crowd; len(rest) > 0; {
		start, count := rest[0].Nodes[0], 1
		for count < len(rest) && rest[count].Nodes[0] == start {
			count++
		}
		paths := rest[:count]
		rest = rest[count:]

		newton.forget()
		for _, path := range paths {
			newton.descend(path.Nodes)
		}
		for _, shift := range shifts {
			newton.descend(policy.route(start, shift))
		}
		for _, path := range paths {
			sum += path.Mass * (s.cost(path.Nodes) - newton.least)
		}
	}
	if math.IsNaN(sum) {
		return 0, errors.New("oracle: a cost is not finite")
	}
	return sum, nil
}
