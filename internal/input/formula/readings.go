package formula

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// checkReadings refuses an operator, just parsed, that both MATLAB and Python
// can evaluate, but that they group differently.
func checkReadings(n *syntax) error {
	first, last := n.operands[0], n.operands[len(n.operands)-1]
	switch n.kind {
	case '^':
		// A tower without .^ has always been read from the right.
		for last.bare('+', '-') {
			last = last.operands[0]
		}
		if last.bare('^') && (n.text == ".^" || last.text == ".^") {
			return twoReadings(n.token, "(a^b)^c", "a^(b^c)")
		}
	case '&', '|':
		// Python binds these before comparisons. It cannot apply them to real
		// numbers, though, so x > 0.3 & x < 0.6 has only MATLAB's reading.
		before, comparedBefore := nearest(first, false)
		after, comparedAfter := nearest(last, true)
		if (comparedBefore || comparedAfter) && whole(before) && whole(after) {
			if comparedBefore {
				return twoReadings(n.token, "(a < b) "+n.text+" c", "a < (b "+n.text+" c)")
			}
			return twoReadings(n.token, "a "+n.text+" (b < c)", "(a "+n.text+" b) < c")
		}
	case kindComparison:
		if k := len(n.links); k > 1 && (testsEquality(n.links[k-2]) || testsEquality(n.links[k-1])) {
			p, q := n.links[k-2].text, n.links[k-1].text
			return twoReadings(n.links[k-1], "(a "+p+" b) "+q+" c", "a "+p+" b and b "+q+" c")
		}
		if sign := leftmost(first); sign.bare('~') && !sign.operands[0].bracketed {
			return sign.fail(sign.quoted()+" has two readings", fmt.Sprintf("write (%[1]sa) %[2]s b, as MATLAB reads it, or %[1]s(a %[2]s b), as Python reads not", sign.text, n.text))
		}
	case kindNot:
		// MATLAB's not is a function, which ends with its bracket.
		if start := leftmost(first); start != first && start.bracketed {
			return twoReadings(n.token, "(not(a)) "+first.text+" b", "not (a "+first.text+" b)")
		}
	}
	return nil
}

// markDottedPowers gives the point in 2.^3 to the operator, as MATLAB does.
func markDottedPowers(tokens []token) {
	for i := 1; i < len(tokens); i++ {
		if t := &tokens[i]; t.text == "^" && !t.spaced && strings.HasSuffix(tokens[i-1].text, ".") {
			t.text, t.at = ".^", t.at-1
		}
	}
}

// checkSpaces refuses a space directly inside square brackets at which MATLAB begins another entry.
func checkSpaces(tokens []token) error {
	var open []byte
	for i, t := range tokens {
		if t.spaced && len(open) > 0 && open[len(open)-1] == '[' && endsOperand(tokens[i-1]) {
			before := tokens[i-1]
			switch {
			case (t.kind == '+' || t.kind == '-') && i+1 < len(tokens) && !tokens[i+1].spaced:
				return twoReadings(t, "[a, "+t.text+"b] with a comma", "[a "+t.text+" b]")
			case isFunction(before.text), t.text == "if": // the parser knows better
			case slices.Contains([]byte{kindNumber, kindName, '(', '[', '~'}, t.kind):
				return t.fail("only a space between "+before.quoted()+" and "+t.quoted(), commaAdvice+", or write [a*b] for one entry")
			}
		}
		switch {
		case t.kind == '(' || t.kind == '[':
			open = append(open, t.kind)
		case (t.kind == ')' || t.kind == ']') && len(open) > 0:
			open = open[:len(open)-1]
		}
	}
	return nil
}

var quotedText = regexp.MustCompile(`"[^"]*"|'[^']*'`)

// CheckList refuses a typed list, with or without its brackets, in which spaces seem to
// separate the entries. It leaves every other fault to whatever reads the entries.
func CheckList(typed string) error {
	// An entry in quotes is one formula, so a number of its length can stand for it.
	tokens, err := scan(quotedText.ReplaceAllStringFunc(typed, func(entry string) string {
		return strings.Repeat("0", utf8.RuneCountInString(entry))
	}))
	if err != nil {
		return nil
	}
	new(lowering).markNegations(tokens)
	return checkSpaces(append([]token{{kind: '['}}, tokens...))
}

func twoReadings(t token, matlab, python string) error {
	return t.fail(t.quoted()+" has two readings", "write "+matlab+" for MATLAB's, or "+python+" for Python's")
}

func testsEquality(t token) bool { return slices.Contains([]string{"==", "!=", "~=", "≠"}, t.text) }

// leftmost is the operand with which the syntax begins.
func leftmost(n *syntax) *syntax {
	for !n.bracketed && len(n.links) > 0 {
		n = n.operands[0]
	}
	return n
}

// nearest descends through conditions without brackets to their first or last
// operand, and says whether that operand is one side of a comparison.
func nearest(n *syntax, first bool) (_ *syntax, compared bool) {
	for n.bare('&', '|', kindComparison) {
		compared = n.kind == kindComparison
		if first {
			n = n.operands[0]
		} else {
			n = n.operands[len(n.operands)-1]
		}
	}
	return n, compared
}

// whole reports whether Python takes the syntax for an integer or a condition.
func whole(n *syntax) bool {
	for (n.kind == '-' || n.kind == '+') && len(n.operands) == 1 {
		n = n.operands[0]
	}
	if n.kind == kindNumber {
		return !strings.ContainsAny(n.text, ".eE")
	}
	return slices.Contains([]byte{kindComparison, '&', '|', '~', kindAnd, kindOr, kindNot}, n.kind)
}
