package trajectory

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// newton is the part of a worker that second derivatives need.
type newton struct {
	curvature []vec.Row // of V, U and the field, for each node
	stiffness []vec.Row // of a general L, for each node
	coupling  []vec.Row // of a general L, between each node and the one before
	concavity []vec.Row // for each node and axis
	targets   []*vec.Row
	column    []vec.Row // scratch, with a row for each axis
	factors   []vec.Row
	step      []vec.Row // shaped like a block, as is trial
	trial     []vec.Row
	active    []vec.Row // in a box, the curvature that holds each coordinate on a side
}

func (w *worker) prepareNewton() {
	if w.curvature != nil {
		return
	}
	p, nodes := w.pattern, w.game.Steps+1
	w.curvature, w.column = vec.Rows(nodes*p.size), vec.Rows(max(w.dim, 2))
	w.concavity, w.step, w.trial = vec.Rows(nodes*w.dim), vec.Rows(nodes*w.dim), vec.Rows(nodes*w.dim)
	w.targets, w.factors = make([]*vec.Row, len(p.field.entries)), vec.Rows(p.factorRows)
	if w.game.Domain.HasSides() {
		w.active = vec.Rows(nodes * w.dim)
	}
	if !p.quadratic {
		w.stiffness, w.coupling = vec.Rows(nodes*p.size), vec.Rows(nodes*len(p.links))
	}
}

// fieldRows lists where the field's second derivatives at node i go.
func (w *worker) fieldRows(i int) []*vec.Row {
	for n, entry := range w.pattern.field.entries {
		w.targets[n] = &w.temp[0]
		if entry >= 0 {
			w.targets[n] = &w.curvature[i*w.pattern.size+entry]
		}
	}
	return w.targets
}

// at returns the factors of node i ≥ 1: the inverse of its Schur complement,
// and its link to node i−1.
func (w *worker) at(factors []vec.Row, i int) (inverse, link []vec.Row) {
	p := w.pattern
	inverse, link = factors[(i-1)*p.size:i*p.size], factors[w.game.Steps*p.size:]
	if !p.quadratic {
		link = link[(i-1)*len(p.links):]
	}
	return inverse, link
}

// factor factorises the Hessian of the last evaluation plus damping·(T + N), where T
// is the Hessian of a quadratic kinetic cost and N is a diagonal that covers
// each node's negative curvature. So a damping has no unit, and under a
// quadratic L a damping of 1 is enough to make the matrix positive definite.
// It raises each lane's damping until it is, and reports which it raised. This is Newton's
// method with a modified Hessian: Nocedal and Wright, Numerical Optimization, 2006.
func (w *worker) factor(factors []vec.Row, damping *vec.Row) (raised uint64) {
	w.boundConcavity()
	for {
		var pivots vec.Row
		w.eliminate(factors, damping, &pivots)
		retry := false
		for lane, pivot := range &pivots {
			if pivot > 0 || damping[lane] >= mostDamping {
				continue
			}
			raised, retry = raised|1<<lane, true
			damping[lane] = max(dampingGrowth*damping[lane], damping[lane]*damping[lane]/squaringScale, dampingGrowth*leastDamping)
		}
		if !retry {
			return raised
		}
	}
}

// boundConcavity bounds each node's negative curvature by Gershgorin's discs.
func (w *worker) boundConcavity() {
	p, zero := w.pattern, &w.temp[1]
	vec.Fill(zero, 0)
	clear(w.concavity)
	for i := 1; i <= w.game.Steps; i++ {
		bound, block := w.node(w.concavity, i), w.curvature[i*p.size:]
		for _, e := range p.products {
			if e.j == e.k {
				vec.Sub(&bound[e.j], &bound[e.j], &block[e.at])
			} else {
				vec.Abs(&w.temp[0], &block[e.at])
				vec.Add(&bound[e.j], &bound[e.j], &w.temp[0])
			}
		}
		for j := range bound {
			vec.Max(&bound[j], &bound[j], zero)
		}
	}
}

