package search

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// recorder samples the stages of a programme into the cost to go u(x, t), in one or
// two dimensions.
type recorder struct {
	program *program
	value   *engine.Function
	points  []int     // of the grid
	at      []vec.Row // their positions: a row for each axis, then the next points
}

// valueSides is about how many points that function has on an axis, in one and two
// dimensions: enough to draw.
var valueSides = [2]int{512, 64}

// newRecorder keeps the grid points within a box.
func newRecorder(p *program, within box) *recorder {
	g := &p.grid
	r := &recorder{program: p, value: new(engine.Function), points: []int{0}}
	for j := range g.dim {
		first, last := 0, g.n[j]-1
		if !g.periodic {
			first = g.fold(int(math.Floor((within.low[j]-g.low[j])/g.cell[j])), j)
			last = g.fold(int(math.Ceil((within.high[j]-g.low[j])/g.cell[j])), j)
		}
		stride := max(1, (last-first+1)/valueSides[g.dim-1])
		var axis []float64
		for i := first; i <= last; i += stride {
			axis = append(axis, g.low[j]+float64(i)*g.cell[j])
		}
		var points []int
		for _, point := range r.points {
			for n := range axis {
				points = append(points, point+(first+n*stride)*g.stride[j])
			}
		}
		r.points, r.value.Axes = points, append(r.value.Axes, axis)
	}
	r.at = vec.Rows((len(r.points) + vec.Width - 1) / vec.Width * g.dim)
	for n, point := range r.points {
		for j := range g.dim {
			r.at[n/vec.Width*g.dim+j][n%vec.Width] = g.low[j] + float64(g.index(point, j))*g.cell[j]
		}
	}
	for _, s := range p.stages {
		r.value.Times = append(r.value.Times, p.game.Time(s.node))
	}
	r.value.Values = make([]float64, len(p.stages)*len(r.points))
	return r
}

// record takes stage k from the programme's u, which lacks the stage's own
// potential so far. Of that, the cost to go holds U in the last stage, and
// otherwise the share that belongs to the step ahead.
func (r *recorder) record(k int) {
	p := r.program
	probe, u, d := p.probe(0), vec.Flat(p.u), p.grid.dim
	own, share := p.stages[k], 1.0
	if k == len(p.stages)-1 {
		own.weight = 0
	} else if own.weight > 0 {
		share = (p.game.Time(p.stages[k+1].node-own.node+1)/2 - p.game.LateWeight*p.game.Step()) / own.weight
	}
	values := r.value.Values[k*len(r.points):][:len(r.points)]
	for first := 0; first < len(values); first += vec.Width {
		var potential vec.Row
		if math.Abs(share) > roundoff {
			copy(probe.x, r.at[first/vec.Width*d:])
			probe.addPotential(&potential, &own)
		}
		for lane, point := range r.points[first:min(first+vec.Width, len(values))] {
			values[first+lane] = u[point] + share*potential[lane]
			if !(math.Abs(values[first+lane]) < blocked) {
				values[first+lane] = math.NaN()
			}
		}
	}
}
