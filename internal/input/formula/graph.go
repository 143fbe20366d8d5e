package formula

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Bounds on the memory and the time of one compilation. A short formula can
// be large, since a vector has a node for each axis.
const (
	maxNodes = 1_000_000
	maxWork  = 20 * maxNodes
)

// id is a node's index in its graph. Operands come before their users.
type id int32

// Every graph starts with these constants.
const (
	zero id = iota
	one
)

// node is one operation. An operand that it does not have is zero.
type node struct {
	s, c           float64
	a, b           id
	index          int32 // of an input
	op             op
	differentiated bool // it is an input by which derivatives are taken
	chainRule      bool // it is a product that only derivatives need: see repair
}

// traits is what is known of a node's value.
type traits struct {
	byPoint     bool // it depends on a row
	varying     bool // it depends on a row, or on a differentiated uniform
	singular    bool // it is more than sums, products and waves of those, so a derivative may be infinite
	nonNegative bool
	kinked      bool // it depends on abs, min or max of a row
	condition   bool // it is 1 or 0
	squares     bool // it is a sum of squares, with no constant
}

// graph holds each distinct node once. Its methods build nodes, and simplify
// only in ways that change a finite result by no more than rounding.
type graph struct {
	nodes  []node
	traits []traits
	known  map[node]id
	work   int
}

func newGraph() *graph {
	g := &graph{known: map[node]id{}}
	g.constant(0)
	g.constant(1)
	return g
}

// full reports that a bound was passed, after which the graph is meaningless.
func (g *graph) full() bool { return len(g.nodes) > maxNodes || g.work > maxWork }

func (g *graph) intern(n node) id {
	if n.op.arity() > 0 && g.nodes[n.a].op == opConstant && g.nodes[n.b].op == opConstant {
		n = node{op: opConstant, c: n.op.apply(g.nodes[n.a].c, g.nodes[n.b].c, n.s, n.c)}
	}
	g.work++
	if g.full() {
		return g.known[n]
	}
	return g.insert(n)
}

// insert adds a node as it is, unless the graph has it already.
func (g *graph) insert(n node) id {
	i, ok := g.known[n]
	if !ok {
		i = id(len(g.nodes))
		g.nodes, g.traits = append(g.nodes, n), append(g.traits, g.infer(n))
		g.known[n] = i
	}
	return i
}

func (g *graph) infer(n node) traits {
	if n.op == opConstant {
		return traits{nonNegative: n.c >= 0, condition: n.c == 0 || n.c == 1}
	}
	a, b := g.traits[n.a], g.traits[n.b]
	t := traits{byPoint: a.byPoint || b.byPoint || n.op == opInput || n.op == opFill}
	t.varying = a.varying || b.varying || t.byPoint || n.differentiated
	t.singular = a.singular || b.singular || t.varying && !n.op.regular()
	t.kinked = a.kinked || b.kinked || t.byPoint && n.op.kinked()
	switch n.op {
	case opAbs, opSqrt, opExp, opCosh, opFrac:
		t.nonNegative = true
	case opMax:
		t.nonNegative = a.nonNegative || b.nonNegative
	case opMul, opDiv, opMin, opAdd, opAffine:
		t.nonNegative = n.op == opMul && n.a == n.b || a.nonNegative && b.nonNegative && n.s >= 0 && n.c >= 0
	case opIf, opMod:
		t.nonNegative = b.nonNegative
	case opPower:
		t.nonNegative = g.nodes[n.a].op == opConstant && a.nonNegative
	}
	switch n.op {
	case opLess, opLessEqual, opEqual, opRoundable:
		t.condition = true
	case opIf:
		t.condition = a.condition && b.condition
	case opMul:
		t.squares = n.a == n.b
	case opAdd:
		t.squares = a.squares && b.squares && n.s > 0
	case opAffine:
		t.condition, t.squares = a.condition && n.s == -1 && n.c == 1, a.squares && n.s > 0 && n.c == 0
	}
	t.nonNegative = t.nonNegative || t.condition
	return t
}

func (g *graph) constant(c float64) id { return g.intern(node{op: opConstant, c: c}) }

func (g *graph) unary(op op, a id) id { return g.intern(node{op: op, a: a}) }

func (g *graph) binary(op op, a, b id) id { return g.intern(node{op: op, a: a, b: b}) }

// factor splits a node into a constant factor and the rest.
func (g *graph) factor(a id) (float64, id) {
	if n := g.nodes[a]; n.op == opAffine && n.c == 0 {
		return n.s, n.a
	}
	return 1, a
}

// hugeFactor is so far from overflow that products of a few factors are safe.
const hugeFactor = 1e100

// moderate says whether a product of factors is far from over- and underflow.
func moderate(s float64) bool { return 1/hugeFactor < math.Abs(s) && math.Abs(s) < hugeFactor }

