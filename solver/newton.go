package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/kernel"
	"github.com/mfgtop/mfgtop/internal/paths"
	"github.com/mfgtop/mfgtop/internal/scalar"
	"github.com/mfgtop/mfgtop/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// newton is the scratch space of auto's Newton step.
//
// The step minimises a model of the objective in paths and masses together.
// They meet only in the moments, so the model's dual is a small problem in the
// change of the field: given that change, each path takes its own Newton step
// and each agent shifts its own mass. The change is √K·b/√weight, which makes
// the dual |b|²/2 plus a convex, piecewise quadratic function, and needs no K⁻¹.
type newton struct {
	root   *kernel.Matrix // √K, or the root of what stands in for K: see lagState
	linear paths.Linear
	field  paths.Field
	market market
	sets   []*paths.Set
}

func (m *auto) prepare() {
	m.root = m.convexPart().Map(squareRoot)
	if m.Lag.Field == nil && !m.game.Kernel.Semidefinite() {
		moments := m.engine.NewMoments()
		m.engine.Moments(context.Background(), m.state.set, moments)
		m.Lag.Field = m.Lag.due(m.gauge, moments)
	}
}

// rooted returns √K·weight^power·v at the nodes that move and count.
func (m *auto) rooted(v []float64, power float64) []float64 {
	product := m.engine.NewMoments()
	for i := 1; i <= m.game.Steps; i++ {
		if weight := m.game.Weight(i); weight > 0 {
			m.root.Apply(m.engine.Node(product, i), m.engine.Node(v, i))
			if weight = math.Sqrt(weight); power < 0 {
				weight = 1 / weight
			}
			floats.Scale(weight, m.engine.Node(product, i))
		}
	}
	return product
}

var Passes int

// dual is the dual problem of one Newton step, on its way to a solution.
type dual struct {
	*auto
	gain   float64   // of the paths' own Newton steps
	b      []float64 // the unknown
	first  []float64 // how the paths' steps move the rooted moments at b = 0
	moved  []float64 // and at b
	slope  []float64 // b less all that moves them, paths and masses
	memory secants
}

func (m *auto) newDual(gain float64, unforced []float64) *dual {
	first := m.rooted(unforced, 1)
	return &dual{auto: m, gain: gain, b: m.engine.NewMoments(), first: first, moved: slices.Clone(first)}
}

// solve runs L-BFGS with exact line searches, which is the method of conjugate
// gradients until an agent takes up or leaves a route. It stops when the
// duality gap is at most enough(the dual's value), returns the decrease that
// the model promises, and leaves the masses' shifts in the market.
func (d *dual) solve(ctx context.Context, enough func(value float64) float64) (promise float64) {
	dp := d.engine.NewMoments()
	var stride []float64
	for n := 0; ; n++ {
		previous := d.slope
		d.slope = floats.SubTo(d.engine.NewMoments(), d.b, d.moved)
		value := vec.Inner(d.b, d.b)/2 + d.gain - (vec.Inner(d.b, d.first)+vec.Inner(d.b, d.moved))/2
		if d.market.open() {
			value -= d.market.trade(0)
			d.engine.Moments(ctx, d.market.shifts(), dp)
			floats.Sub(d.slope, d.rooted(dp, 1))
		}
		gap := vec.Inner(d.slope, d.slope) / 2
		if promise = value - gap; !(gap > enough(value)) || ctx.Err() != nil || n >= int(P("cg", 1000)) {
			if debug {
				fmt.Printf("      cg %d promise %.1e\n", n, promise)
			}
			break
		}
		if tuning {
			Passes++
		}
		if stride != nil {
			d.memory.add(stride, floats.SubTo(previous, d.slope, previous))
		}
		direction := d.memory.direction(d.slope)
		d.engine.Pack(&d.field, d.rooted(direction, -1), scalar.Gradient)
		d.engine.Respond(ctx, &d.linear, &d.field, dp)
		response := d.rooted(dp, 1)
		descent, bend := -vec.Inner(d.slope, direction), vec.Inner(direction, direction)-vec.Inner(direction, response)
		length := descent / bend
		if d.market.open() {
			d.engine.Tolls(ctx, d.market.set, &d.field, d.market.tolls)
			length = d.market.advance(descent, bend)
		}
		if !(length > 0) {
			break
		}
		vec.Accumulate(d.moved, length, response)
		floats.Scale(length, direction)
		floats.Add(d.b, direction)
		stride = direction
	}
	return promise
}

// surprise is by how much the rooted moments of a trial miss the model's.
func (d *dual) surprise(now *standing, trial *tally) []float64 {
	miss := d.rooted(floats.SubTo(d.engine.NewMoments(), trial.moments, now.tally.moments), 1)
	floats.Sub(miss, d.b)
	floats.Add(miss, d.slope)
	return miss
}

// try writes the step to next, and tallies it.
func (d *dual) try(ctx context.Context, now *standing, next *paths.Set) *tally {
	field, radius := d.rooted(d.b, -1), math.Inf(1)
	floats.Add(field, now.field)
	if d.game.Torus {
		radius = P("rad", 0.25)
	}
	d.market.settle(next.Masses())
	d.engine.Advance(ctx, &d.linear, d.engine.Pack(&d.field, field, scalar.Gradient), radius, next)
	return d.count(ctx, next, d.field.Soft)
}

// secants is the memory of L-BFGS.
type secants struct {
	steps, turns [][]float64
	inverses     []float64
}

