package formula

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Constant returns the value of a formula that uses no variable.
func (f *Formula) Constant() (float64, bool) {
	root := f.nodes[f.roots[0]]
	return root.c, root.op == opConstant
}

// Degree says how a formula depends on some of its variables.
type Degree uint8

// The first three are the degrees of a polynomial.
const (
	Independent Degree = iota
	Affine
	Quadratic
	General
)

// Degree tells whether the formula is affine or quadratic in the named variables
// together, with coefficients that may depend on the others in any way. Terms that
// cancel only once they are multiplied out still count, so it may be too high, but never too low.
func (f *Formula) Degree(names ...string) Degree {
	degrees := make([]Degree, f.roots[0]+1)
	for i, n := range f.nodes[:len(degrees)] {
		switch a, b := degrees[n.a], degrees[n.b]; {
		case slices.ContainsFunc(names, func(name string) bool { return f.scope.axis(n, name) >= 0 }):
			degrees[i] = Affine
		case n.op == opAdd, n.op == opAffine, n.op == opDiv && b == Independent, n.op == opIf && a == Independent:
			degrees[i] = max(a, b)
		case n.op == opMul:
			degrees[i] = min(a+b, General)
		case a+b != Independent && n.op != opRoundable: // opRoundable only chooses between two forms of one function
			degrees[i] = General
		}
	}
	return degrees[f.roots[0]]
}

// axis is the axis of the named variable that a node reads, or −1 if it is not that variable.
func (s Scope) axis(n node, name string) int {
	if n.op == opInput || n.op == opUniform {
		if v, first, ok := s.find(name); ok && first <= int(n.index) && int(n.index) < first+s.size(v) {
			return int(n.index) - first
		}
	}
	return -1
}

// Inertia returns m if the formula is exactly Σ m_j v_j²/2, for the named vector v
// and with every m_j positive, and otherwise nil. It carries weights from the root
// through sums and multiples, and they must all arrive at squares of v's axes.
func (f *Formula) Inertia(name string) []float64 {
	m, weight := make([]float64, f.scope.Dim), make([]float64, f.roots[0]+1)
	weight[f.roots[0]] = 1
	for i := f.roots[0]; i >= 0; i-- {
		n, w := f.nodes[i], weight[i]
		switch axis := f.scope.axis(f.nodes[n.a], name); {
		case w == 0:
		case n.op == opAffine && n.c == 0:
			weight[n.a] += w * n.s
		case n.op == opAdd:
			weight[n.a] += w
			weight[n.b] += w * n.s
		case n.op == opMul && n.a == n.b && axis >= 0:
			m[axis] += 2 * w
		default:
			return nil
		}
	}
	if slices.ContainsFunc(m, func(m float64) bool { return m <= 0 || !scalar.Finite(m) }) {
		return nil
	}
	return m
}
