package trajectory

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// pattern is the sparsity of a path's Hessian, which is block tridiagonal in
// time. Axes that no second derivative joins are independent. Within a group of
// joined axes the blocks are dense, unless it is larger than scalar.MaxGroup:
// then only their diagonals are kept.
type pattern struct {
	groups []group
	of     []member // for each axis
	size   int      // entries of a symmetric block on the diagonal
	// products lists that block in full, and links the block ∂²/∂x_i∂x_{i−1}.
	products, links []product
	factorRows      int // how many numbers hold the factors of one path

	terminal, running, kinetic, field placement

	quadratic  bool // the links are diagonal, and the same at every step
	dependsOnX bool // L depends on more than v
	kinked     bool
}

type group struct {
	axes        []int
	entry, link int // where its entries and its links begin
}

type member struct{ group, rank int }

// product says that the entry in row j and column k is stored at an index.
type product struct{ j, k, at int }

// placement says where a function's second derivatives go; −1 drops one.
type placement struct {
	shape   scalar.Shape
	entries []int
}

func newPattern(g *discrete.Game) *pattern {
	p := &pattern{quadratic: g.Inertia != nil, of: make([]member, g.Dim)}
	p.terminal.shape, p.field.shape = g.Terminal.Shape(), g.Basis.Shape()
	if g.Running != nil {
		p.running.shape = g.Running.Shape()
	}
	if !p.quadratic {
		shape := g.Kinetic.Shape()
		p.kinetic.shape, p.dependsOnX = shape, shape.Timed || len(shape.Inputs) > 0 && shape.Inputs[0] < g.Dim
	}
	all := []*placement{&p.terminal, &p.running, &p.kinetic, &p.field}
	for _, axes := range joined(g.Dim, all) {
		if len(axes) <= scalar.MaxGroup {
			p.addGroup(axes)
			continue
		}
		for n := range axes {
			p.addGroup(axes[n : n+1])
		}
	}
	for _, f := range all {
		p.kinked = p.kinked || f.shape.Kinked
		for _, pair := range f.shape.Pairs {
			f.entries = append(f.entries, p.entry(pair[0]%g.Dim, pair[1]%g.Dim))
		}
	}
	p.factorRows = g.Steps * (p.size + len(p.links))
	if p.quadratic {
		p.factorRows = g.Steps*p.size + len(p.links)
	}
	if g.Domain.HasSides() {
		p.factorRows += (g.Steps + 1) * g.Dim // see worker.pulls
	}
	return p
}

// joined returns the sets of axes that second derivatives connect.
func joined(dim int, functions []*placement) [][]int {
	label, sets := make([]int, dim), make([][]int, dim)
	for j := range dim {
		label[j], sets[j] = j, []int{j}
	}
	for _, f := range functions {
		for _, pair := range f.shape.Pairs {
			if a, b := label[pair[0]%dim], label[pair[1]%dim]; a != b {
				for _, j := range sets[b] {
					label[j] = a
				}
				sets[a], sets[b] = append(sets[a], sets[b]...), nil
			}
		}
	}
	return slices.DeleteFunc(sets, func(axes []int) bool { return axes == nil })
}

func (p *pattern) addGroup(axes []int) {
	for rank, j := range axes {
		p.of[j] = member{len(p.groups), rank}
	}
	p.groups = append(p.groups, group{axes, p.size, len(p.links)})
	p.size += len(axes) * (len(axes) + 1) / 2
	for _, j := range axes {
		for _, k := range axes {
			p.products = append(p.products, product{j, k, p.entry(j, k)})
			if j == k || !p.quadratic {
				p.links = append(p.links, product{j, k, len(p.links)})
			}
		}
	}
}

// entry is where a symmetric block keeps row j and column k, or −1.
func (p *pattern) entry(j, k int) int {
	a, b := p.of[j], p.of[k]
	if a.group != b.group {
		return -1
	}
	low, high := min(a.rank, b.rank), max(a.rank, b.rank)
	return p.groups[a.group].entry + high*(high+1)/2 + low
}

// link is where a link block keeps row j and column k of one group. Under a
// quadratic L it has only its diagonal.
func (p *pattern) link(j, k int) int {
	g := &p.groups[p.of[j].group]
	if p.quadratic {
		return g.link + p.of[j].rank
	}
	return g.link + p.of[j].rank*len(g.axes) + p.of[k].rank
}
