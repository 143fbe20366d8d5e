package formula

import (
	"fmt"
	"slices"
)

// kindCall is the kind of a function's name, with its arguments as operands.
const kindCall = 'f'

// syntax is a token with its operands: one for a sign, two for an operator, and
// any number for a call, a vector or a chain of comparisons.
type syntax struct {
	token
	operands  []*syntax
	links     []token // the operators of a chain
	bracketed bool
	// short is set by lowering, if the value is a vector with fewer entries than the dimension.
	short bool
}

// How tightly operators bind. The order is MATLAB's, with not where Python has it.
const (
	levelOr = iota + 1
	levelAnd
	levelNot
	levelBar
	levelAmpersand
	levelComparison
	levelSum
	levelProduct
	levelSign
	levelPower
)

// levels holds those of the operators that stand between operands.
var levels = map[byte]int{
	kindOr: levelOr, kindAnd: levelAnd, '|': levelBar, '&': levelAmpersand, kindComparison: levelComparison,
	'+': levelSum, '-': levelSum, '*': levelProduct, '/': levelProduct, '^': levelPower,
}

// parser works by precedence climbing. Its tokens end with one of kind 0.
type parser struct{ rest []token }

func parse(tokens []token) (*syntax, error) {
	if err := checkNesting(tokens); err != nil {
		return nil, err
	}
	for i := 1; i < len(tokens); i++ {
		if err := checkNeighbours(tokens[i-1], tokens[i], tokens[i+1:]); err != nil {
			return nil, err
		}
	}
	if last := tokens[len(tokens)-1]; last.kind == '|' || last.text == "||" {
		return nil, unexpected(last)
	} else if !endsOperand(last) {
		return nil, last.fail("nothing follows "+last.quoted(), "")
	}
	p := parser{append(tokens, token{})}
	tree, err := p.expression(levelOr)
	if err == nil && len(p.rest) > 1 {
		err = unexpected(p.next())
	}
	return tree, err
}

// markNegations finds each "not" that is Python's operator. After an operator that
// binds more tightly, it can only be MATLAB's function.
func (l *lowering) markNegations(tokens []token) {
	for i, t := range tokens {
		tight := i > 0 && (levels[tokens[i-1].kind] > levelNot || tokens[i-1].kind == '~')
		called := i+1 < len(tokens) && tokens[i+1].kind == '('
		if t.text != "not" || tight && called {
			continue
		}
		if _, isParameter := l.parameter(t.text); !isParameter {
			tokens[i].kind = kindNot
		}
	}
}

func (p *parser) next() token {
	t := p.rest[0]
	p.rest = p.rest[1:]
	return t
}

func unexpected(t token) error {
	return t.fail("unexpected "+t.quoted(), map[byte]string{
		',': "decimals take a point, and a vector takes square brackets", '|': "write abs(…) for a size",
		kindOr: "write norm(…) for a length", kindNot: "write not(…)",
	}[t.kind])
}

// expression reads operands for as long as their operators bind at least as tightly as level.
func (p *parser) expression(level int) (*syntax, error) {
	left, err := p.operand(level)
	for err == nil && levels[p.rest[0].kind] >= level {
		t := p.next()
		inner := levels[t.kind] + 1
		if t.kind == '^' {
			inner = levelPower // it groups from the right
		}
		var right *syntax
		if right, err = p.expression(inner); err != nil {
			break
		}
		if t.kind != kindComparison || !left.bare(kindComparison) {
			left = &syntax{token: t, operands: []*syntax{left}}
		}
		left.operands, left.links = append(left.operands, right), append(left.links, t)
		err = checkReadings(left)
	}
	return left, err
}

// bare reports whether the syntax is of one of the kinds, and has no brackets of its own.
func (n *syntax) bare(kinds ...byte) bool { return !n.bracketed && slices.Contains(kinds, n.kind) }

func (p *parser) operand(level int) (n *syntax, err error) {
	n = &syntax{token: p.next()}
	switch {
	case n.kind == kindName && p.rest[0].kind == '(':
		p.next()
		n.kind = kindCall
		n.operands, err = p.list(')')
	case n.kind == kindName, n.kind == kindNumber:
	case n.kind == '[':
		n.operands, err = p.list(']')
	case n.kind == '(':
		if n, err = p.expression(levelOr); err != nil {
			return nil, err
		}
		n.bracketed = true
		if p.rest[0].kind != ')' {
			return nil, unexpected(p.next())
		}
		p.next()
	case n.kind == '+', n.kind == '-', n.kind == '~':
		n.operands = make([]*syntax, 1)
		n.operands[0], err = p.expression(levelSign)
	case n.kind == kindNot && level <= levelNot:
		n.operands = make([]*syntax, 1)
		if n.operands[0], err = p.expression(levelNot); err == nil {
			err = checkReadings(n)
		}
	default:
		err = unexpected(n.token)
	}
	return n, err
}

// list reads up to a closing bracket, which a comma may precede.
func (p *parser) list(closing byte) ([]*syntax, error) {
	var entries []*syntax
	for p.rest[0].kind != closing {
		entry, err := p.expression(levelOr)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
		if p.rest[0].kind == closing {
			break
		}
		if t := p.next(); t.kind != ',' {
			return nil, unexpected(t)
		}
	}
	p.next()
	return entries, nil
}

func endsOperand(t token) bool {
	return t.kind == kindNumber || t.kind == kindName || t.kind == ')' || t.kind == ']'
}

// checkNeighbours refuses two operands with no operator between them.
func checkNeighbours(before, t token, rest []token) error {
	operand := t.kind == kindNumber || t.kind == kindName
	switch {
	case !endsOperand(before):
	case t.kind == '[' && slices.Contains([]string{"x", "y", "v"}, before.text) && len(rest) > 1 && isIndex(rest[0]) && rest[1].kind == ']':
		return t.fail(`unexpected "["`, fmt.Sprintf("%s, so write %s%g for Python's %[2]s[%[4]s]", axisAdvice, before.text, rest[0].value+1, rest[0].text))
	case t.kind == '[':
		return t.fail(`unexpected "["`, axisAdvice+", and functions take round brackets")
	case t.text == "if":
		return t.fail(`unexpected "if"`, whereAdvice)
	case operand && before.kind == kindName && isFunction(before.text):
		return needsBrackets(before)
	case operand, t.kind == '(' && before.kind != kindName:
		return t.fail("no operator between "+before.quoted()+" and "+t.quoted(), "write * to multiply")
	}
	return nil
}

// isIndex reports whether a token is a number that could count axes.
func isIndex(t token) bool {
	return t.kind == kindNumber && isWhole(t.value) && t.value < maxNodes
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
		case '^', '~', kindNot:
			depth++
		case kindName, kindNumber:
		default:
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