// eliminate runs the block tridiagonal elimination (Golub and Van Loan, Matrix
// Computations, 2013) from the last node to the first, and leaves each lane's least pivot.
func (w *worker) eliminate(factors []vec.Row, damping, pivots *vec.Row) {
	p, g := w.pattern, w.game
	vec.Fill(pivots, math.Inf(1))
	for i := g.Steps; i >= 1; i-- {
		block, link := w.at(factors, i)
		copy(block, w.curvature[i*p.size:])
		if !p.quadratic {
			for n := range block {
				vec.Add(&block[n], &block[n], &w.stiffness[i*p.size+n])
			}
			copy(link[:len(p.links)], w.coupling[i*len(p.links):])
		}
		sides := 2.0
		if i == g.Steps {
			sides = 1
		}
		for j := range w.dim {
			diagonal, stiffness := &block[p.entry(j, j)], 1/g.Step()
			if p.quadratic {
				stiffness *= g.Inertia[j]
				vec.Affine(diagonal, diagonal, 1, sides*stiffness)
				vec.Affine(&link[p.link(j, j)], damping, -stiffness, -stiffness)
			} else {
				stiffness *= g.Units.Inertia()
				addScaled(&link[p.link(j, j)], damping, -stiffness)
			}
			vec.Affine(&w.temp[0], &w.concavity[i*w.dim+j], 1, sides*stiffness)
			vec.MulAdd(diagonal, &w.temp[0], damping, diagonal)
			if w.active != nil {
				vec.Add(diagonal, diagonal, &w.active[i*w.dim+j])
			}
		}
		for n := range p.groups {
			if i < g.Steps {
				later, laterLink := w.at(factors, i+1)
				w.subtractLater(block, later, laterLink, p.groups[n].axes)
			}
			w.invert(block, p.groups[n].axes, pivots)
		}
	}
}

// subtractLater subtracts BᵀS⁻¹B from a block, for the next node's S⁻¹ and link B.
func (w *worker) subtractLater(block, inverse, link []vec.Row, axes []int) {
	p, column := w.pattern, w.column
	for n, k := range axes {
		if p.quadratic {
			for _, j := range axes[:n+1] {
				at := p.entry(j, k)
				vec.Mul(&column[0], &inverse[at], &link[p.link(k, k)])
				vec.MulSub(&block[at], &column[0], &link[p.link(j, j)], &block[at])
			}
			continue
		}
		for _, a := range axes {
			vec.Fill(&column[a], 0)
			for _, b := range axes {
				vec.MulAdd(&column[a], &inverse[p.entry(a, b)], &link[p.link(b, k)], &column[a])
			}
		}
		for _, j := range axes[:n+1] {
			for _, a := range axes {
				vec.MulSub(&block[p.entry(j, k)], &link[p.link(a, j)], &column[a], &block[p.entry(j, k)])
			}
		}
	}
}

// invert inverts one group of a symmetric block in place, by bordering: it
// extends the inverse of the leading axes by one axis at a time.
func (w *worker) invert(block []vec.Row, axes []int, pivots *vec.Row) {
	p, solved, temp := w.pattern, w.column, &w.temp[0]
	for n, k := range axes {
		corner, leading := &block[p.entry(k, k)], axes[:n]
		for _, a := range leading {
			vec.Fill(&solved[a], 0)
			for _, b := range leading {
				vec.MulSub(&solved[a], &block[p.entry(a, b)], &block[p.entry(b, k)], &solved[a])
			}
			vec.MulAdd(corner, &block[p.entry(a, k)], &solved[a], corner)
		}
		vec.Min(pivots, pivots, corner)
		vec.Fill(temp, 1)
		vec.Div(corner, temp, corner)
		for m, a := range leading {
			edge := &block[p.entry(a, k)]
			vec.Mul(edge, &solved[a], corner)
			for _, b := range leading[:m+1] {
				vec.MulAdd(&block[p.entry(a, b)], edge, &solved[b], &block[p.entry(a, b)])
			}
		}
	}
}

// solve sets w.step = −H⁻¹·w.gradient, overwrites w.gradient, and sets decrement
// to the squared Newton decrement gᵀH⁻¹g unless it is nil.
func (w *worker) solve(factors []vec.Row, decrement *vec.Row) {
	p, steps := w.pattern, w.game.Steps
	apply := func(i int, inverse []vec.Row) {
		step, gradient := w.node(w.step, i), w.node(w.gradient, i)
		last := -1
		for _, e := range p.products {
			sum := &step[e.j]
			if e.j != last {
				sum, last = &w.step[0], e.j // the start never moves: this row is 0
			}
			vec.MulSub(&step[e.j], &inverse[e.at], &gradient[e.k], sum)
		}
	}
	if decrement != nil {
		vec.Fill(decrement, 0)
	}
	for i := steps; i >= 1; i-- {
		inverse, link := w.at(factors, i)
		apply(i, inverse)
		step, earlier := w.node(w.step, i), w.node(w.gradient, i-1)
		for _, e := range p.links {
			vec.MulAdd(&earlier[e.k], &link[e.at], &step[e.j], &earlier[e.k])
		}
		for j := 0; decrement != nil && j < w.dim; j++ {
			vec.MulSub(decrement, &step[j], &w.gradient[i*w.dim+j], decrement)
		}
	}
	for i := 2; i <= steps; i++ {
		inverse, link := w.at(factors, i)
		gradient, earlier := w.node(w.gradient, i), w.node(w.step, i-1)
		for _, e := range p.links {
			vec.MulAdd(&gradient[e.j], &link[e.at], &earlier[e.k], &gradient[e.j])
		}
		apply(i, inverse)
	}
}
