package hopfcole

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// response is the best response to a field: a Markov chain that moves from x to
// y in step i with the probability G(x, y)·k_i(y)·ψ_i(y)/ψ_{i−1}(x).
type response struct {
	density Array // m
	logPsi  Array
	// For a plain step, weight holds k_i·ψ_i and inverse 1/ψ_{i−1}, on one scale
	// that makes the greatest weight 1. Otherwise weight holds log k_i·ψ_i, and
	// inverse the probability of not leaving by an exit.
	weight, inverse Array
	steps           [][]transition // by population
}

// transition says how a step's sums are made.
type transition struct {
	logarithmic bool
	// The spans of the logarithms that G met, going backward and forward.
	backward, forward float64
	exited            float64 // the mass that has left by its end
}

// responder makes one population's passes of the Hopf–Cole transform. A pass whose context
// ends returns early, and its results mean nothing.
type responder struct {
	*cells
	population int
	mass       float64 // its share
	start      []float64
	heat       heatFlow
	epsilon    float64 // 2νc
	// singular says that a cost feels the logarithm of the least densities.
	singular bool
	in, out  []vec.Row // of G
	absorbed []vec.Row // the share that exits take in a step; nil without exits
}

// newResponders returns one for each population. They share their scratch space.
func newResponders(c *cells) (all []*responder) {
	shared := responder{cells: c, in: vec.Rows(c.rows), out: vec.Rows(c.rows)}
	shared.heat, shared.absorbed = newHeatFlow(c)
	if !c.exits {
		shared.absorbed = nil
	}
	for n, population := range c.game.AllPopulations() {
		p := shared
		p.population, p.mass, p.start = n, c.game.Share(n), population.Start
		p.epsilon, p.singular = population.Epsilon(), population.Local.Singular
		all = append(all, &p)
	}
	return all
}

// node is the population's part of a node.
func (p *responder) node(a Array, i int) []vec.Row { return p.part(p.cells.node(a, i), p.population) }

// dot is the population's part of cells.dot.
func (p *responder) dot(ctx context.Context, a, b Array) float64 {
	return p.sumNodes(ctx, 1, func(_, i int) float64 { return p.inner(p.node(a, i), p.node(b, i)) })
}

func (c *cells) newResponse() *response {
	r := &response{density: c.newArray(), logPsi: c.newArray(), weight: c.newArray(), inverse: c.newArray()}
	for range c.populations {
		r.steps = append(r.steps, make([]transition, c.game.Steps+1))
	}
	return r
}

// respond sets r to the best response to a field, and returns what the
// crowd pays for it from the first node on: −ε⟨M, log ψ_0⟩.
func (p *responder) respond(ctx context.Context, r *response, field Array) float64 {
	last := p.game.Steps
	p.heat.begin(ctx)
	clear(p.out) // G never writes after the last cell, where a field of NaN may have left some
	clear(p.node(r.logPsi, last))
	for i := last; i > 0 && ctx.Err() == nil; i-- {
		p.backward(r, field, i)
	}
	start := p.node(r.density, 0)
	clear(start)
	floats.ScaleTo(p.numbers(start), p.mass, p.start)
	for i := 1; i <= last && ctx.Err() == nil; i++ {
		p.forward(r, field, i)
		r.steps[p.population][i].exited = r.steps[p.population][i-1].exited + p.leaving(r, i)
	}
	return -p.epsilon * p.inner(start, p.node(r.logPsi, 0))
}

// logWeight writes log k_i·ψ_i to dst. In a cut cell, k_i has the cell's share as a factor.
func (p *responder) logWeight(dst []vec.Row, r *response, field Array, i int) {
	logPsi, a := p.node(r.logPsi, i), p.node(field, i)
	p.eachRow(func(n int) { vec.AddScaled(&dst[n], &logPsi[n], &a[n], -1/p.epsilon) })
	if p.logShare != nil {
		vec.AddRows(dst, p.logShare, 1)
	}
}

