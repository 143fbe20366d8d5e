package formula

import (
	"cmp"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// differentiate adds the derivatives of root to the graph. One backward sweep
// gives the gradient. Each input then has a forward sweep over the gradient,
// which visits only what that input can reach. Of a group of more than maxGroup
// inputs it gives no mixed derivatives.
func differentiate(g *graph, root id, maxGroup int) (shape scalar.Shape, gradient, hessian []id) {
	needed := g.reach(root)
	var inputs []id
	for i, n := range g.nodes {
		if !needed[i] {
			continue
		}
		shape.Timed = shape.Timed || n.op == opTime
		shape.Kinked = shape.Kinked || n.op.kinked() && g.traits[i].varying
		if n.op == opInput {
			inputs = append(inputs, id(i))
		}
	}
	index := func(input id) int { return int(g.nodes[input].index) }
	slices.SortFunc(inputs, func(a, b id) int { return cmp.Compare(index(a), index(b)) })

	group := groups(g, needed, inputs)
	forward := newSweep(g)
	adjoint := backward(g, root)
	for _, input := range inputs {
		shape.Inputs = append(shape.Inputs, index(input))
		gradient = append(gradient, adjoint[input])

		partners := group[input]
		if len(partners) > maxGroup {
			partners, shape.Partial = []id{input}, true
		}
		forward.start(input)
		for _, partner := range partners[slices.Index(partners, input):] {
			if second := forward.tangent(adjoint[partner]); second != zero {
				shape.Pairs = append(shape.Pairs, [2]int{index(input), index(partner)})
				hessian = append(hessian, second)
			}
		}
	}
	return shape, gradient, hessian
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

// groups returns, for each input, the inputs that are joined to it by mixed
// second derivatives, in their order. Those are the inputs that meet below a
// node that is not linear.
func groups(g *graph, needed []bool, inputs []id) map[id][]id {
	leader := make([]id, len(g.nodes))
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
	below := make([]bool, len(g.nodes))
	for i := id(len(g.nodes) - 1); i >= 0; i-- {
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
	members := map[id][]id{}
	for _, input := range inputs {
		members[find(input)] = append(members[find(input)], input)
	}
	group := make(map[id][]id, len(inputs))
	for _, input := range inputs {
		group[input] = members[find(input)]
	}
	return group
}

// linear reports whether a node's partial derivatives depend on no input.
func (g *graph) linear(i id) bool {
	switch n := g.nodes[i]; n.op {
	case opAdd, opAffine, opFrac:
		return true
	case opMul:
		return !g.traits[n.a].varying || !g.traits[n.b].varying
	case opDiv:
		return !g.traits[n.b].varying
	}
	return false
}

// sweep differentiates nodes by one input at a time.
type sweep struct {
	*graph
	// users lists who uses each node of the formula itself, and reached
	// holds the latest input that it was found to depend on.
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

func (s *sweep) start(input id) {
	s.input, s.tangents = input, map[id]id{input: one}
	s.mark(input)
}

func (s *sweep) mark(i id) {
	if s.work++; s.reached[i] == s.input || s.full() {
		return
	}
	s.reached[i] = s.input
	for _, user := range s.users[i] {
		s.mark(user)
	}
}

// tangent is the derivative of node i by the current input.
func (s *sweep) tangent(i id) id {
	if s.work++; !s.traits[i].varying || int(i) < len(s.reached) && s.reached[i] != s.input || s.full() {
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
