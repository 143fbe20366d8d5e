package hopfcole

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// StartFrom sets a population's field from that of a similar game, which is given on a
// mesh at some times. The crowd then begins as it was.
// That game's last density, which may be nil, shows where it had walls and exits.
func (s *solver) StartFrom(population int, field, lastDensity []float64, old *mesh.Mesh, times []float64) {
	g, count, steps := s.game, old.Len(), len(times)-1
	node := func(i int) []float64 { return field[i*count:][:count] }
	// Their field of 0 would draw the crowd to any that are free now.
	nearest := old.Nearest(func(cell int) bool { return lastDensity == nil || lastDensity[cell] != 0 || node(steps)[cell] != 0 })
	mixed, ratio := make([]float64, count), g.Step()/(times[steps]/float64(steps))
	for i := 1; i <= g.Steps; i++ {
		// The inner nodes hold running costs, which grow with the step.
		clear(mixed)
		if steps > 1 {
			at := min(max(float64(i*steps)/float64(g.Steps), 1), float64(steps-1))
			floats.AddScaled(mixed, ratio*(1-at+math.Floor(at)), node(int(at)))
			floats.AddScaled(mixed, ratio*(at-math.Floor(at)), node(int(at)+1))
		}
		if i == g.Steps {
			floats.Scale(g.LateWeight*(1-1/ratio), mixed)
			floats.Add(mixed, node(steps))
		}
		for cell, known := range nearest {
			mixed[cell] = mixed[known]
		}
		copy(s.numbers(s.responders[population].node(s.now.a, i)), old.Resample(mixed, g.Mesh.Points...))
	}
}

// DropStart undoes StartFrom.
func (s *solver) DropStart() {
	clear(s.now.a)
	s.current = false
}