// backward is a step of (3), in plain numbers unless they would underflow.
func (p *responder) backward(r *response, field Array, i int) {
	weight, inverse, logPsi := p.node(r.weight, i), p.node(r.inverse, i), p.node(r.logPsi, i-1)
	p.logWeight(p.in, r, field, i)
	least, greatest := p.freeSpan(p.in)
	if p.exits { // whose weight is 1
		greatest = max(greatest, 0)
	}
	p.eachRow(func(n int) {
		vec.Affine(&weight[n], &p.in[n], 1, -greatest)
		vec.Exp(&weight[n], &weight[n])
	})
	p.heat.apply(p.out, weight, greatest-least)
	if p.exits {
		vec.AddRows(p.out, p.absorbed, math.Exp(-greatest))
	}
	smallest, _ := p.freeSpan(p.out)
	r.steps[p.population][i] = transition{logarithmic: smallest < leastPlain, backward: greatest - least}
	if r.steps[p.population][i].logarithmic {
		copy(weight, p.in)
		p.backwardLog(r, i)
		return
	}
	p.eachRow(func(n int) {
		// Where no one can be, ψ is taken as 1 and nothing moves.
		var psi vec.Row
		vec.Affine(&psi, &p.free[n], -1, 1)
		vec.MulAdd(&psi, &p.out[n], &p.free[n], &psi)
		vec.Div(&inverse[n], &p.free[n], &psi)
		vec.Log(&psi, &psi)
		vec.AddScaled(&logPsi[n], &psi, &p.free[n], greatest)
		vec.Min(&weight[n], &weight[n], &p.free[n])
	})
}

// backwardLog completes a step whose weight holds logarithms.
func (p *responder) backwardLog(r *response, i int) {
	staying, logPsi := p.node(r.inverse, i), p.node(r.logPsi, i-1)
	copy(p.in, p.node(r.weight, i))
	copy(staying, p.free)
	clear(logPsi)
	p.heat.applyLog(logPsi, p.in)
	for cell, absorbed := range vec.Flat(p.absorbed) {
		if absorbed > 0 {
			stays := vec.Flat(logPsi)[cell]
			whole := floats.LogSumExp([]float64{stays, math.Log(absorbed)})
			vec.Flat(logPsi)[cell], vec.Flat(staying)[cell] = whole, math.Exp(stays-whole)
		}
	}
	p.fill(logPsi, 0)
}

// leaving is the mass that takes an exit in step i.
func (p *responder) leaving(r *response, i int) (mass float64) {
	m, logPsi := p.node(r.density, i-1), p.node(r.logPsi, i-1)
	for n := range p.absorbed {
		var chance vec.Row
		vec.Log(&chance, &p.absorbed[n])
		vec.Sub(&chance, &chance, &logPsi[n])
		vec.Exp(&chance, &chance)
		mass += vec.Dot(&chance, &m[n])
	}
	return p.volume * mass
}

// forward is a step of (4).
func (p *responder) forward(r *response, field Array, i int) {
	before, after, weight, inverse := p.node(r.density, i-1), p.node(r.density, i), p.node(r.weight, i), p.node(r.inverse, i)
	if step := &r.steps[p.population][i]; !step.logarithmic {
		p.eachRow(func(n int) { vec.Mul(&p.in[n], &before[n], &inverse[n]) })
		least, greatest := p.freeSpan(p.in)
		step.forward = math.Log(greatest) - math.Log(least)
		p.heat.apply(p.out, p.in, step.forward)
		p.eachRow(func(n int) { vec.Mul(&after[n], &p.out[n], &weight[n]) })
		// Terms that underflowed can matter only to densities this far below.
		if !p.singular {
			return
		}
		copy(p.out, after)
		if least, _ = p.freeSpan(p.out); !(least < leastPlain*greatest) {
			return
		}
		step.logarithmic = true
		p.logWeight(weight, r, field, i)
		p.backwardLog(r, i)
	}
	p.carryLog(r, i, after, before)
}

// carryLog moves a positive measure through step i, in logarithms.
func (p *responder) carryLog(r *response, i int, dst, src []vec.Row) {
	logPsi, weight := p.node(r.logPsi, i-1), p.node(r.weight, i)
	p.eachRow(func(n int) {
		vec.Log(&p.in[n], &src[n])
		vec.Sub(&p.in[n], &p.in[n], &logPsi[n])
	})
	p.heat.applyLog(p.out, p.in)
	p.eachRow(func(n int) {
		vec.Add(&dst[n], &p.out[n], &weight[n])
		vec.Exp(&dst[n], &dst[n])
	})
	clear(vec.Flat(dst)[p.count:])
}