func (s *secants) add(step, turn []float64) {
	if len(s.steps) >= min(max(12, 1<<21/len(step)), int(P("mem", 300))) {
		s.steps, s.turns, s.inverses = s.steps[1:], s.turns[1:], s.inverses[1:]
	}
	if product := vec.Inner(step, turn); product > 0 {
		s.steps, s.turns, s.inverses = append(s.steps, step), append(s.turns, turn), append(s.inverses, 1/product)
	}
}

func (s *secants) direction(slope []float64) []float64 {
	d, parts := floats.ScaleTo(vec.Numbers(len(slope)), -1, slope), make([]float64, len(s.steps))
	for n := len(s.steps) - 1; n >= 0; n-- {
		parts[n] = s.inverses[n] * vec.Inner(s.steps[n], d)
		vec.Accumulate(d, -parts[n], s.turns[n])
	}
	if n := len(s.steps) - 1; n >= 0 && P("gam", 1) > 0 {
		floats.Scale(1/(s.inverses[n]*vec.Inner(s.turns[n], s.turns[n])), d)
	}
	for n := range s.steps {
		vec.Accumulate(d, parts[n]-s.inverses[n]*vec.Inner(s.turns[n], d), s.steps[n])
	}
	return d
}

// rise is how much the function that the method minimises rises from one
// tally to another, and how much of that could be rounding.
func (m *auto) rise(now *standing, to *tally) (rise, noise float64) {
	from := now.tally
	dp := floats.SubTo(m.engine.NewMoments(), to.moments, from.moments)
	b := m.rooted(dp, 1)
	rise = to.own.Sum() - from.own.Sum() + m.engine.Inner(now.field, dp) + vec.Inner(b, b)/2
	size := math.Abs(from.own.Kinetic) + math.Abs(from.own.Running) + math.Abs(from.own.Terminal) + math.Abs(m.engine.Inner(now.field, from.moments))
	return rise, 4e-15 * size
}

// descend makes one Newton step and adapts a's friction and caution to how it
// went. It returns the new set with its tally, or the old ones if it failed.
func (m *auto) descend(ctx context.Context, now *standing, a *autoState) (*paths.Set, *tally) {
	set, tol, unforced := now.set, m.settings.Tol, m.engine.NewMoments()
	m.engine.Pack(&m.field, now.field, scalar.Hessian).Soft = a.Soft
	gain := m.engine.Linearise(ctx, &m.linear, set, &m.field, a.Caution, unforced)
	if now.residual > 0 {
		a.Gain = gain / now.residual / now.residual
	}
	a.Friction = max(a.Friction, P("typ", 0.1)*now.gap.typical, P("frmin", 3)*tol)
	// Once the masses are good enough they rest, and the paths converge faster.
	m.market.setUp(set, now.prices, a.Friction, now.gap.total > tol/5 || gain > tol/5)
	accuracy := P("acc", 0.01)
	if !m.market.open() && gain < tol {
		accuracy = P("acc2", 1e-4)
	}
	d := m.newDual(gain, unforced)
	promise := d.solve(ctx, func(value float64) float64 { return accuracy * value })

	next := m.spare(set)
	next.Resize(set.Rows, set.Len())
	copy(next.Agent, set.Agent)
	copy(next.Mass, set.Mass)
	t := d.try(ctx, now, next)
	// The moments are not linear in a step, and a strong kernel makes much of
	// what the model missed. Telling the dual of it bends the step round.
	for range int(P("soc", 2)) {
		miss := d.surprise(now, t)
		size := vec.Inner(miss, miss) / 2
		rise, noise := m.rise(now, t)
		if debug {
			fmt.Printf("      miss %.1e r %.2f\n", size/promise, -rise/promise)
		}
		if !(size > P("socmin", 0.2)*promise && size < P("socmax", 1000)*promise && promise > noise) {
			break
		}
		before := slices.Clone(d.b)
		masses := slices.Clone(next.Mass)
		floats.Add(d.first, miss)
		floats.Add(d.moved, miss)
		d.solve(ctx, func(float64) float64 { return max(accuracy*promise, P("socacc", 0.03)*size) })
		t = d.try(ctx, now, next)
		if again, _ := m.rise(now, t); !(again < rise) {
			d.b = before
			d.try(ctx, now, next)
			copy(next.Mass, masses)
			t = m.count(ctx, next, a.Soft)
			break
		}
	}
	for length := 1.0; length > 1e-3 && ctx.Err() == nil; length /= 3 {
		if length < 1 {
			t = m.count(ctx, next, a.Soft)
		}
		rise, noise := m.rise(now, t)
		if debug {
			fmt.Printf("      t %.2f ratio %.2f\n", length, -rise/promise)
		}
		if rise <= noise-0.01*length*max(promise, 0) {
			switch {
			case length < 1:
				a.Friction, a.Caution = a.Friction*P("fup", 2)/length, max(a.Caution, P("c0", 0.01))/length
			case rise <= noise-0.5*promise:
				a.Friction, a.Caution = a.Friction/P("fdn", 4), a.Caution/P("cdn", 8)
			}
			if a.Caution < 1e-3 {
				a.Caution = 0
			}
			a.Last, a.Gained = max(-rise, promise), a.Gained-rise
			return next, t
		}
		retreat(next.X, set.X)
		retreat(next.Mass, set.Mass)
	}
	a.Friction, a.Caution = min(a.Friction*100, 1e100), min(max(a.Caution, 0.1)*100, 1e12)
	return set, now.tally
}

// retreat shortens the step from rows to next to a third.
func retreat(next, rows []vec.Row) {
	for r := range next {
		vec.Sub(&next[r], &next[r], &rows[r])
		vec.AddScaled(&next[r], &rows[r], &next[r], 1.0/3)
	}
}
