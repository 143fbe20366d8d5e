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
	// old asks for the reading of stored formats 1 and 2: see Corrected.
	old bool
	// crowdMean is the first call that seems to mean an average over the crowd.
	crowdMean *syntax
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
	if len(result) > 1 || tree.short {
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
		return l.call(n)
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
	n.short = n.operands[0].short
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

// operands lowers and aligns those of an operator.
func (l *lowering) operands(n *syntax) ([]operand, error) {
	values, err := l.expressions(n.operands)
	if err != nil {
		return nil, err
	}
	return values, l.align(n, n.operands, values)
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
func (l *lowering) terms(sum *syntax) (operand, error) {
	var chain []*syntax
	n := sum
	for ; (n.kind == '+' || n.kind == '-') && len(n.operands) == 2; n = n.operands[0] {
		chain = append(chain, &syntax{token: n.token, operands: n.operands[1:]})
		l.noteDeviation(n)
	}
	chain = append(chain, n)
	slices.Reverse(chain)
	list, err := l.expressions(chain)
	if err != nil {
		return nil, err
	}
	// The terms before the first full vector are added up before they meet it.
	if first := slices.IndexFunc(list, l.isFull); first > 0 && slices.ContainsFunc(chain[:first], isShort) {
		head := &syntax{token: sum.token}
		if err := l.align(head, chain[:first], list[:first]); err != nil {
			return nil, err
		}
		chain, list = slices.Replace(chain, 0, first, head), slices.Replace(list, 0, first, l.combine(list[:first], l.add))
	}
	if err := l.align(sum, chain, list); err != nil {
		return nil, err
	}
	return l.combine(list, l.add), nil
}

func (l *lowering) product(n *syntax) (operand, error) {
	sides, err := l.operands(n)
	if err != nil {
		return nil, err
	}
	a, b := sides[0], sides[1]
	switch {
	case n.kind == '*':
		return l.each(a, b, l.mul), nil
	case n.kind == '^':
		return l.each(a, b, l.pow), nil
	case slices.Contains(b, zero) && !l.untaken:
		return nil, n.fail("division by zero", "")
	}
	return l.each(a, b, l.div), nil
}

// comparison lowers a chain, which holds where each of its links does.
func (l *lowering) comparison(n *syntax) (operand, error) {
	sides, err := l.operands(n)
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
	sides := []operand{a, b}
	if err := l.align(n, n.operands, sides); err != nil {
		return nil, err
	}
	return l.combine(sides, join), nil
}

func (l *lowering) call(n *syntax) (operand, error) {
	t, arguments := n.token, n.operands
	f, ok := lookUp(t.text)
	if !ok {
		return nil, l.unknownFunction(n)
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
	if f.most == anyNumber && len(args) == 1 && l.scope.Dim > 1 && len(args[0]) == 1 && !arguments[0].short {
		return nil, t.fail(t.quoted()+" has nothing to compare", "give it several numbers, or a vector")
	}
	if err := l.align(n, arguments, args); err != nil {
		return nil, err
	}
	if f.reduces || f.most == anyNumber && len(args) == 1 {
		n.short = false
	}
	l.noteAverage(n, args[0])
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
	case l.old && f.unpadded && arguments[0].kind == '[' && len(arguments[0].operands) < l.scope.Dim:
		return t.fail(t.quoted()+" has a vector shorter than the dimension", "the zeros that pad it would count")
	}
	return nil
}
