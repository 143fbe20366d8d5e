package hopfcole

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// state is all that Newton's method needs to go on.
type state struct {
	// Field is a, to which the crowd is the best response. Nil means 0.
	Field Array
	// Damping is λ in (8), and Residual the dual residual before the last step.
	Damping, Residual float64
	// GradualSteps is how many more steps dampGradually may damp, and Gradual says
	// that it has damped one.
	GradualSteps int
	Gradual      bool
}

// Figures describe a state.
type Figures struct {
	Costs
	MeanCost, Exited, Exploitability, PrimalResidual, DualResidual float64
	// Moments is p and Field is K·p, in the shape (nodes, populations, basis functions).
	Moments, Field []float64
	Populations    []PopulationFigures
}

// PopulationFigures are for one population's average agent.
type PopulationFigures struct{ MeanCost, Exited, Exploitability float64 }

// solver finds the field that its own best response makes: a = f(m(a)).
type solver struct {
	*cells
	responders []*responder
	coupling   *coupling
	state      *state

	now, trial *iterate
	current    bool    // whether now has been computed from the state's field
	figures    Figures // what Evaluate last returned
	bestLogPsi Array   // log ψ of the best response to f(m)
	residual   Array   // f(m) − a
	newton
}

// iterate is a field with all that follows from it.
type iterate struct {
	*response
	a, f Array
	// value is −ε⟨M, log ψ_0⟩, and kinetic that less Σ ⟨m_i, a_i⟩.
	value, kinetic float64
	kinetics       []float64 // by population
}

// newSolver returns a solver that improves a state in place.
func newSolver(game *discrete.Game, threads *pool.Pool, state *state) *solver {
	c := newCells(game, threads)
	s := &solver{cells: c, responders: newResponders(c), coupling: newCoupling(c), state: state, bestLogPsi: c.newArray(), residual: c.newArray()}
	if state.Field == nil {
		state.Field = c.newArray()
	}
	s.now = &iterate{response: s.newResponse(), a: state.Field, f: c.newArray()}
	s.trial = &iterate{response: s.newResponse(), a: c.newArray(), f: c.newArray()}
	return s
}

// SetField overwrites the state's field.
func (s *solver) SetField(field Array) {
	copy(s.state.Field, field)
	s.current = false
}

// Restart returns to the field 0, from which no step is then damped gradually.
func (s *solver) Restart() {
	clear(s.state.Field)
	*s.state, s.current = state{Field: s.state.Field}, false
}

// respond computes the best response to an iterate's field a. It leaves f alone.
func (s *solver) respond(ctx context.Context, it *iterate) {
	it.value, it.kinetic, it.kinetics = 0, 0, it.kinetics[:0]
	for _, p := range s.responders {
		value := p.respond(ctx, it.response, it.a)
		it.kinetics = append(it.kinetics, value-p.dot(ctx, it.density, it.a))
		it.value, it.kinetic = it.value+value, it.kinetic+it.kinetics[p.population]
	}
}

// covariance sets dst = H·v (7) for every population, at a response.
func (s *solver) covariance(ctx context.Context, at *response, dst, v Array) {
	for _, p := range s.responders {
		p.covariance(ctx, at, dst, v)
	}
}

// roundingScale is the size of the terms from which a kinetic energy is summed.
func (s *solver) roundingScale() (scale float64) {
	for _, p := range s.responders {
		scale += p.mass * p.epsilon * float64(s.game.Steps)
	}
	return scale
}

// Evaluate computes the state's figures (5), (6), with the residuals in the game's
// units. They mean nothing if the context has ended.
func (s *solver) Evaluate(ctx context.Context) Figures {
	now, best, h := s.now, s.trial.response, s.game.Step()/s.game.Units.Time
	if !s.current {
		s.respond(ctx, now)
		s.coupling.field(ctx, now.f, now.density)
		s.current = ctx.Err() == nil
	}
	size := (s.game.Steps + 1) * s.populations * s.game.Basis.Size()
	f := Figures{Moments: make([]float64, size), Field: make([]float64, size)}
	for n, costs := range s.coupling.costs(ctx, now.density, f.Moments, f.Field) {
		p := s.responders[n]
		costs.Kinetic = now.kinetics[n]
		later := costs.Kinetic + p.dot(ctx, now.density, now.f)
		paid, exited := costs.Sum(), min(now.steps[n][s.game.Steps].exited, p.mass)
		if s.game.HasPotential() {
			paid = later + s.inner(p.node(now.density, 0), p.node(now.f, 0))
		}
		// Rounding can make the best response seem the dearer.
		regret := max(later-p.respond(ctx, best, now.f), 0)
		f.Costs.add(costs)
		f.MeanCost, f.Exited, f.Exploitability = f.MeanCost+paid, f.Exited+exited, f.Exploitability+regret
		f.Populations = append(f.Populations, PopulationFigures{paid / p.mass, exited / p.mass, regret / p.mass})
	}
	s.bestLogPsi, best.logPsi = best.logPsi, s.bestLogPsi

	s.combine(ctx, best.density, best.density, now.density, -1)
	f.PrimalResidual = math.Sqrt(h * s.game.Units.Volume * s.dot(ctx, best.density, best.density))
	s.combine(ctx, s.residual, now.f, now.a, -1)
	clear(s.node(s.residual, 0))
	f.DualResidual = math.Sqrt(s.sumNodes(ctx, 1, func(_, i int) float64 {
		s.centre(s.node(s.residual, i), i)
		return s.meanSquare(s.node(s.residual, i), i, 0)
	}) / h)
	s.figures = f
	return f
}

// centre takes from node i of a field its mean over the crowd. No one responds
// to a constant, so a is only ever known up to one at each node, unless there is
// an exit by which to escape it. Nor does the field in a wall matter.
func (s *solver) centre(v []vec.Row, i int) {
	for _, p := range s.responders {
		own := s.part(v, p.population)
		s.fill(own, 0)
		if !s.exits {
			vec.AddRows(own, s.free, -s.inner(own, p.node(s.now.density, i))/p.mass)
		}
	}
}

// meanSquare is ⟨m_i + floor, v²⟩.
func (s *solver) meanSquare(v []vec.Row, i int, floor float64) (sum float64) {
	var weighted vec.Row
	for n, m := 0, s.node(s.now.density, i); n < len(v); n++ {
		vec.Affine(&weighted, &m[n], 1, floor)
		vec.Mul(&weighted, &weighted, &v[n])
		sum += vec.Dot(&weighted, &v[n])
	}
	return s.volume * sum
}
