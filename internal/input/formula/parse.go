package formula

import (
	"errors"
	"fmt"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// parse hands the parser only the kind of each token, followed by a space. So
// none of its own keywords, comments and integer limits apply to a formula,
// and half of a place in its tree is an index into tokens.
func parse(tokens []token) (ast.Node, error) {
	if err := checkNesting(tokens); err != nil {
		return nil, err
	}
	outline := make([]byte, 0, 2*len(tokens))
	for i, t := range tokens {
		if i > 0 {
			if err := checkNeighbours(tokens[i-1], t); err != nil {
				return nil, err
			}
		}
		outline = append(outline, t.kind, ' ')
	}
	if last := tokens[len(tokens)-1]; !endsOperand(last) {
		return nil, last.fail("nothing follows "+last.quoted(), "")
	}
	tree, err := parser.ParseWithConfig(string(outline), &conf.Config{})
	if place, ok := errors.AsType[*file.Error](err); ok {
		t := tokenAt(tokens, place.Location)
		if t.kind == ',' {
			return nil, t.fail(`unexpected ","`, "decimals take a point, and a vector takes square brackets")
		}
		return nil, t.fail("unexpected "+t.quoted(), "")
	}
	return tree.Node, err
}

func tokenAt(tokens []token, place file.Location) token {
	return tokens[min(place.From/2, len(tokens)-1)]
}

func endsOperand(t token) bool {
	return t.kind == kindNumber || t.kind == kindName || t.kind == ')' || t.kind == ']'
}

// checkNeighbours refuses two operands with no operator between them.
func checkNeighbours(before, t token) error {
	operand := t.kind == kindNumber || t.kind == kindName
	switch {
	case !endsOperand(before):
	case t.kind == '[':
		return t.fail(`unexpected "["`, "axes are written x1, x2, …, and functions take round brackets")
	case operand && before.kind == kindName && isFunction(before.text):
		return needsBrackets(before)
	case operand, t.kind == '(' && before.kind != kindName:
		return t.fail("no operator between "+before.quoted()+" and "+t.quoted(), "write * to multiply")
	}
	return nil
}

func needsBrackets(t token) error {
	return t.fail("the function "+t.quoted()+" has no brackets", "write "+t.text+"(…)")
}

// checkNesting matches the brackets, and bounds how deep the parser recurses:
// once for each open bracket, and for each sign or power in a row.
func checkNesting(tokens []token) error {
	type bracket struct {
		token
		base, depth int // outside it
	}
	var open []bracket
	base, depth := 0, 0
	for i, t := range tokens {
		switch t.kind {
		case '(', '[':
			open = append(open, bracket{t, base, depth})
			depth++
			base = depth
		case ')', ']':
			if len(open) == 0 || (open[len(open)-1].kind == '(') != (t.kind == ')') {
				return t.fail("unmatched "+t.quoted(), "")
			}
			last := open[len(open)-1]
			open, base, depth = open[:len(open)-1], last.base, last.depth
		case '^':
			depth++
		case '+', '-', '*', '/', ',':
			if i > 0 && endsOperand(tokens[i-1]) {
				depth = base
			} else {
				depth++
			}
		}
		if depth > MaxDepth {
			return t.fail("the formula is nested too deeply", fmt.Sprintf("the limit is %d levels", MaxDepth))
		}
	}
	if len(open) > 0 {
		last := open[len(open)-1]
		return last.fail("unclosed "+last.quoted(), "")
	}
	return nil
}
