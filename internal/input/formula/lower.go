package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// operand is a number, as one node, or a vector, as one node for each axis.
type operand []id

// axis treats a number as the vector that has it on every axis.
func (o operand) axis(j int) id { return o[min(j, len(o)-1)] }

// lowering turns a syntax tree into nodes of a graph.
type lowering struct {
	*graph
	scope Scope
	// untaken is set in a branch that a constant condition rules out.
	untaken bool
	// respelt holds the parameters by their names in plain characters. It is made when first needed.
	respelt map[string]float64
}

// scalar lowers a whole formula, which must give one number.
func (l *lowering) scalar(tree *syntax) (id, error) {
	if l.scope.Dim < 1 {
		return zero, errors.New("a formula needs a dimension of at least 1")
	}
	result, err := l.expression(tree)
	if err != nil {
		return zero, err
	}
	if len(result) > 1 {
		return zero, fmt.Errorf("the formula gives a vector of %d numbers, not one; name the axes (x1, x2, …) or use norm2, dot or sum", len(result))
	}
	return result[0], nil
}

// expression lowers a tree, and refuses a result that is too much work or is known not to be finite.
func (l *lowering) expression(n *syntax) (operand, error) {
	result, err := l.unchecked(n)
	if err != nil {
		return nil, err
	}
	l.work += len(result)
	if l.full() {
		return nil, errTooLarge
	}
	for _, i := range result {
		if made := l.nodes[i]; !l.untaken && !(scalar.Finite(made.c) && scalar.Finite(made.s)) {
			return nil, n.fail(n.quoted()+" gives a value that is not finite", "")
		}
	}
	return result, nil
}

func (l *lowering) unchecked(n *syntax) (operand, error) {
	switch n.kind {
	case kindNumber:
		return operand{l.constant(n.value)}, nil
	case kindName:
		return l.name(n.token)
	case kindCall:
		return l.call(n.token, n.operands)
	case '[':
		return l.vector(n)
	case '&', '|', kindAnd, kindOr:
		return l.connective(n)
	case kindComparison:
		return l.comparison(n)
	case '*', '/', '^':
		return l.product(n)
	}
	if len(n.operands) == 2 {
		return l.terms(n)
	}
	a, err := l.expression(n.operands[0])
	switch {
	case err != nil || n.kind == '+':
		return a, err
	case n.kind == '-':
		return l.each(a, a, func(a, _ id) id { return l.scale(a, -1) }), nil
	}
	return l.each(a, a, func(a, _ id) id { return l.not(a) }), nil
}

