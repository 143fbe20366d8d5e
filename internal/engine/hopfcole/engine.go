// Package hopfcole is the engine of games with noise and a quadratic cost of moving,
// whose crowd is a density on a mesh. The Hopf–Cole transform makes the best response
// a pair of linear heat flows, as in Guéant, "Mean field games equations with quadratic
// Hamiltonian: a specific approach" (2012). So it is exact, and every evaluation is a
// check. The numbers in brackets are the equations of docs/diffusion.md.
//
// Sums run over the nodes of time in order, so the number of threads never
// changes a result.
package hopfcole

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
)

// Kind is the engine's entry.
var Kind = engine.Kind{
	Name: "hopf-cole", Method: "auto", Memory: memory, Affordable: 300e6, New: begin, Restore: restore, Grace: 3 * time.Second,
	Accepts: func(game engine.Outline) bool { return game.Cells > 0 },
}

// patience is the number of iterations without progress: several times what a solve takes.
const patience = 60

func memory(game engine.Outline) float64 {
	const (
		arrays   = 27 // of every cell at every node, with the result's and the garbage of making it
		perCell  = 16 // centres, and one node's scratch space
		perStart = 4  // beside its coordinates
	)
	cells := math.Ceil(math.Pow(game.Cells, game.Dim)/vec.Width) * vec.Width
	array := cells * (game.Steps + 1)
	numbers := arrays*array + perCell*cells + game.Dim*game.Cells*(vec.TileColumns+2*game.Modes)
	if game.Dim == 1 && game.Fitted {
		numbers += intervalNumbers * cells
	}
	if game.Kernel == "features" || game.Kernel == "rbf" {
		numbers += 3 * cells * max(game.Functions, vec.TileColumns)
	}
	if game.Kernel == "features" || game.Kernel == "formula" {
		numbers += array * float64(iterative.GMRESVectors(array/vec.Width))
	}
	return engine.NumberBytes * (numbers + game.Agents*(game.Dim+perStart))
}

// method drives the solver, and judges its progress.
type method struct {
	engine.Config
	solver   *solver
	coupling *kernel.Coupling

	state     state
	warm      bool // the field is a given one that is yet to be tried
	progress  engine.Progress
	best      engine.Best
	bestField Array
}

func newMethod(config engine.Config, field Array) *method {
	m := &method{Config: config, coupling: config.Game.Coupling(), state: state{Field: field}}
	m.solver = newSolver(config.Game, config.Threads, &m.state)
	return m
}

func begin(config engine.Config, start *engine.View) (engine.Engine, error) {
	m, g := newMethod(config, nil), config.Game
	if !g.Planner && !m.solver.coupling.surelyMonotone() {
		m.state.GradualSteps = mostGradualSteps
	}
	if start == nil || start.Mesh == nil || start.Mesh.Dim() != g.Dim || len(start.Parts) != len(g.AllPopulations()) {
		return m, nil
	}
	old := &mesh.Mesh{Domain: g.Domain, Points: start.Mesh.Points}
	for n, part := range start.Parts {
		field, steps := part.Function(engine.CellField), len(start.Times)-1
		if field == nil {
			return m, nil
		}
		if old.Len() < 1 || steps < 1 || len(field) != (steps+1)*old.Len() {
			return nil, errors.New("the sizes of Options.StartGrid disagree")
		}
		var lastDensity []float64
		if len(part.Density) == len(field) {
			lastDensity = start.At(part.Density, steps)
		}
		m.solver.StartFrom(n, field, lastDensity, old, start.Times)
	}
	m.warm, m.state.GradualSteps = true, 0
	return m, nil
}

// link copies the small parts of the state to their stored form, or back.
func (m *method) link(c *stored.Checkpoint, d stored.Direction) {
	stored.Link(d, &c.Warm, &m.warm)
	stored.Link(d, &c.Grid.Damping, &m.state.Damping)
	stored.Link(d, &c.Grid.Residual, &m.state.Residual)
	stored.Link(d, &c.Grid.GradualSteps, &m.state.GradualSteps)
	stored.Link(d, &c.Grid.Gradual, &m.state.Gradual)
	stored.Link(d, &c.Grid.Progress, (*stored.Progress)(&m.progress))
}

func (m *method) State() engine.State {
	var head stored.Checkpoint
	m.link(&head, stored.Write)
	saved := engine.State{Head: engine.EncodeHead(head), Arrays: [][]vec.Row{m.state.Field}, Best: m.best}
	if m.best.Before(m.Iteration) {
		saved.Earlier = &engine.State{Head: saved.Head, Arrays: [][]vec.Row{m.bestField}}
	}
	return saved
}

func restore(config engine.Config, saved engine.State) (engine.Engine, error) {
	head, err := engine.DecodeHead[stored.Checkpoint](saved.Head)
	m := newMethod(config, saved.Arrays[0])
	m.link(&head, stored.Read)
	m.best = saved.Best
	if saved.Earlier != nil {
		m.bestField = saved.Earlier.Arrays[0]
	} else if m.best.Kept {
		m.bestField = slices.Clone(m.state.Field)
	}
	return m, err
}

func (m *method) Warnings() []string { return nil }

func (m *method) Measure(ctx context.Context) engine.Evaluation {
	f := m.solver.Evaluate(ctx)
	// A cost may be infinite for the crowd of a given field, as it is not for one that stays put.
	if m.warm && ctx.Err() == nil {
		m.warm = false
		if !scalar.Finite(f.Exploitability) {
			m.solver.DropStart()
			f = m.solver.Evaluate(ctx)
		}
	}
	if ctx.Err() != nil {
		return m.unmeasured()
	}
	return m.evaluationOf(f)
}

func (m *method) Evaluate(ctx context.Context) engine.Evaluation {
	r := m.Measure(ctx)
	if ctx.Err() != nil {
		return nil
	}
	a := r.Assessed()
	// Taking in the same iteration again, after a resumption, changes nothing.
	m.progress = m.progress.After(a.Iteration, max(a.PrimalResidual, a.DualResidual), a.Objective, m.Tol/engine.StepsPerTol)
	rank := engine.Merit{Error: max(a.PrimalResidual, a.DualResidual, a.WorstExploitability)}
	if a.Finite() && m.best.Improve(m.Iteration, len(m.state.Field), rank, 0, m.progress) {
		m.bestField = append(m.bestField[:0], m.state.Field...)
	}
	switch {
	case !a.Finite():
		a.Status = engine.Diverged
	case a.Settled(m.Tol) && (!a.Checked || a.Unexploitable(m.Tol)):
		a.Status = engine.Stationary // Package solver raises this to Converged.
	case m.stuck() && !m.state.Gradual:
		if m.best.Before(m.Iteration) {
			m.solver.SetField(m.bestField)
			m.best.Iteration = m.Iteration
			r = m.Measure(context.WithoutCancel(ctx))
		}
		r.Assessed().Status = engine.Stalled
	}
	return r
}

// stuck reports whether the solve has long made no progress.
func (m *method) stuck() bool { return m.Iteration-m.progress.Since > patience }

func (m *method) Step(ctx context.Context) bool {
	switch {
	case ctx.Err() != nil:
		return false
	case m.stuck() && m.state.Gradual:
		// Undamped steps can still find an equilibrium that the crowd only circles.
		m.solver.Restart()
		m.progress = engine.Progress{}
	case !m.solver.Step(ctx, m.Tol):
		return false
	}
	m.Iteration++
	return true
}