// affine is s·a + c. It never multiplies out a sum, which could cancel.
func (g *graph) affine(a id, s, c float64) id {
	if inner, rest := g.factor(a); moderate(s * inner) {
		a, s = rest, s*inner
	}
	switch {
	case s == 0:
		return g.constant(c)
	case s == 1 && c == 0:
		return a
	}
	return g.intern(node{op: opAffine, a: a, s: s, c: c})
}

func (g *graph) scale(a id, s float64) id { return g.affine(a, s, 0) }

func (g *graph) add(a, b id) id {
	if n := g.nodes[a]; n.op == opConstant {
		return g.affine(b, 1, n.c)
	}
	if n := g.nodes[b]; n.op == opConstant {
		return g.affine(a, 1, n.c)
	}
	s, restA := g.factor(a)
	t, restB := g.factor(b)
	switch {
	case restA == restB:
		return g.scale(restA, s+t)
	case t == 1 && s != 1:
		return g.intern(node{op: opAdd, a: b, b: restA, s: s})
	case math.Abs(s) == math.Abs(t):
		return g.scale(g.intern(node{op: opAdd, a: restA, b: restB, s: t / s}), s)
	}
	return g.intern(node{op: opAdd, a: a, b: restB, s: t})
}

func (g *graph) sub(a, b id) id { return g.add(a, g.scale(b, -1)) }

func (g *graph) mul(a, b id) id {
	if n := g.nodes[a]; n.op == opConstant && scalar.Finite(n.c) {
		return g.scale(b, n.c)
	}
	if n := g.nodes[b]; n.op == opConstant && scalar.Finite(n.c) {
		return g.scale(a, n.c)
	}
	s, restA := g.factor(a)
	t, restB := g.factor(b)
	if !moderate(s * t) {
		s, t, restA, restB = 1, 1, a, b
	}
	switch {
	case g.traits[restA].condition:
		return g.scale(g.when(restA, restB), s*t)
	case g.traits[restB].condition:
		return g.scale(g.when(restB, restA), s*t)
	}
	return g.scale(g.intern(node{op: opMul, a: min(restA, restB), b: max(restA, restB)}), s*t)
}

func (g *graph) div(a, b id) id {
	if n := g.nodes[b]; n.op == opConstant && g.nodes[a].op != opConstant && moderate(n.c) {
		return g.scale(a, 1/n.c)
	}
	return g.intern(node{op: opDiv, a: a, b: b})
}

// pick is the minimum or the maximum. For two conditions it is "and" or "or", which have no kink.
func (g *graph) pick(op op, a, b id) id {
	switch conditions := g.traits[a].condition && g.traits[b].condition; {
	case a == b:
		return a
	case conditions && op == opMin:
		return g.and(a, b)
	case conditions:
		return g.or(a, b)
	}
	return g.binary(op, a, b)
}

// wave is the sine or cosine of a, with a's constant factor moved into the node.
func (g *graph) wave(op op, a id) id {
	s, rest := g.factor(a)
	return g.intern(node{op: op, a: rest, s: s})
}

// length is the root of a sum of squares. The abs changes no value, but lets
// Args.Smoothing round the tip of the cone.
func (g *graph) length(squares id) id { return g.unary(opAbs, g.unary(opSqrt, squares)) }

func (g *graph) power(a, b id) id {
	base, exponent := g.nodes[a], g.nodes[b]
	switch {
	case base.op != opConstant && exponent.op == opConstant:
		return g.raise(a, exponent.c)
	case base.op == opConstant && exponent.op != opConstant && base.c > 0:
		return g.unary(opExp, g.scale(b, math.Log(base.c)))
	}
	return g.intern(node{op: opPower, a: a, b: b})
}

// raise is a^p. It removes an abs or a root that the power makes smooth, so
// that norm(v)^2 has its true second derivative at 0.
func (g *graph) raise(a id, p float64) id {
	switch n := g.nodes[a]; {
	case p == 0:
		return one
	case p == 1:
		return a
	case n.op == opAbs && (math.Mod(p, 2) == 0 || p >= 2 && g.traits[n.a].nonNegative):
		return g.raise(n.a, p)
	case n.op == opSqrt && g.traits[n.a].nonNegative:
		return g.raise(n.a, p/2)
	case p == 0.5:
		return g.unary(opSqrt, a)
	case p != math.Trunc(p) || math.Abs(p) > 1024:
		return g.intern(node{op: opRaise, a: a, s: p})
	case p < 0:
		return g.div(one, g.raise(a, -p))
	case math.Mod(p, 2) == 1:
		return g.mul(a, g.raise(a, p-1))
	}
	half := g.raise(a, p/2)
	return g.mul(half, half)
}

// reach marks the nodes that the roots need, up to the last root.
func reach(nodes []node, roots ...id) []bool {
	needed := make([]bool, slices.Max(roots)+1)
	for _, root := range roots {
		needed[root] = true
	}
	for i := len(needed) - 1; i >= 0; i-- {
		if needed[i] {
			for _, operand := range nodes[i].operands() {
				needed[operand] = true
			}
		}
	}
	return needed
}

func (n node) operands() []id { return []id{n.a, n.b}[:n.op.arity()] }
