package formula

import "github.com/mfgtop/mfgtop/internal/numeric/scalar"

// compare is 1 where a relation holds. With NaN none does but "not equal".
func (g *graph) compare(relation string, a, b id) id {
	switch relation {
	case "<":
		return g.binary(opLess, a, b)
	case ">":
		return g.binary(opLess, b, a)
	case "<=", "≤":
		return g.binary(opLessEqual, a, b)
	case ">=", "≥":
		return g.binary(opLessEqual, b, a)
	case "==":
		return g.binary(opEqual, a, b)
	}
	return g.not(g.binary(opEqual, a, b))
}

// truth is the condition that a is not 0.
func (g *graph) truth(a id) id {
	if g.traits[a].condition {
		return a
	}
	return g.not(g.not(a))
}

func (g *graph) not(a id) id {
	switch n := g.nodes[a]; {
	case !g.traits[a].condition:
		return g.binary(opEqual, a, zero)
	case n.op == opAffine:
		return n.a
	}
	return g.affine(a, -1, 1)
}

func (g *graph) and(a, b id) id { return g.when(g.truth(a), g.truth(b)) }

func (g *graph) or(a, b id) id { return g.not(g.and(g.not(a), g.not(b))) }

// when is a where the condition holds, and 0 elsewhere, even if a is not finite there.
func (g *graph) when(condition, a id) id {
	switch n := g.nodes[a]; {
	case condition == zero:
		return zero
	case condition == one, condition == a:
		return a
	case n.op == opConstant && scalar.Finite(n.c):
		return g.scale(condition, n.c)
	}
	return g.binary(opIf, condition, a)
}

func (g *graph) where(condition, a, b id) id {
	if a == b {
		return a
	}
	i := g.add(g.when(g.truth(condition), a), g.when(g.not(condition), b))
	if g.traits[a].condition && g.traits[b].condition {
		return g.truth(i)
	}
	return i
}
