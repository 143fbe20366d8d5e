package formula

import (
	"slices"
	"strings"
)

// Corrected says how a formula's reading differs from that of stored formats 1 and 2,
// or returns "" if they agree. That old reading takes [a -b] for one entry and 2.^3.^2
// from the right, pads every short vector at once, and rounds mod, log2, log10, mean
// and the powers of a whole number.
func Corrected(text string, dim int, parameters map[string]float64) string {
	// In one graph, equal readings are one node.
	now := anyFormula(text, dim, parameters)
	root, err := now.read(text)
	before := lowering{graph: now.graph, scope: now.scope, old: true}
	before.work = 0
	oldRoot, oldErr := before.read(text)
	switch {
	case err != nil && oldErr == nil:
		return "a new run refuses it: " + err.Error()
	case err == nil && (oldErr != nil || root != oldRoot):
		return "a new run pads a short vector only where it meets a full one, and has exact functions of whole numbers"
	}
	return ""
}

// anyFormula prepares to read a text with the variables of all keys.
func anyFormula(text string, dim int, parameters map[string]float64) *lowering {
	variables := []Variable{{Name: "x", Vector: true}, {Name: "y", Vector: true}, {Name: "v", Vector: true}, {Name: "t"}}
	tokens, _ := scan(text)
	for _, t := range tokens {
		if density := (Variable{Name: t.text}); isDensity(t.text) && !slices.Contains(variables, density) {
			variables = append(variables, density)
		}
	}
	return &lowering{graph: newGraph(), scope: Scope{Dim: dim, Variables: variables, Parameters: parameters}}
}

func isDensity(name string) bool { return name == "m" || strings.HasPrefix(name, "m_") }

// CrowdMeanWarning warns of a mean or a sum that seems meant to be over the crowd, or returns "".
func CrowdMeanWarning(text string, dim int, parameters map[string]float64) string {
	if plainText := strings.Map(plain, text); !strings.Contains(plainText, "mean") && !strings.Contains(plainText, "sum") {
		return ""
	}
	l := anyFormula(text, dim, parameters)
	if _, err := l.read(text); err != nil || l.crowdMean == nil {
		return ""
	}
	return l.crowdMean.fail(l.crowdMean.quoted(), "").Error() + " is over the axes, not over the crowd; for that, use a kernel: " +
		`features = ["x1"] with matrix = [[c]] costs c*x1 times the crowd's mean of x1`
}

// calls reports whether the syntax is a call of a function of one argument.
func (n *syntax) calls(function string) bool {
	_, member := splitModule(n.text)
	return n.kind == kindCall && member == function && len(n.operands) == 1
}

// noteAverage notes a mean or a sum of a density, or of a single number. It passes
// over sum(f(x)) in one dimension, which is how a formula is written for any dimension.
func (l *lowering) noteAverage(call *syntax, value operand) {
	if l.crowdMean != nil || !call.calls("mean") && !call.calls("sum") {
		return
	}
	argument := call.operands[0]
	density := l.mentions(argument, func(v Variable) bool { return isDensity(v.Name) })
	vector := l.mentions(argument, func(v Variable) bool { return v.Vector })
	single := len(value) == 1 && l.traits[value[0]].varying && argument.kind != '['
	if density && vector || single && (!vector || call.calls("mean")) {
		l.crowdMean = call
	}
}

// noteDeviation notes a difference such as x - mean(x) or mean(x) - x1.
func (l *lowering) noteDeviation(n *syntax) {
	for i, call := range n.operands {
		if l.crowdMean != nil || n.kind != '-' || !call.calls("mean") {
			continue
		}
		if other, name := n.operands[1-i], call.operands[0]; other.kind == kindName && axisPattern.FindStringSubmatch(other.text)[1] == name.text {
			l.crowdMean = call
		}
	}
}

// mentions reports whether the syntax names a whole variable that passes a test.
func (l *lowering) mentions(n *syntax, test func(Variable) bool) bool {
	if n.kind != kindName {
		return slices.ContainsFunc(n.operands, func(operand *syntax) bool { return l.mentions(operand, test) })
	}
	_, hidden := l.parameter(n.text)
	v, _, ok := l.scope.find(n.text)
	return ok && !hidden && test(v)
}
