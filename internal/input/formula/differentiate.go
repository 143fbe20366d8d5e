package formula

import (
	"cmp"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// differentiate adds the derivatives of root to the graph, in forward mode over
// reverse mode (Griewank and Walther, Evaluating Derivatives, 2008). One backward
// sweep gives the gradient. Each input then has a forward sweep over the gradient,
// which visits only what that input can reach. Of a group of more than maxGroup
// inputs it gives no mixed derivatives.
func differentiate(g *graph, root id, maxGroup int) (shape scalar.Shape, roots []id) {
	needed := reach(g.nodes, root)
	var inputs []id
	for i, n := range g.nodes[:root+1] {
		shape.Timed = shape.Timed || needed[i] && n.op == opUniform
		if needed[i] && (n.op == opInput || n.differentiated) {
			inputs = append(inputs, id(i))
		}
	}
	index := func(input id) int { return int(g.nodes[input].index) }
	slices.SortFunc(inputs, func(a, b id) int { return cmp.Compare(index(a), index(b)) })

	leader, groups := groupLeaders(g, needed), map[id][]id{}
	for _, input := range inputs {
		shape.Inputs = append(shape.Inputs, index(input))
		if g.nodes[input].differentiated {
			groups[leader(input)] = append(groups[leader(input)], input)
		}
	}
	shape.Kinked = g.traits[root].kinked
	roots = append([]id{root}, make([]id, len(inputs))...)
	forward := newSweep(g)
	adjoint := backward(g, root)
	for k, input := range inputs {
		if !g.nodes[input].differentiated {
			continue
		}
		roots[1+k] = adjoint[input]
		partners := groups[leader(input)]
		if len(partners) > maxGroup {
			partners, shape.Partial = []id{input}, true
		}
		forward.input, forward.tangents = input, map[id]id{input: one}
		forward.mark(input)
		for _, partner := range partners[slices.Index(partners, input):] {
			if second := forward.tangent(adjoint[partner]); second != zero {
				shape.Pairs = append(shape.Pairs, [2]int{index(input), index(partner)})
				roots = append(roots, second)
			}
		}
	}
	return shape, roots
}

// backward returns the derivative of root by each node.
func backward(g *graph, root id) []id {
	adjoint := make([]id, root+1)
	adjoint[root] = one
	for i := root; i >= 0; i-- {
		if adjoint[i] == zero {
			continue
		}
		for k, operand := range g.nodes[i].operands() {
			if g.traits[operand].varying {
				adjoint[operand] = g.add(adjoint[operand], g.mul(adjoint[i], g.partial(i, k)))
			}
		}
	}
	return adjoint
}

// groupLeaders returns a function that gives the same node for inputs that are joined
// by mixed second derivatives. Those are the inputs that meet below a node that is
// not linear. The groups are the sets of a union-find structure.
func groupLeaders(g *graph, needed []bool) func(input id) id {
	leader := make([]id, len(needed))
	for i := range leader {
		leader[i] = id(i)
	}
	find := func(i id) id {
		for leader[i] != i {
			leader[i] = leader[leader[i]]
			i = leader[i]
		}
		return i
	}
	below := make([]bool, len(needed))
	for i := id(len(needed) - 1); i >= 0; i-- {
		if !needed[i] || !below[i] && g.linear(i) {
			continue
		}
		for _, operand := range g.nodes[i].operands() {
			if g.traits[operand].varying {
				below[operand] = true
				leader[find(operand)] = find(i)
			}
		}
	}
	return find
}

// linear reports whether a node's partial derivatives depend on no input.
func (g *graph) linear(i id) bool {
	switch n := g.nodes[i]; n.op {
	case opAdd, opAffine, opFrac:
		return true
	case opMul:
		return !g.traits[n.a].varying || !g.traits[n.b].varying
	case opDiv, opMod:
		return !g.traits[n.b].varying
	}
	return false
}

// sweep differentiates nodes by one input at a time.
type sweep struct {
	*graph
	// For each node of the formula itself, users lists the nodes that read it,
	// and reached holds the latest input that it was found to depend on.
	users    [][]id
	reached  []id
	input    id
	tangents map[id]id
}

func newSweep(g *graph) *sweep {
	s := &sweep{graph: g, users: make([][]id, len(g.nodes)), reached: make([]id, len(g.nodes))}
	for i, n := range g.nodes {
		for _, operand := range n.operands() {
			s.users[operand] = append(s.users[operand], id(i))
		}
	}
	return s
}

// mark notes that node i and all its users depend on the current input.
func (s *sweep) mark(i id) {
	s.work++
	if s.reached[i] == s.input || s.full() {
		return
	}
	s.reached[i] = s.input
	for _, user := range s.users[i] {
		s.mark(user)
	}
}

// tangent is the derivative of node i by the current input.
func (s *sweep) tangent(i id) id {
	s.work++
	if !s.traits[i].varying || int(i) < len(s.reached) && s.reached[i] != s.input || s.full() {
		return zero
	}
	sum, ok := s.tangents[i]
	if ok {
		return sum
	}
	for k, operand := range s.nodes[i].operands() {
		if inner := s.tangent(operand); inner != zero {
			sum = s.add(sum, s.mul(s.partial(i, k), inner))
		}
	}
	s.tangents[i] = sum
	return sum
}

// partial is the derivative of node i by its first (0) or second (1) operand.
func (g *graph) partial(i id, operand int) id {
	n := g.nodes[i]
	this, other, side := n.a, n.b, 1.0
	if operand == 1 {
		this, other, side = n.b, n.a, -1
	}
	switch n.op {
	case opLess, opLessEqual, opEqual:
		return zero
	case opIf:
		return []id{zero, n.a}[operand]
	case opAdd:
		return g.constant([]float64{1, n.s}[operand])
	case opMul:
		return other
	case opDiv:
		return g.mul(g.div(one, n.b), []id{one, g.scale(i, -1)}[operand])
	case opPower:
		if operand == 0 {
			return g.mul(n.b, g.power(n.a, g.affine(n.b, 1, -1)))
		}
		return g.mul(i, g.unary(opLog, n.a))
	case opAtan2:
		return g.mul(g.scale(other, side), g.div(one, g.add(g.mul(this, this), g.mul(other, other))))
	case opMod:
		if operand == 0 {
			return one
		}
		return g.scale(g.unary(opFloor, g.binary(opDiv, n.a, n.b)), -1)
	case opMin, opMax:
		if n.op == opMin {
			side = -side
		}
		return g.affine(g.intern(node{op: opAbsDerivative, a: g.sub(n.a, n.b), s: n.s}), side/2, 0.5)
	case opAffine:
		return g.constant(n.s)
	case opSin:
		return g.scale(g.intern(node{op: opCos, a: n.a, s: n.s}), n.s)
	case opCos:
		return g.scale(g.intern(node{op: opSin, a: n.a, s: n.s}), -n.s)
	case opRaise:
		return g.scale(g.raise(n.a, n.s-1), n.s)
	case opAbs:
		return g.intern(node{op: opAbsDerivative, a: n.a, s: n.s})
	case opAbsDerivative:
		return g.intern(node{op: opAbsCurvature, a: n.a, s: n.s})
	}
	if derivative := elementary[n.op].derivative; derivative != nil {
		return derivative(g, i, n.a)
	}
	return zero
}
