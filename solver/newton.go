package solver

import (
	"context"
	"fmt"
	"math"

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

// forecast solves the dual by L-BFGS with exact line searches, which is the
// method of conjugate gradients until an agent takes up or leaves a route. It
// returns the change of the field and the decrease that the model promises,
// and leaves the new masses in the market.
func (m *auto) forecast(ctx context.Context, gain float64, unforced []float64, accuracy float64) (change []float64, promise float64) {
	b, dp := m.engine.NewMoments(), m.engine.NewMoments()
	first := m.rooted(unforced, 1)
	moved := append([]float64(nil), first...) // how the paths' steps move the moments
	var memory secants
	var previous, stride []float64
	for n := 0; ctx.Err() == nil; n++ {
		slope := floats.SubTo(m.engine.NewMoments(), b, moved)
		dual := floats.Dot(b, b)/2 + gain - (floats.Dot(b, first)+floats.Dot(b, moved))/2
		if m.market.open() {
			dual -= m.market.trade(0)
			m.engine.Moments(ctx, m.market.shifts(), dp)
			floats.Sub(slope, m.rooted(dp, 1))
		}
		// The model's own decrease falls short of the dual by the duality gap.
		shortfall := floats.Dot(slope, slope) / 2
		if promise = dual - shortfall; !(shortfall > accuracy*dual) || n >= int(P("cg", 400)) {
			if debug {
				fmt.Printf("      cg %d rivals %d promise %.1e short %.1e\n", n, len(m.market.members), promise, shortfall/dual)
			}
			break
		}
		if tuning {
			Passes++
		}
		if previous != nil {
			memory.add(stride, floats.SubTo(previous, slope, previous))
		}
		direction := memory.direction(slope)
		m.engine.Pack(&m.field, m.rooted(direction, -1), scalar.Gradient)
		m.engine.Respond(ctx, &m.linear, &m.field, dp)
		response := m.rooted(dp, 1)
		descent, bend := -floats.Dot(slope, direction), floats.Dot(direction, direction)-floats.Dot(direction, response)
		length := descent / bend
		if m.market.open() {
			m.engine.Tolls(ctx, m.market.set, &m.field, m.market.tolls)
			length = m.market.advance(descent, bend)
		}
		if !(length > 0) {
			break
		}
		floats.AddScaled(moved, length, response)
		floats.Scale(length, direction)
		floats.Add(b, direction)
		previous, stride = slope, direction
	}
	return m.rooted(b, -1), promise
}

// secants is the memory of L-BFGS.
type secants struct {
	steps, turns [][]float64
	inverses     []float64
}

func (s *secants) add(step, turn []float64) {
	if len(s.steps) == int(P("mem", 12)) {
		s.steps, s.turns, s.inverses = s.steps[1:], s.turns[1:], s.inverses[1:]
	}
	if product := floats.Dot(step, turn); product > 0 {
		s.steps, s.turns, s.inverses = append(s.steps, step), append(s.turns, turn), append(s.inverses, 1/product)
	}
}

func (s *secants) direction(slope []float64) []float64 {
	d, parts := floats.ScaleTo(make([]float64, len(slope)), -1, slope), make([]float64, len(s.steps))
	for n := len(s.steps) - 1; n >= 0; n-- {
		parts[n] = s.inverses[n] * floats.Dot(s.steps[n], d)
		floats.AddScaled(d, -parts[n], s.turns[n])
	}
	if n := len(s.steps) - 1; n >= 0 && P("gam", 1) > 0 {
		floats.Scale(1/(s.inverses[n]*floats.Dot(s.turns[n], s.turns[n])), d)
	}
	for n := range s.steps {
		floats.AddScaled(d, parts[n]-s.inverses[n]*floats.Dot(s.turns[n], d), s.steps[n])
	}
	return d
}

// rise is how much the function that the method minimises rises from one
// tally to another, and how much of that could be rounding.
func (m *auto) rise(now *standing, to *tally) (rise, noise float64) {
	from := now.tally
	dp := floats.SubTo(m.engine.NewMoments(), to.moments, from.moments)
	b := m.rooted(dp, 1)
	rise = to.own.Sum() - from.own.Sum() + m.engine.Inner(now.field, dp) + floats.Dot(b, b)/2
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
	change, promise := m.forecast(ctx, gain, unforced, accuracy)
	floats.Add(change, now.field)

	next := m.spare(set)
	next.Resize(set.Rows, set.Len())
	copy(next.Agent, set.Agent)
	copy(next.Mass, set.Mass)
	m.market.settle(next.Masses())
	radius := math.Inf(1)
	if m.game.Torus {
		radius = P("rad", 0.25)
	}
	m.engine.Advance(ctx, &m.linear, m.engine.Pack(&m.field, change, scalar.Gradient), radius, next)
	for length := 1.0; length > 1e-3 && ctx.Err() == nil; length /= 3 {
		t := m.count(ctx, next, a.Soft)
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
