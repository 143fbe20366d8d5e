package hopfcole

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// localCost evaluates one population's V or U for one goroutine.
type localCost struct {
	*discrete.LocalCost
	of              *coupling
	own             int // the population's channel
	value, mean     scalar.Evaluator
	densities       []densityInput
	terms           []jacobianTerm
	in              []vec.Row // x, then the densities
	masked, product vec.Row
}

// densityInput is an input of a cost, with its channel and its place in a gradient.
type densityInput struct{ input, channel, derivative int }

// jacobianTerm adds a derivative of the cost to an entry: the first, or the second
// times the population's own density.
type jacobianTerm struct {
	slot, derivative int
	second           bool
}

func (k *coupling) newLocalCost(population int, cost *discrete.LocalCost) *localCost {
	if cost == nil {
		return nil
	}
	dim, shape := k.game.Dim, cost.Function.Shape()
	c := &localCost{LocalCost: cost, of: k, own: k.channel(1 + population), value: cost.Function.NewEvaluator(), in: vec.Rows(dim + 1 + k.populations)}
	if cost.Mean != nil {
		c.mean = cost.Mean.NewEvaluator()
	}
	for n, input := range shape.Inputs {
		if channel := k.channel(input - dim); input >= dim {
			c.densities = append(c.densities, densityInput{input, channel, n})
			c.terms = append(c.terms, jacobianTerm{k.slot(entry{c.own, channel}), n, false})
			if k.game.Planner {
				c.terms = append(c.terms, jacobianTerm{k.slot(entry{channel, c.own}), n, false})
			}
		}
	}
	for n, pair := range shape.Pairs {
		if one, other := k.channel(pair[0]-dim), k.channel(pair[1]-dim); k.game.Planner && slices.Min(pair[:]) >= dim {
			c.terms = append(c.terms, jacobianTerm{k.slot(entry{one, other}), n, true})
			if pair[0] != pair[1] {
				c.terms = append(c.terms, jacobianTerm{k.slot(entry{other, one}), n, true})
			}
		}
	}
	return c
}

// at returns the arguments for row n of a node.
func (c *localCost) at(n int, m channels, t float64, order scalar.Order) scalar.Args {
	dim := c.of.game.Dim
	copy(c.in, c.of.centres[n*dim:][:dim])
	for _, d := range c.densities {
		vec.Affine(&c.in[d.input], c.of.overShare(&c.in[d.input], &m.of(d.channel)[n], n), c.of.totalMass, c.Floor)
	}
	return scalar.Args{In: c.in, T: t, Order: order}
}

// whereFree returns row n of some values with 0 where no one can be, and where a
// cost need not be finite.
func (c *localCost) whereFree(n int, values *vec.Row) *vec.Row {
	free := &c.of.free[n]
	if vec.Dot(free, free) == vec.Width {
		return values
	}
	for lane, v := range values {
		c.masked[lane] = 0
		if free[lane] > 0 {
			c.masked[lane] = v
		}
	}
	return &c.masked
}

// timesOwn returns row n of some values times the population's own density.
func (c *localCost) timesOwn(n int, m channels, values *vec.Row) *vec.Row {
	vec.Affine(&c.product, c.of.overShare(&c.product, &m.of(c.own)[n], n), c.of.totalMass, c.Floor)
	vec.Mul(&c.product, &c.product, values)
	return &c.product
}

// addField adds weight times the cost to its population's field. A planner also charges
// everyone for what they add to it (11).
func (c *localCost) addField(fields, m channels, t, weight float64) {
	order, own := scalar.Value, fields.of(c.own)
	if c.of.game.Planner && c.Congested {
		order = scalar.Gradient
	}
	for n := range own {
		jet := c.value.Eval(c.at(n, m, t, order))
		vec.AddScaled(&own[n], &own[n], c.whereFree(n, jet.Value), weight)
		for k := 0; order == scalar.Gradient && k < len(c.densities); k++ {
			to := &fields.of(c.densities[k].channel)[n]
			vec.AddScaled(to, to, c.whereFree(n, c.timesOwn(n, m, jet.Gradient[c.densities[k].derivative])), weight)
		}
	}
}

// fillsAtOnce reports whether some cell is all but empty at the start, beside what it holds a step later.
func (c *cells) fillsAtOnce(m Array) bool {
	const suddenGrowth = 1000
	later := vec.Flat(c.node(m, 1))
	for cell, first := range vec.Flat(c.node(m, 0)) {
		if later[cell] > suddenGrowth*first {
			return true
		}
	}
	return false
}

// firstField is the field of node 0 with its local costs taken at the density of node 1.
// A cost such as log(m) is huge where no one starts, but only for an instant, since the
// noise fills every cell at once. Elsewhere the two fields differ by the square of a step.
func (k *coupling) firstField(m Array) []vec.Row {
	w, f := k.worker(0), vec.Rows(k.populations*k.rows)
	densities := k.densities(w, k.node(m, 1))
	k.addFields(w, f, func(fields channels) {
		k.charges(w, 0, func(cost *localCost, weight float64) { cost.addField(fields, densities, 0, weight) })
	})
	k.addKernel(w, 0, f, k.node(m, 0))
	return f
}

// addJacobian adds weight times the derivatives of what addField adds.
func (c *localCost) addJacobian(jacobian []vec.Row, m channels, t, weight float64) {
	order := scalar.Gradient
	if c.of.game.Planner {
		order = scalar.Hessian
	}
	for n := 0; c.Congested && n < c.of.rows; n++ {
		jet := c.value.Eval(c.at(n, m, t, order))
		for _, term := range c.terms {
			to, values := &c.of.part(jacobian, term.slot)[n], (*vec.Row)(nil)
			if term.second {
				values = c.timesOwn(n, m, jet.Hessian[term.derivative])
			} else {
				values = jet.Gradient[term.derivative]
			}
			vec.AddScaled(to, to, c.whereFree(n, c.of.overShare(&c.product, values, n)), weight*c.of.totalMass)
		}
	}
}

// paid is what the crowd pays for the cost at a node.
func (c *localCost) paid(m channels, t float64) float64 { return c.weighted(c.value, m, t) }

// weighted is the integral over the crowd of a function of the cost's inputs.
func (c *localCost) weighted(f scalar.Evaluator, m channels, t float64) (sum float64) {
	for n, own := 0, m.of(c.own); n < len(own); n++ {
		sum += vec.Dot(&own[n], c.whereFree(n, f.Eval(c.at(n, m, t, scalar.Value)).Value))
	}
	return c.of.volume * sum
}
