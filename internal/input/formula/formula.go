// Package formula compiles the formulas of a problem file into functions with
// exact first and second derivatives.
//
// The text is scanned, parsed, and lowered into a graph in which equal
// subexpressions are one node. Derivatives are further nodes of that graph.
// For each order of derivative, the nodes it needs become a straight-line
// program over rows of points.
package formula

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Limits on a formula, which are checked before it is parsed.
const (
	// MaxLength is the most characters in a formula.
	MaxLength = 100_000
	// MaxDepth is the deepest nesting of brackets, signs and powers.
	MaxDepth = 500
)

// Scope says which names a formula may use.
type Scope struct {
	// Dim is the number of axes of x, which are inputs 0 to Dim-1.
	Dim int
	// Second is "", or the name of a second vector, "v" or "y", whose axes
	// are inputs Dim to 2·Dim-1.
	Second string
	// Time allows t.
	Time bool
	// Densities name the inputs after the axes of x, where there is no Second. A
	// parameter wins over them. If there are any, derivatives by x are given as 0, and
	// all mixed ones by densities are listed.
	Densities []string
	// Periodic reduces x, and y, to [0, 1) first.
	Periodic bool
	// Parameters are named constants. They win over d and e.
	Parameters map[string]float64
}

// Formula is a compiled formula, and a scalar.Function.
type Formula struct {
	shape    scalar.Shape
	programs [scalar.Hessian + 1]*program
	root     node
	inertia  []float64
}

// Compile turns text into a Formula. An error is one short line that is safe
// to print, with the cause and the place in the text.
func Compile(text string, scope Scope) (*Formula, error) {
	g, root, err := build(text, scope)
	if err != nil {
		return nil, err
	}
	exposed := exposeCorners(g, root)
	f, err := finish(g, exposed, scope)
	if err != nil && exposed != root {
		// The limit is on the formula as it is written.
		g, root, _ = build(text, scope)
		return finish(g, root, scope)
	}
	return f, err
}

func build(text string, scope Scope) (*graph, id, error) {
	tokens, err := scan(text)
	if err != nil {
		return nil, zero, err
	}
	tree, err := parse(tokens, scope)
	if err != nil {
		return nil, zero, err
	}
	g := newGraph()
	root, err := lower(g, tree, scope)
	return g, root, err
}

// finish differentiates a node, and assembles its programs.
func finish(g *graph, root id, scope Scope) (*Formula, error) {
	f := &Formula{root: g.nodes[root], inertia: inertia(g, root, scope)}
	shape, gradient, hessian := differentiate(g, root, scalar.MaxGroup+len(scope.Densities))
	if g.full() {
		return nil, errTooLarge
	}
	if len(scope.Densities) > 0 {
		for n, input := range shape.Inputs {
			if input < scope.Dim {
				gradient[n] = zero
			}
		}
		for n, pair := range shape.Pairs {
			if pair[0] < scope.Dim {
				hessian[n] = zero
			}
		}
	}
	f.shape = shape
	f.programs[scalar.Value] = assemble(g, root, nil, nil)
	f.programs[scalar.Gradient] = assemble(g, root, gradient, nil)
	f.programs[scalar.Hessian] = assemble(g, root, gradient, hessian)
	return f, nil
}

var errTooLarge = fmt.Errorf("the formula is too large: with its derivatives it needs over %d operations", maxNodes)

// Shape says which derivatives can differ from zero. Its slices are read-only.
func (f *Formula) Shape() scalar.Shape { return f.shape }

// NewEvaluator returns scratch space for one goroutine.
func (f *Formula) NewEvaluator() scalar.Evaluator { return &evaluator{formula: f} }

// Constant returns the value of a formula that uses no variable.
func (f *Formula) Constant() (float64, bool) {
	if f.root.op != opConstant {
		return 0, false
	}
	return f.root.c, true
}

// Inertia returns m if the formula is exactly Σ m_j v_j²/2 with every m_j
// positive, and otherwise nil.
func (f *Formula) Inertia() []float64 { return slices.Clone(f.inertia) }

// inertia pushes weights down from the root through sums and multiples, and
// expects them all to arrive at squares of velocities.
func inertia(g *graph, root id, scope Scope) []float64 {
	if scope.Second != "v" {
		return nil
	}
	m := make([]float64, scope.Dim)
	weight := make([]float64, root+1)
	weight[root] = 1
	for i := root; i >= 0; i-- {
		n, w := g.nodes[i], weight[i]
		switch base := g.nodes[n.a]; {
		case w == 0:
		case n.op == opAffine && n.c == 0:
			weight[n.a] += w * n.s
		case n.op == opAdd:
			weight[n.a] += w
			weight[n.b] += w * n.s
		case n.op == opMul && n.a == n.b && base.op == opInput && int(base.index) >= scope.Dim:
			m[int(base.index)-scope.Dim] += 2 * w
		default:
			return nil
		}
	}
	if slices.ContainsFunc(m, func(m float64) bool { return m <= 0 || !scalar.Finite(m) }) {
		return nil
	}
	return m
}
