package trajectory

import (
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// quadraticKinetic starts the cost and the gradient with Σ m_j v_j²/2.
func (w *worker) quadraticKinetic(x []vec.Row, r request) {
	d, end := w.dim, len(x)
	for j, m := range w.game.Inertia {
		stiffness := m / w.game.Step()
		if !r.derivativesOnly {
			move, squares := &w.temp[0], &w.temp[1]
			vec.Fill(squares, 0)
			for n := d + j; n < end; n += d {
				vec.Sub(move, &x[n], &x[n-d])
				vec.MulAdd(squares, move, move, squares)
			}
			addScaled(&w.cost[kinetic], squares, stiffness/2)
		}
		if r.order >= scalar.Gradient {
			vec.Fill(&w.gradient[j], 0)
			for n := d + j; n < end; n += d {
				next := n
				if n+d < end {
					next += d
				}
				vec.SecondDifference(&w.gradient[n], &x[n-d], &x[n], &x[next], stiffness)
			}
		}
	}
}

// generalKinetic starts the cost and its derivatives with any L(x, v).
func (w *worker) generalKinetic(x []vec.Row, smoothing float64, order scalar.Order) {
	g, d := w.game, w.dim
	if order >= scalar.Gradient {
		clear(w.gradient)
	}
	if order == scalar.Hessian {
		clear(w.stiffness)
		clear(w.coupling)
	}
	late := g.LateWeight
	if !w.pattern.dependsOnX {
		late = 1 // both ends give the same
	}
	for i := 1; i <= g.Steps; i++ {
		for j := range d {
			v := &w.ends[d+j]
			vec.Sub(v, &x[i*d+j], &x[(i-1)*d+j])
			vec.Affine(v, v, 1/g.Step(), 0)
		}
		for back, share := range [2]float64{late, 1 - late} {
			if share > 0 {
				copy(w.ends, w.node(x, i-back))
				jet := w.kinetic.Eval(scalar.Args{In: w.ends, T: g.Time(i - back), Order: order, Smoothing: smoothing})
				w.addStep(jet, i, back, share*g.Step(), order)
			}
		}
	}
}

// addStep adds L on step i, taken at node i−back, by the chain rule.
func (w *worker) addStep(jet *scalar.Jet, i, back int, weight float64, order scalar.Order) {
	p, d := w.pattern, w.dim
	// chain gives an input's axis and its derivatives in x_i and x_{i−1}.
	chain := func(input int) (axis int, late, early float64) {
		if input >= d {
			return input - d, 1 / w.game.Step(), -1 / w.game.Step()
		}
		return input, float64(1 - back), float64(back)
	}
	addScaled(&w.cost[kinetic], jet.Value, weight)
	if order == scalar.Value {
		return
	}
	for n, input := range p.kinetic.shape.Inputs {
		axis, late, early := chain(input)
		addScaled(&w.gradient[i*d+axis], jet.Gradient[n], weight*late)
		addScaled(&w.gradient[(i-1)*d+axis], jet.Gradient[n], weight*early)
	}
	if order == scalar.Gradient {
		return
	}
	for n, pair := range p.kinetic.shape.Pairs {
		entry, second := p.kinetic.entries[n], jet.Hessian[n]
		if entry < 0 {
			continue
		}
		j, lateJ, earlyJ := chain(pair[0])
		k, lateK, earlyK := chain(pair[1])
		both := weight
		if j == k && pair[0] != pair[1] {
			both *= 2
		}
		addScaled(&w.stiffness[i*p.size+entry], second, both*lateJ*lateK)
		addScaled(&w.stiffness[(i-1)*p.size+entry], second, both*earlyJ*earlyK)
		links := w.coupling[i*len(p.links):]
		addScaled(&links[p.link(j, k)], second, weight*lateJ*earlyK)
		if pair[0] != pair[1] {
			addScaled(&links[p.link(k, j)], second, weight*lateK*earlyJ)
		}
	}
}
