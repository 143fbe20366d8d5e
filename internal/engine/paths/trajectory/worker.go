package trajectory

import (
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The parts of a path's cost.
const (
	kinetic = iota
	running
	interaction
	terminal
	parts
)

// worker is one goroutine's scratch space, and evaluates one block.
type worker struct {
	game    *discrete.Game
	basis   basis.Basis
	pattern *pattern
	dim     int

	sums          []float64 // of the current chunk
	width         int
	first, stride int       // the Evaluator's
	packed        []float64 // the sums of one node

	frames []basis.Frame // one for each node if they fit the cache, else one
	loaded bool          // the frames hold the block that was last evaluated

	terminal, running, kinetic scalar.Evaluator

	cost     []vec.Row // the parts, then their sum
	temp     []vec.Row
	ends     []vec.Row // x and v of one step
	gradient []vec.Row // shaped like a block
	newton             // allocated on first use
}

func newWorker(g *discrete.Game, p *pattern) *worker {
	w := &worker{
		game: g, pattern: p, dim: g.Dim,
		terminal: g.Terminal.NewEvaluator(),
		cost:     vec.Rows(parts + 1), temp: vec.Rows(2), gradient: vec.Rows((g.Steps + 1) * g.Dim),
	}
	if g.Running != nil {
		w.running = g.Running.NewEvaluator()
	}
	if g.Inertia == nil {
		w.kinetic, w.ends = g.Kinetic.NewEvaluator(), vec.Rows(2*g.Dim)
	}
	return w
}

// use makes room for the frames of a basis.
func (w *worker) use(b basis.Basis) {
	const mostRows = 1 << 14 // 8 MB
	w.basis, w.frames = b, make([]basis.Frame, 1)
	if (w.game.Steps+1)*b.FrameRows() <= mostRows {
		w.frames = make([]basis.Frame, w.game.Steps+1)
	}
}

// node returns the rows of node i in something shaped like a block.
func (w *worker) node(block []vec.Row, i int) []vec.Row { return block[i*w.dim : (i+1)*w.dim] }

// nodeSums is where node i's moments are summed.
func (w *worker) nodeSums(i int) []float64 { return w.sums[totals+i/w.stride*w.width:][:w.width] }

// load returns the basis at node i. With keep, each node has its own frame if
// there is room, for a later call of reload.
func (w *worker) load(x []vec.Row, i int, order scalar.Order, keep bool) basis.Frame {
	slot := 0
	w.loaded = keep && len(w.frames) > 1
	if w.loaded {
		slot = i
	}
	if w.frames[slot] == nil {
		w.frames[slot] = w.basis.NewFrame()
	}
	w.frames[slot].Load(w.node(x, i), order)
	return w.frames[slot]
}

// reload returns the basis at a node that was just loaded with keep.
func (w *worker) reload(x []vec.Row, i int) basis.Frame {
	if w.loaded {
		return w.frames[i]
	}
	return w.load(x, i, scalar.Gradient, false)
}

// request says what evaluate computes.
type request struct {
	order scalar.Order
	// derivativesOnly skips the costs, and noField the interaction.
	derivativesOnly, noField bool
	keep                     bool // see load
}

// evaluate computes C(x; field) on a block: into w.cost, w.gradient and, for
// factor, the second derivatives. The gradient at node 0 means nothing.
func (w *worker) evaluate(x []vec.Row, field *Field, r request) {
	g := w.game
	clear(w.cost)
	if r.order == scalar.Hessian {
		w.prepareNewton()
		clear(w.curvature)
	}
	if g.Inertia != nil {
		w.quadraticKinetic(x, r)
	} else {
		w.generalKinetic(x, field.Smoothing, r.order)
	}
	for i := range g.Steps + 1 {
		if g.Weight(i) == 0 || i == 0 && r.derivativesOnly {
			continue
		}
		args := scalar.Args{In: w.node(x, i), T: g.Time(i), Order: r.order, Smoothing: field.Smoothing}
		if w.running != nil {
			w.addJet(w.running.Eval(args), &w.pattern.running, running, i, g.Weight(i), r.order)
		}
		if r.noField {
			continue
		}
		frame := w.load(x, i, r.order, r.keep)
		if !r.derivativesOnly {
			frame.AddValue(&w.cost[interaction], field.nodes[i])
		}
		if r.order >= scalar.Gradient {
			frame.AddGradient(w.node(w.gradient, i), field.nodes[i])
		}
		if r.order == scalar.Hessian {
			frame.AddHessian(w.fieldRows(i), field.nodes[i])
		}
	}
	args := scalar.Args{In: w.node(x, g.Steps), T: g.Horizon, Order: r.order, Smoothing: field.Smoothing}
	w.addJet(w.terminal.Eval(args), &w.pattern.terminal, terminal, g.Steps, 1, r.order)
	sum := &w.cost[parts]
	vec.Add(sum, &w.cost[kinetic], &w.cost[running])
	vec.Mix(sum, sum, &w.cost[interaction], &w.cost[terminal], 1, 1, 1)
}

// addJet adds a function of node i's position to a part of the cost.
func (w *worker) addJet(jet *scalar.Jet, f *placement, part, i int, weight float64, order scalar.Order) {
	addScaled(&w.cost[part], jet.Value, weight)
	if order >= scalar.Gradient {
		for n, axis := range f.shape.Inputs {
			addScaled(&w.gradient[i*w.dim+axis], jet.Gradient[n], weight)
		}
	}
	if order == scalar.Hessian {
		for n, entry := range f.entries {
			if entry >= 0 {
				addScaled(&w.curvature[i*w.pattern.size+entry], jet.Hessian[n], weight)
			}
		}
	}
}

func addScaled(dst, a *vec.Row, scale float64) { vec.AddScaled(dst, dst, a, scale) }
