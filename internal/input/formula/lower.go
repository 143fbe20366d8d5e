package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// operand is a number, as one node, or a vector, as one node for each axis.
type operand []id

// axis treats a number as the vector that has it on every axis.
func (o operand) axis(j int) id { return o[min(j, len(o)-1)] }

// lowering turns a syntax tree into nodes of a graph.
type lowering struct {
	*graph
	scope  Scope
	tokens []token
	// respelt holds the parameters by their plain names, once one is missed.
	respelt map[string]float64
}

func lower(g *graph, tree ast.Node, tokens []token, scope Scope) (id, error) {
	if scope.Dim < 1 {
		return zero, errors.New("a formula needs a dimension of at least 1")
	}
	l := lowering{graph: g, scope: scope, tokens: tokens}
	result, err := l.expression(tree)
	if err != nil {
		return zero, err
	}
	if len(result) > 1 {
		return zero, fmt.Errorf("the formula gives a vector of %d numbers, not one; name the axes (x1, x2, …) or use norm2, dot or sum", len(result))
	}
	return result[0], nil
}

func (l *lowering) token(n ast.Node) token { return tokenAt(l.tokens, n.Location()) }

func (l *lowering) expression(n ast.Node) (operand, error) {
	result, err := l.unchecked(n)
	if err != nil {
		return nil, err
	}
	return result, l.check(result, l.token(n))
}

// check refuses a result that is known not to be finite, or is too much work.
func (l *lowering) check(result operand, t token) error {
	l.work += len(result)
	if l.full() {
		return errTooLarge
	}
	for _, i := range result {
		if n := l.nodes[i]; !scalar.Finite(n.c) || !scalar.Finite(n.s) {
			return t.fail(t.quoted()+" gives a value that is not finite", "")
		}
	}
	return nil
}

func (l *lowering) unchecked(n ast.Node) (operand, error) {
	t := l.token(n)
	switch n := n.(type) {
	case *ast.IntegerNode:
		return operand{l.constant(t.value)}, nil
	case *ast.IdentifierNode:
		return l.name(t)
	case *ast.UnaryNode:
		a, err := l.expression(n.Node)
		if err != nil || t.kind == '+' {
			return a, err
		}
		return l.each(a, a, func(a, _ id) id { return l.scale(a, -1) }), nil
	case *ast.BinaryNode:
		if t.kind == '+' || t.kind == '-' {
			return l.terms(n)
		}
		return l.binary(n)
	case *ast.ArrayNode:
		return l.vector(n)
	case *ast.CallNode:
		return l.call(t, n.Arguments)
	}
	return nil, t.fail("unexpected "+t.quoted(), "")
}

func (l *lowering) expressions(list []ast.Node) ([]operand, error) {
	results := make([]operand, len(list))
	for i, n := range list {
		var err error
		if results[i], err = l.expression(n); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// each applies f axis by axis.
func (l *lowering) each(a, b operand, f func(a, b id) id) operand {
	result := make(operand, max(len(a), len(b)))
	for j := 0; j < len(result) && !l.full(); j++ {
		result[j] = f(a.axis(j), b.axis(j))
	}
	return result
}

// combine joins operands axis by axis with an associative f.
func (l *lowering) combine(list []operand, f func(a, b id) id) operand {
	return fold(list, func(a, b operand) operand { return l.each(a, b, f) })
}

// fold joins a list with an associative f. A long list becomes a balanced
// tree, so that few nodes depend on any one input.
func fold[T any](list []T, f func(a, b T) T) T {
	if half := len(list) / 2; half > 4 {
		return f(fold(list[:half], f), fold(list[half:], f))
	}
	result := list[0]
	for _, next := range list[1:] {
		result = f(result, next)
	}
	return result
}

// terms lowers a whole chain of additions and subtractions.
func (l *lowering) terms(last *ast.BinaryNode) (operand, error) {
	var chain []ast.Node
	var rest ast.Node = last
	for {
		n, ok := rest.(*ast.BinaryNode)
		if !ok || n.Operator != "+" && n.Operator != "-" {
			break
		}
		signed := &ast.UnaryNode{Operator: n.Operator, Node: n.Right}
		signed.SetLocation(n.Location())
		chain, rest = append(chain, signed), n.Left
	}
	chain = append(chain, rest)
	slices.Reverse(chain)
	list, err := l.expressions(chain)
	if err != nil {
		return nil, err
	}
	return l.combine(list, l.add), nil
}

func (l *lowering) binary(n *ast.BinaryNode) (operand, error) {
	sides, err := l.expressions([]ast.Node{n.Left, n.Right})
	if err != nil {
		return nil, err
	}
	a, b := sides[0], sides[1]
	switch t := l.token(n); {
	case t.kind == '*':
		return l.each(a, b, l.mul), nil
	case t.kind == '^':
		return l.each(a, b, l.power), nil
	case slices.Contains(b, zero):
		return nil, t.fail("division by zero", "")
	}
	return l.each(a, b, l.div), nil
}

// vector pads a list of numbers with zeros.
func (l *lowering) vector(n *ast.ArrayNode) (operand, error) {
	if len(n.Nodes) > l.scope.Dim {
		return nil, l.token(n).fail(fmt.Sprintf("a vector of %d numbers", len(n.Nodes)), fmt.Sprintf("the dimension is %d", l.scope.Dim))
	}
	entries, err := l.expressions(n.Nodes)
	if err != nil {
		return nil, err
	}
	result := make(operand, l.scope.Dim)
	for j, entry := range entries {
		if len(entry) > 1 {
			return nil, l.token(n.Nodes[j]).fail("a vector inside a vector", "")
		}
		result[j] = entry[0]
	}
	return result, nil
}

func (l *lowering) call(t token, arguments []ast.Node) (operand, error) {
	f, ok := functions[t.text]
	if !ok {
		return nil, l.unknownFunction(t)
	}
	if n := len(arguments); n == 0 || f.arity != anyArity && n != f.arity {
		want := [...]string{anyArity: "arguments", 1: "1 argument", 2: "2 arguments"}[f.arity]
		return nil, t.fail(fmt.Sprintf("%s takes %s but has %d", t.quoted(), want, n), "")
	}
	args, err := l.expressions(arguments)
	if err != nil {
		return nil, err
	}
	if f.arity == anyArity && len(args) == 1 && l.scope.Dim > 1 && len(args[0]) == 1 {
		return nil, t.fail(t.quoted()+" has nothing to compare", "give it several numbers, or a vector")
	}
	return f.build(l, args), nil
}
