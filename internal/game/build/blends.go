package build

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// A blend is a cost that, where an edge cuts, is a weighted sum of its values on each
// side. The weights are fixed, so its derivatives and its integral over the densities are
// the same sums. Between the nodes of time it is the cost itself.

// nodeAt is the node whose time is t, if there is one.
func nodeAt(axis mesh.TimeAxis, t float64) (node int, found bool) {
	const rounding = 1e-6 // of a step
	steps := t / axis.Step()
	node = int(math.Round(steps))
	return node, math.Abs(steps-float64(node)) < rounding && 0 <= node && node <= axis.Steps
}

// timeBlend blends times, at the nodes that have pieces.
type timeBlend struct {
	scalar.Function
	axis  mesh.TimeAxis
	nodes map[int][]piece
}

func (f timeBlend) NewEvaluator() scalar.Evaluator {
	return &timeBlender{f, newJetSum(f.Function)}
}

type timeBlender struct {
	timeBlend
	jetSum
}

func (e *timeBlender) Eval(args scalar.Args) *scalar.Jet {
	node, found := nodeAt(e.axis, args.T)
	if !found || e.nodes[node] == nil {
		return e.term.Eval(args)
	}
	clear(e.rows)
	for _, p := range e.nodes[node] {
		args.T = p.centroid[0]
		vec.Fill(&e.weight, p.share)
		e.add(args)
	}
	return &e.sum
}

// cellBlend blends places, in the cells that have pieces.
type cellBlend struct {
	scalar.Function
	axis  mesh.TimeAxis
	cells *mesh.Mesh
	nodes []*cutCells // nil where none is cut
}

// cutCells holds the pieces of a cell at pieces[place[cell]], which is nil unless it is cut.
type cutCells struct {
	place  []int32
	pieces [][]piece
}

func (f cellBlend) NewEvaluator() scalar.Evaluator {
	return &cellBlender{cellBlend: f, jetSum: newJetSum(f.Function)}
}

type cellBlender struct {
	cellBlend
	jetSum
	in []vec.Row
}

func (e *cellBlender) Eval(args scalar.Args) *scalar.Jet {
	node, found := nodeAt(e.axis, args.T)
	if !found || e.nodes[node] == nil {
		return e.term.Eval(args)
	}
	cuts, cells, terms := e.nodes[node], e.locate(args.In), 0
	for _, cell := range &cells {
		terms = max(terms, len(cuts.pieces[cuts.place[cell]]))
	}
	if terms == 0 {
		return e.term.Eval(args)
	}
	clear(e.rows)
	e.in = append(e.in[:0], args.In...)
	args.In = e.in
	vec.Fill(&e.weight, 1) // for the first term of a cell that is whole
	for k := range terms {
		for lane, cell := range &cells {
			if pieces := cuts.pieces[cuts.place[cell]]; k < len(pieces) {
				e.weight[lane] = pieces[k].share
				for j := range e.cells.Dim() {
					e.in[j][lane] = pieces[k].centroid[j]
				}
			}
		}
		e.add(args)
		clear(e.weight[:])
	}
	return &e.sum
}

// locate finds the cell of each point in a row.
func (f cellBlend) locate(x []vec.Row) (cells [vec.Width]int) {
	for j, count := range f.cells.Points {
		lo, _ := f.cells.Domain.Extent(j)
		perLength := 1 / f.cells.Width(j)
		for lane := range cells {
			cells[lane] = cells[lane]*count + max(0, min(int((x[j][lane]-lo)*perLength), count-1))
		}
	}
	return cells
}

// jetSum adds up weighted values of a function, with their derivatives.
type jetSum struct {
	term   scalar.Evaluator
	weight vec.Row
	sum    scalar.Jet
	rows   []vec.Row // those of the sum
}

func newJetSum(f scalar.Function) jetSum {
	gradient := len(f.Shape().Inputs)
	rows := vec.Rows(1 + gradient + len(f.Shape().Pairs))
	pointers := make([]*vec.Row, len(rows))
	for n := range rows {
		pointers[n] = &rows[n]
	}
	sum := scalar.Jet{Value: pointers[0], Gradient: pointers[1 : 1+gradient], Hessian: pointers[1+gradient:]}
	return jetSum{term: f.NewEvaluator(), sum: sum, rows: rows}
}

func (s *jetSum) add(args scalar.Args) {
	jet := s.term.Eval(args)
	vec.MulAdd(s.sum.Value, &s.weight, jet.Value, s.sum.Value)
	for n := 0; args.Order >= scalar.Gradient && n < len(s.sum.Gradient); n++ {
		vec.MulAdd(s.sum.Gradient[n], &s.weight, jet.Gradient[n], s.sum.Gradient[n])
	}
	for n := 0; args.Order == scalar.Hessian && n < len(s.sum.Hessian); n++ {
		vec.MulAdd(s.sum.Hessian[n], &s.weight, jet.Hessian[n], s.sum.Hessian[n])
	}
}
