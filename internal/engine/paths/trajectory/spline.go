package trajectory

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// splined makes an Evaluator's Respond, FieldCosts and Moments through a spline.
// Those passes go node by node, since each node has a grid of its own.
type splined struct {
	*Evaluator
	spline *basis.Spline
	tables []*basis.SplineTable // for each thread
	rows   []vec.Row            // for each node of each block
}

// Approximate returns passes for a model of the game, which can answer for what ps
// has linearised. They evaluate the game's basis by b, which has the same size, and
// their Respond, FieldCosts and Moments are rough where that is faster. The weights
// say how much each function matters in that model.
func (ps *Populations) Approximate(b basis.Basis, weights []float64) *Populations {
	rough, spline := NewPopulations(ps.Game, ps.Pool), basis.NewSpline(b, weights)
	for _, e := range rough.Each {
		e.basis, e.rough = b, true
		if spline != nil {
			e.splined = &splined{Evaluator: e, spline: spline, tables: make([]*basis.SplineTable, ps.Pool.Size())}
		}
	}
	return rough
}

// serves reports whether there is a spline, and it is the faster way for a set.
func (p *splined) serves(s *Set) bool { return p != nil && p.spline.Saves(s.Blocks()) }

// eachNode visits the nodes that move and count.
func (p *splined) eachNode(ctx context.Context, visit func(table *basis.SplineTable, w *worker, i int)) {
	_ = p.Pool.Run(ctx, p.Game.Steps, func(worker, n int) {
		if p.tables[worker] == nil {
			p.tables[worker] = p.spline.NewTable()
		}
		if p.weights[n+1] > 0 {
			visit(p.tables[worker], p.worker(worker), n+1)
		}
	})
}

// sum writes to each node of dp the moments or the flux of what add spreads.
func (p *splined) sum(ctx context.Context, dp []float64, order scalar.Order, add func(table *basis.SplineTable, w *worker, i int)) {
	for i := range p.Game.Steps + 1 {
		clear(p.Node(dp, i))
	}
	p.eachNode(ctx, func(table *basis.SplineTable, w *worker, i int) {
		table.Clear()
		add(table, w, i)
		w.packed = append(w.packed[:0], make([]float64, p.basis.Packed(order))...)
		table.AddTo(w.packed, order)
		p.basis.Unpack(p.Node(dp, i), w.packed, order)
	})
}

func (p *splined) respond(ctx context.Context, l *Linear, change *Field, dp []float64) {
	s := l.set
	p.rows = Grow(p.rows, len(s.X))
	p.eachNode(ctx, func(table *basis.SplineTable, w *worker, i int) {
		table.Set(change.nodes[i], scalar.Gradient)
		for b := range s.Blocks() {
			gradient := w.node(p.rows[b*s.Rows:], i)
			table.Interpolate(&gradient[0], &gradient[1], w.node(s.Block(b), i))
		}
	})
	_ = p.Pool.Run(ctx, s.Blocks(), func(worker, b int) {
		w, rows := p.worker(worker), p.rows[b*s.Rows:][:s.Rows]
		w.prepareNewton()
		for i, weight := range p.weights {
			if weight > 0 {
				copy(w.node(w.gradient, i), w.node(rows, i))
			} else {
				clear(w.node(w.gradient, i))
			}
		}
		w.solve(p.factorsOf(l, b), nil)
		for r := range rows {
			if p.weights[r/w.dim] > 0 {
				vec.Mul(&rows[r], &w.step[r], &s.Mass[b])
			}
		}
	})
	p.sum(ctx, dp, scalar.Gradient, func(table *basis.SplineTable, w *worker, i int) {
		for b := range s.Blocks() {
			flux := w.node(p.rows[b*s.Rows:], i)
			table.Spread(&flux[0], &flux[1], w.node(s.Block(b), i))
		}
	})
}

func (p *splined) fieldCosts(ctx context.Context, s *Set, field *Field, costs []vec.Row) {
	blocks := s.Blocks()
	p.rows = Grow(p.rows, (p.Game.Steps+1)*blocks)
	p.eachNode(ctx, func(table *basis.SplineTable, w *worker, i int) {
		table.Set(field.nodes[i], scalar.Value)
		for b := range blocks {
			table.Interpolate(&p.rows[i*blocks+b], &w.temp[0], w.node(s.Block(b), i))
		}
	})
	clear(costs[:blocks])
	for i := 1; i <= p.Game.Steps; i++ {
		if p.weights[i] > 0 {
			vec.AddRows(costs[:blocks], p.rows[i*blocks:], 1)
		}
	}
}

func (p *splined) moments(ctx context.Context, s *Set, dp []float64) {
	p.sum(ctx, dp, scalar.Value, func(table *basis.SplineTable, w *worker, i int) {
		for b := range s.Blocks() {
			table.Spread(&s.Mass[b], &s.Mass[b], w.node(s.Block(b), i))
		}
	})
}
