package build

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Under the placement "fitted", a cell, an agent or a node that an edge cuts takes
// its share of each side. This file finds the shares, and blends.go applies them.

// cutterOfCells divides the cells of the game's mesh, outside its walls and exits.
func (b *builder) cutterOfCells(switches []scalar.Function) cutter {
	c := cutter{cells: b.game.Mesh, switches: switches, window: hatWindow, within: b.Domain}
	for _, source := range []string{b.Walls, b.Exits} {
		// One that is empty does not compile, and buildRoom has refused any other such.
		if region, err := b.function("", Function{Formula: source}, "", false); err == nil {
			c.barred = append(c.barred, region)
		}
	}
	return c
}

// centroids lists the cut cells, ascending, and the centroids of their pieces in that order.
func (b *builder) centroids(cuts map[int][]piece) (cells []int, points []float64) {
	cells = slices.Sorted(maps.Keys(cuts))
	for _, cell := range cells {
		for _, p := range cuts[cell] {
			points = append(points, p.centroid[:b.Dimension]...)
		}
	}
	return cells, points
}

// fitStarts gives each start that an edge of the density cuts the mean density around
// it. An agent also moves to the centre of that mass.
func (b *builder) fitStarts(density scalar.Function, starts, mass []float64) {
	switches := b.edgesInSpace(b.Density)
	if !b.Fitted || switches == nil {
		return
	}
	d, c := b.Dimension, b.cutterOfCells(switches)
	if b.game.Mesh == nil {
		c.cells, c.window = mesh.Cubic(b.Domain, d, b.Agents), boxWindow
	}
	cuts := c.cut(0, 1)
	cells, points := b.centroids(cuts)
	values := scalar.Sample(density, d, points, 0)
	for _, cell := range cells {
		mass[cell] = 0
		moment := make([]float64, d)
		for k, p := range cuts[cell] {
			mass[cell] += p.share * values[k]
			floats.AddScaled(moment, p.share*max(values[k], 0), p.centroid[:d])
		}
		values = values[len(cuts[cell]):]
		if b.game.Mesh == nil && mass[cell] > 0 {
			floats.ScaleTo(starts[cell*d:][:d], 1/mass[cell], moment)
		}
	}
}

// fitNodes charges a node near a jump of the running cost in time with both sides of it,
// by the weights that the rule gives to the times around the node.
func (b *builder) fitNodes() *Error {
	g, switches := &b.game, b.edgesInTime(b.Running)
	if !b.Fitted || switches == nil || g.Running == nil {
		return nil
	}
	around := mesh.Box([2]float64{-g.Step() / 2, g.Horizon + g.Step()/2})
	c := cutter{cells: mesh.Cubic(around, 1, g.Steps+1), switches: switches, window: hatWindow, within: mesh.Box([2]float64{0, g.Horizon})}
	if g.LateWeight != 0.5 { // a node stands for the whole step before it, or after it
		c.window = func(offset float64) float64 { return offset + 0.5 - g.LateWeight }
	}
	// The search is finer than the nodes, which may all meet a periodic cost in one phase.
	const finer = 17
	var candidates []int
	for _, part := range cellsNearEdges(mesh.Cubic(around, 1, finer*(g.Steps+1)), switches, 0, 1) {
		node := part / finer
		candidates = append(candidates, max(node-1, 0), node, min(node+1, g.Steps))
	}
	slices.Sort(candidates)
	cuts := c.cutAmong(slices.Compact(candidates), 0, 1)
	blend := func(f scalar.Function) scalar.Function { return timeBlend{f, g.TimeAxis, cuts} }
	g.Running = blend(g.Running)
	if g.Local.Running != nil {
		blendLocalCost(g.Local.Running, blend)
	}
	return nil
}

func blendLocalCost(cost *discrete.LocalCost, blend func(scalar.Function) scalar.Function) {
	cost.Function = blend(cost.Function)
	if cost.Mean != nil {
		cost.Mean = blend(cost.Mean)
	}
}