// covariance sets dst = H·v (7): minus the change of the density when the field
// changes by v. It is ε⁻¹ times the covariance, given the start, between being
// in a cell and the sum of v along the path.
func (p *responder) covariance(ctx context.Context, r *response, dst, v Array) {
	last := p.game.Steps
	p.heat.begin(ctx)
	// Backward, dst holds the expected sum of v over the later nodes.
	clear(p.node(dst, last))
	for i := last; i > 0 && ctx.Err() == nil; i-- {
		p.expect(r, i, p.node(dst, i-1), p.node(dst, i), p.node(v, i))
	}
	// Forward, soFar holds m times the expected sum so far, less the whole path's.
	soFar, m := p.node(dst, 0), p.node(r.density, 0)
	p.eachRow(func(n int) {
		vec.Mul(&soFar[n], &soFar[n], &m[n])
		vec.Affine(&soFar[n], &soFar[n], -1, 0)
	})
	for i := 1; i <= last && ctx.Err() == nil; i++ {
		p.carry(r, i, soFar)
		m, here, future := p.node(r.density, i), p.node(v, i), p.node(dst, i)
		p.eachRow(func(n int) {
			vec.MulAdd(&soFar[n], &m[n], &here[n], &soFar[n])
			vec.MulAdd(&future[n], &m[n], &future[n], &soFar[n])
			vec.Affine(&future[n], &future[n], 1/p.epsilon, 0)
		})
	}
	clear(soFar)
}

// expect sets dst to the expectation of a + b after step i.
func (p *responder) expect(r *response, i int, dst, a, b []vec.Row) {
	weight := p.node(r.weight, i)
	if step := r.steps[p.population][i]; !step.logarithmic {
		inverse := p.node(r.inverse, i)
		p.eachRow(func(n int) {
			vec.Add(&p.in[n], &a[n], &b[n])
			vec.Mul(&p.in[n], &p.in[n], &weight[n])
		})
		p.heat.apply(p.out, p.in, step.backward)
		p.eachRow(func(n int) { vec.Mul(&dst[n], &p.out[n], &inverse[n]) })
		return
	}
	p.eachRow(func(n int) { vec.Add(&p.in[n], &a[n], &b[n]) })
	shift, logPsi, staying := positiveShift(p.numbers(p.in)), p.node(r.logPsi, i-1), p.node(r.inverse, i)
	p.eachRow(func(n int) {
		vec.Affine(&p.in[n], &p.in[n], 1, shift)
		vec.Log(&p.in[n], &p.in[n])
		vec.Add(&p.in[n], &p.in[n], &weight[n])
	})
	p.heat.applyLog(p.out, p.in)
	p.eachRow(func(n int) {
		vec.Sub(&dst[n], &p.out[n], &logPsi[n])
		vec.Exp(&dst[n], &dst[n])
		vec.AddScaled(&dst[n], &dst[n], &staying[n], -shift)
	})
	clear(vec.Flat(dst)[p.count:])
}

// carry moves a signed measure through step i, in place.
func (p *responder) carry(r *response, i int, measure []vec.Row) {
	if step := r.steps[p.population][i]; !step.logarithmic {
		weight, inverse := p.node(r.weight, i), p.node(r.inverse, i)
		p.eachRow(func(n int) { vec.Mul(&p.in[n], &measure[n], &inverse[n]) })
		p.heat.apply(p.out, p.in, step.forward)
		p.eachRow(func(n int) { vec.Mul(&measure[n], &p.out[n], &weight[n]) })
		return
	}
	// A multiple of the density, whose image is known, makes the measure positive.
	before, ratios := p.numbers(p.node(r.density, i-1)), p.numbers(measure)
	for cell, m := range before {
		ratios[cell] /= m
		if m < leastTap {
			ratios[cell] = 0
		}
	}
	shift := positiveShift(ratios)
	floats.AddConst(shift, ratios)
	floats.Mul(ratios, before)
	p.carryLog(r, i, measure, measure)
	vec.AddRows(measure, p.node(r.density, i), -shift)
}

// positiveShift is a number whose addition makes all values positive.
func positiveShift(values []float64) float64 {
	least, greatest := vec.Span(values)
	return 2*max(-least, greatest) + leastTap
}
