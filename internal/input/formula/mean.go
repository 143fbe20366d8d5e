package formula

import (
	"errors"
	"slices"
)

// ErrNotIntegrable says that a formula has a pole at m = 0 of order 1 or more.
var ErrNotIntegrable = errors.New("its integral over m from 0 is infinite")

// CompileMean compiles (1/m)·∫₀^m f(s) ds, where m is the named variable.
// It returns nil unless f is a sum of powers and logarithms of m, with any factors. It also
// returns nil if f has both a pole and a condition, since the condition may rule the pole out.
func CompileMean(text string, scope Scope, name string) (*Formula, error) {
	g, root, err := build(text, scope)
	if err != nil {
		return nil, err
	}
	a := averager{graph: g, powers: powers(g, scope, name), means: map[id]id{}}
	mean, ok := a.mean(root)
	switch {
	case !ok, a.pole && slices.ContainsFunc(g.nodes, func(n node) bool { return n.op.compares() }):
		return nil, nil
	case a.pole:
		return nil, ErrNotIntegrable
	}
	return finish(g, mean, scope)
}

// homogeneity says how a node depends on one variable m.
type homogeneity struct {
	varies      bool
	homogeneous bool // it is m^power times something free of m
	power       float64
}

func powers(g *graph, scope Scope, name string) []homogeneity {
	all := make([]homogeneity, len(g.nodes))
	for i, n := range g.nodes {
		a, b := all[n.a], all[n.b]
		d := homogeneity{varies: a.varies || b.varies, homogeneous: a.homogeneous && b.homogeneous}
		switch {
		case scope.axis(n, name) >= 0:
			d = homogeneity{true, true, 1}
		case !d.varies:
			d.homogeneous = true
		case n.op == opMul:
			d.power = a.power + b.power
		case n.op == opDiv:
			d.power = a.power - b.power
		case n.op == opRaise:
			d.power = a.power * n.s
		case n.op == opIf && !a.varies:
			d.power = b.power
		case n.op == opSqrt:
			d.power = a.power / 2
		case n.op == opAffine && n.c == 0:
			d.power = a.power
		default:
			d.homogeneous = false
		}
		all[i] = d
	}
	return all
}

type averager struct {
	*graph
	powers []homogeneity
	means  map[id]id
	pole   bool
}

func (a *averager) mean(i id) (mean id, ok bool) {
	if known, ok := a.means[i]; ok {
		return known, true
	}
	n, d := a.nodes[i], a.powers[i]
	switch {
	case d.homogeneous:
		a.pole = a.pole || d.power <= -1
		mean, ok = a.scale(i, 1/(d.power+1)), true
	case logFactors[n.op] != 0 && a.powers[n.a].homogeneous:
		mean, ok = a.affine(i, 1, -a.powers[n.a].power*logFactors[n.op]), true
	case n.op == opAffine, n.op == opAdd, (n.op == opMul || n.op == opIf) && !a.powers[n.a].varies, (n.op == opMul || n.op == opDiv) && !a.powers[n.b].varies:
		// The node is linear in its operands that vary.
		n.a, ok = a.mean(n.a)
		if ok {
			n.b, ok = a.mean(n.b)
			mean = a.intern(n)
		}
	}
	if ok {
		a.means[i] = mean
	}
	return mean, ok
}
