package formula

import (
	"fmt"
	"slices"
)

// vector lowers a list of numbers. The old reading pads it with zeros at once.
func (l *lowering) vector(n *syntax) (operand, error) {
	switch {
	case len(n.operands) > l.scope.Dim:
		return nil, n.fail(fmt.Sprintf("a vector of %d numbers", len(n.operands)), fmt.Sprintf("the dimension is %d", l.scope.Dim))
	case len(n.operands) == 0 && !l.old:
		return nil, n.fail("an empty vector", "")
	}
	entries, err := l.expressions(n.operands)
	if err != nil {
		return nil, err
	}
	result := make(operand, len(entries))
	for j, entry := range entries {
		if len(entry) > 1 || n.operands[j].short {
			return nil, n.operands[j].fail("a vector inside a vector", "")
		}
		result[j] = entry[0]
	}
	if l.old {
		return l.padded(result), nil
	}
	n.short = len(result) < l.scope.Dim
	return result, nil
}

func (l *lowering) padded(short operand) operand {
	return slices.Concat(short, make(operand, l.scope.Dim-len(short)))
}

func isShort(n *syntax) bool { return n.short }

// isFull reports whether a value is a vector with an entry for each of several axes.
func (l *lowering) isFull(value operand) bool { return len(value) > 1 && len(value) == l.scope.Dim }

// align prepares the values of the operands that meet in n. If one is a full vector, it
// pads the short ones. Otherwise they must be of one length, and n is short too.
func (l *lowering) align(n *syntax, operands []*syntax, values []operand) error {
	full, length := slices.ContainsFunc(values, l.isFull), 0
	for i, value := range values {
		switch {
		case !operands[i].short:
		case full:
			values[i] = l.padded(value)
		case n.short && len(value) != length:
			return n.fail(fmt.Sprintf("%s joins vectors of %d and %d numbers", n.quoted(), length, len(value)), "give them one length")
		default:
			n.short, length = true, len(value)
		}
	}
	return nil
}