// A charge is a cost at the mean density, with its weight at some node.
type charge struct {
	key    string
	cost   scalar.Function
	weight float64
}

// fitCells charges a cell near an edge of a cost with both sides of it.
func (b *builder) fitCells() (err *Error) {
	if !b.Fitted {
		return nil
	}
	g, running, terminal := &b.game, b.edgesInSpace(b.Running), b.edgesInSpace(b.Terminal)
	nodes := make([]*cutCells, g.Steps+1)
	blend := func(f scalar.Function) scalar.Function { return cellBlend{f, g.TimeAxis, g.Mesh, nodes} }
	var last []charge
	if running != nil && g.Running != nil {
		if err := b.fitRunning(nodes[:g.Steps], running); err != nil {
			return err
		}
		blendLocalCost(g.Local.Running, blend)
		if weight := g.Weight(g.Steps); weight > 0 {
			last = append(last, charge{runningKey, g.Running, weight})
		}
	}
	if terminal != nil {
		blendLocalCost(g.Local.Terminal, blend)
		last = append(last, charge{terminalKey, g.Terminal, 1})
	}
	if last != nil {
		cuts := b.cutterOfCells(slices.Concat(running, terminal)).cut(g.Horizon, 1)
		nodes[g.Steps], err = b.weighPieces(cuts, g.Steps, last...)
	}
	return err
}

// fitRunning finds the cut cells of the nodes before the last.
func (b *builder) fitRunning(nodes []*cutCells, switches []scalar.Function) (err *Error) {
	g, c, times := &b.game, b.cutterOfCells(switches), 1
	if slices.ContainsFunc(switches, func(s scalar.Function) bool { return s.Shape().Timed }) {
		times = len(nodes)
	}
	var cuts map[int][]piece
	for i := 0; i < len(nodes) && err == nil; i++ {
		if g.Weight(i) == 0 {
			continue
		}
		if cuts == nil || times > 1 {
			cuts = c.cut(g.Time(i), times)
		}
		if i > 1 && !g.Running.Shape().Timed {
			nodes[i] = nodes[1]
		} else {
			nodes[i], err = b.weighPieces(cuts, i, charge{runningKey, g.Running, g.Weight(i)})
		}
	}
	return err
}

// weighPieces gives the pieces of cut cells their weights at node i.
func (b *builder) weighPieces(cuts map[int][]piece, i int, charges ...charge) (*cutCells, *Error) {
	g := &b.game
	cells, points := b.centroids(cuts)
	costs := make([]float64, len(points)/g.Dim)
	for _, c := range charges {
		values := scalar.Sample(c.cost, g.Dim, points, g.Time(i))
		if err := b.checkFinite(c.key, values, points, describeTime(c.cost, g.Time(i))); err != nil {
			return nil, err
		}
		floats.AddScaled(costs, c.weight/g.Epsilon(), values)
	}
	node := &cutCells{place: make([]int32, g.Mesh.Len()), pieces: [][]piece{nil}}
	for _, cell := range cells {
		pieces := slices.Clone(cuts[cell])
		if i > 0 { // no one chooses where to start
			soften(pieces, costs[:len(pieces)])
		}
		costs = costs[len(pieces):]
		node.place[cell], node.pieces = int32(len(node.pieces)), append(node.pieces, pieces)
	}
	return node, nil
}

// soften moves weight to the cheapest piece, until the mean of the costs is their soft mean
// −log Σ share·exp(−cost). That is what agents pay who choose their place in a cell, as the
// Hopf–Cole transform sums exp(−cost). The costs are in units of ε.
func soften(pieces []piece, costs []float64) {
	cheapest := floats.MinIdx(costs)
	mean, shortfall := 0.0, 0.0
	for k, p := range pieces {
		excess := costs[k] - costs[cheapest]
		mean += p.share * excess
		shortfall += p.share * math.Expm1(-excess)
	}
	if mean == 0 {
		return
	}
	kept := min(-math.Log1p(shortfall)/mean, 1)
	for k := range pieces {
		pieces[k].share *= kept
	}
	pieces[cheapest].share += 1 - kept
}
