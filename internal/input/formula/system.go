package formula

import "github.com/mfgtop/mfgtop/internal/numeric/scalar"

// System evaluates several formulas at once. It is immutable and safe for concurrent use.
type System struct{ programs [scalar.Hessian + 1]*program }

// Join puts formulas of the same variables into one graph, in which the subexpressions
// that they share are computed once. Their parameters may differ. Each was simplified and
// differentiated alone, so it keeps its Shape and its bits, but not the scales of ScaledTo.
func Join(formulas ...*Formula) *System {
	g := newGraph()
	var outputs [scalar.Hessian + 1][]output
	for _, f := range formulas {
		roots, gradients := g.include(f), len(f.shape.Inputs)
		outputs[scalar.Value] = append(outputs[scalar.Value], output{roots: roots[:1]})
		outputs[scalar.Gradient] = append(outputs[scalar.Gradient], output{roots: roots[:1+gradients], gradients: gradients})
		outputs[scalar.Hessian] = append(outputs[scalar.Hessian], output{roots: roots, gradients: gradients})
	}
	var s System
	for order := range outputs {
		s.programs[order] = assemble(g, outputs[order])
	}
	return &s
}

// include copies the nodes that a formula needs, and returns the copies of its roots.
func (g *graph) include(f *Formula) (roots []id) {
	needed, inValue := reach(f.nodes, f.roots...), reach(f.nodes, f.roots[0])
	copies := make([]id, len(needed))
	for i, n := range f.nodes[:len(needed)] {
		if !needed[i] {
			continue
		}
		n.a, n.b = copies[n.a], copies[n.b]
		switch n.op {
		case opUniform:
			n.index -= int32(f.scope.rows()) // its place in Args.Uniforms
		case opMul:
			n.a, n.b = min(n.a, n.b), max(n.a, n.b)
			n.chainRule = i >= len(inValue) || !inValue[i]
		}
		copies[i] = g.insert(n)
	}
	for _, root := range f.roots {
		roots = append(roots, copies[root])
	}
	return roots
}