func (l *lowering) expressions(list []*syntax) ([]operand, error) {
	results := make([]operand, len(list))
	for i, n := range list {
		var err error
		if results[i], err = l.expression(n); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// branch lowers an expression that is not used where the condition equals skipped. If the
// condition always does, it need not be finite, as in where(a > 0, 1/a, 0) for a parameter a = 0.
func (l *lowering) branch(n *syntax, condition operand, skipped id) (operand, error) {
	defer func(before bool) { l.untaken = before }(l.untaken)
	l.untaken = l.untaken || !slices.ContainsFunc(condition, func(c id) bool { return l.truth(c) != skipped })
	return l.expression(n)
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
func (l *lowering) terms(n *syntax) (operand, error) {
	var chain []*syntax
	for ; (n.kind == '+' || n.kind == '-') && len(n.operands) == 2; n = n.operands[0] {
		chain = append(chain, &syntax{token: n.token, operands: n.operands[1:]})
	}
	chain = append(chain, n)
	slices.Reverse(chain)
	list, err := l.expressions(chain)
	if err != nil {
		return nil, err
	}
	return l.combine(list, l.add), nil
}

func (l *lowering) product(n *syntax) (operand, error) {
	sides, err := l.expressions(n.operands)
	if err != nil {
		return nil, err
	}
	a, b := sides[0], sides[1]
	switch {
	case n.kind == '*':
		return l.each(a, b, l.mul), nil
	case n.kind == '^':
		return l.each(a, b, l.power), nil
	case slices.Contains(b, zero) && !l.untaken:
		return nil, n.fail("division by zero", "")
	}
	return l.each(a, b, l.div), nil
}

// comparison lowers a chain, which holds where each of its links does.
func (l *lowering) comparison(n *syntax) (operand, error) {
	sides, err := l.expressions(n.operands)
	if err != nil {
		return nil, err
	}
	links := make([]operand, len(n.links))
	for i, link := range n.links {
		links[i] = l.each(sides[i], sides[i+1], func(a, b id) id { return l.compare(link.text, a, b) })
	}
	return l.combine(links, l.and), nil
}

func (l *lowering) connective(n *syntax) (operand, error) {
	join, decisive := l.and, zero
	if n.kind == '|' || n.kind == kindOr {
		join, decisive = l.or, one
	}
	a, err := l.expression(n.operands[0])
	if err != nil {
		return nil, err
	}
	b, err := l.branch(n.operands[1], a, decisive)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(slices.Concat(a, b), func(i id) bool { return !l.traits[i].condition }) {
		return nil, n.fail(n.quoted()+" joins a number that is no condition", "MATLAB gives 1 or 0, and Python a number; compare it, as in a > 0")
	}
	return l.each(a, b, join), nil
}

// vector pads a list of numbers with zeros.
func (l *lowering) vector(n *syntax) (operand, error) {
	if len(n.operands) > l.scope.Dim {
		return nil, n.fail(fmt.Sprintf("a vector of %d numbers", len(n.operands)), fmt.Sprintf("the dimension is %d", l.scope.Dim))
	}
	entries, err := l.expressions(n.operands)
	if err != nil {
		return nil, err
	}
	result := make(operand, l.scope.Dim)
	for j, entry := range entries {
		if len(entry) > 1 {
			return nil, n.operands[j].fail("a vector inside a vector", "")
		}
		result[j] = entry[0]
	}
	return result, nil
}

func (l *lowering) call(t token, arguments []*syntax) (operand, error) {
	f, ok := lookUp(t.text)
	if !ok {
		return nil, l.unknownFunction(t)
	}
	if err := l.checkArguments(t, f, arguments); err != nil {
		return nil, err
	}
	_, member := splitModule(t.text)
	args := make([]operand, len(arguments))
	for i, argument := range arguments {
		var err error
		if member == "where" && i > 0 {
			args[i], err = l.branch(argument, args[0], []id{1: zero, 2: one}[i])
		} else {
			args[i], err = l.expression(argument)
		}
		if err != nil {
			return nil, err
		}
	}
	if f.most == anyNumber && len(args) == 1 && l.scope.Dim > 1 && len(args[0]) == 1 {
		return nil, t.fail(t.quoted()+" has nothing to compare", "give it several numbers, or a vector")
	}
	return f.build(l, args), nil
}

func (l *lowering) checkArguments(t token, f function, arguments []*syntax) error {
	module, member := splitModule(t.text)
	switch n := len(arguments); {
	case n < f.least || n > f.most:
		want := fmt.Sprintf("%d arguments", f.least)
		switch {
		case f.most == anyNumber:
			want = "arguments"
		case f.most == 1:
			want = "1 argument"
		case f.most > f.least:
			want = fmt.Sprintf("%d or %d arguments", f.least, f.most)
		}
		return t.fail(fmt.Sprintf("%s takes %s but has %d", t.quoted(), want, n), "")
	case f.most == anyNumber && module != "" && n > 1:
		return t.fail(t.quoted()+" has two readings", "MATLAB compares with its second argument, and NumPy takes it for an axis; write np."+member+"imum")
	case f.unpadded && arguments[0].kind == '[' && len(arguments[0].operands) < l.scope.Dim:
		return t.fail(t.quoted()+" has a vector shorter than the dimension", "the zeros that pad it would count")
	}
	return nil
}
