// Package formula compiles the formulas of a problem file into functions with
// exact first and second derivatives.
//
// The text is scanned, parsed, and lowered into a graph in which equal
// subexpressions are one node. Derivatives are further nodes of that graph.
// The graphs of one or more formulas are then joined, and for each order of
// derivative the nodes that it needs become a straight-line program over rows of points.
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

var errTooLarge = fmt.Errorf("the formula is too large: with its derivatives it needs over %d operations", maxNodes)

// Formula is a compiled formula, and a scalar.Function.
type Formula struct {
	scope Scope
	shape scalar.Shape
	nodes []node
	roots []id    // the value, then the gradient, then the Hessian
	alone *System // has this formula as its only output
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
		// The limit on size applies to the formula as it is written.
		g, root, _ = build(text, scope)
		return finish(g, root, scope)
	}
	return f, err
}

func build(text string, scope Scope) (*graph, id, error) {
	l := lowering{graph: newGraph(), scope: scope, old: slices.Contains(scope.OldFormulas, text)}
	root, err := l.read(text)
	return l.graph, root, err
}

// read adds a formula to the graph.
func (l *lowering) read(text string) (id, error) {
	tokens, err := scan(text)
	if err != nil {
		return zero, err
	}
	l.markNegations(tokens)
	if !l.old {
		markDottedPowers(tokens)
		if err := checkSpaces(tokens); err != nil {
			return zero, err
		}
	}
	tree, err := parse(tokens)
	if err != nil {
		return zero, err
	}
	return l.scalar(tree)
}

// finish differentiates a node, and assembles its programs.
func finish(g *graph, root id, scope Scope) (*Formula, error) {
	shape, roots := differentiate(g, root, scope.maxGroup())
	if g.full() {
		return nil, errTooLarge
	}
	f := &Formula{scope: scope, shape: shape, nodes: g.nodes, roots: roots}
	f.alone = Join(f)
	return f, nil
}

// Shape says which derivatives can differ from zero. Its slices are read-only.
func (f *Formula) Shape() scalar.Shape { return f.shape }

// NewEvaluator returns scratch space for one goroutine.
func (f *Formula) NewEvaluator() scalar.Evaluator { return single{f.alone.NewEvaluator()} }

type single struct{ system *Evaluator }

func (e single) Eval(args scalar.Args) *scalar.Jet { return e.system.Eval(args)[0] }

// Fix returns the formula as a function of its first inputs, with the later rows
// at the given values, of which the last repeats. Its derivatives are given as 0.
func (f *Formula) Fix(inputs int, values ...float64) *Formula {
	kept, _ := slices.BinarySearch(f.shape.Inputs, inputs)
	fixed := *f
	fixed.shape.Inputs, fixed.shape.Pairs = f.shape.Inputs[:kept], nil
	fixed.nodes, fixed.roots = slices.Clone(f.nodes), append([]id{f.roots[0]}, make([]id, kept)...)
	for i, n := range f.nodes {
		if later := int(n.index) - inputs; n.op == opInput && later >= 0 {
			fixed.nodes[i] = node{op: opFill, c: values[min(later, len(values)-1)]}
		}
	}
	fixed.alone = Join(&fixed)
	return &fixed
}
