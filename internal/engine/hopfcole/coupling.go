package hopfcole

import (
	"context"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// coupling makes the populations' field f(m) (2), (11), and that field's derivative.
//
// Local costs read densities and make fields on channels: 0 is the total density,
// whose field every population feels, and 1 + p is population p's. A lone population has only 0.
type coupling struct {
	*cells
	centres    []vec.Row   // for each row of a node, a row for each axis
	projection *projection // nil without a kernel
	// posed is the kernel for which agents pay. They respond to the marginal one, which
	// is the same but under a planner, where it is K + Kᵀ (11).
	posed, marginal *kernel.Coupling
	totalMass       float64
	// entries are those of the local costs' Jacobian that can differ from 0.
	entries []entry
	workers []*couplingWorker
}

// entry says that the field on one channel depends on the density on another.
type entry struct{ field, density int }

// couplingWorker is one goroutine's scratch space.
type couplingWorker struct {
	running, terminal []*localCost // for each population
	moments, field    []float64    // p and K·p, of all populations
	spaces            [2][]float64
	total, shared     []vec.Row // channel 0's density and field, among several populations
}

func newCoupling(c *cells) *coupling {
	g := c.game
	k := &coupling{
		cells: c, centres: vec.Rows(c.rows * g.Dim), posed: g.Interaction(), marginal: g.Coupling(), totalMass: g.TotalMass(),
		workers: make([]*couplingWorker, c.pool.Size()),
	}
	centroids := g.Mesh.Centroids()
	for j := range g.Dim {
		for cell := range c.rows * vec.Width {
			k.centres[cell/vec.Width*g.Dim+j][cell%vec.Width] = centroids[min(cell, c.count-1)*g.Dim+j]
		}
	}
	if g.Basis.Size() > 0 && !k.posed.Zero() {
		k.projection = newProjection(c)
	}
	k.worker(0) // Making a worker's costs lists the entries.
	return k
}

func (k *coupling) worker(n int) *couplingWorker {
	if k.workers[n] == nil {
		size := k.populations * k.game.Basis.Size()
		w := &couplingWorker{moments: make([]float64, size), field: make([]float64, size)}
		for p, population := range k.game.AllPopulations() {
			w.running, w.terminal = append(w.running, k.newLocalCost(p, population.Local.Running)), append(w.terminal, k.newLocalCost(p, population.Local.Terminal))
		}
		if k.projection != nil {
			w.spaces = [2][]float64{vec.Numbers(k.projection.room), vec.Numbers(k.projection.room)}
		}
		if k.populations > 1 {
			w.total, w.shared = vec.Rows(k.rows), vec.Rows(k.rows)
		}
		k.workers[n] = w
	}
	return k.workers[n]
}

// channel is that of the density which is a cost's nth input after the axes.
func (k *coupling) channel(n int) int {
	if k.populations == 1 {
		return 0
	}
	return n
}

// slot is where an entry is in a node of the Jacobian.
func (k *coupling) slot(e entry) int {
	if !slices.Contains(k.entries, e) {
		k.entries = append(k.entries, e)
	}
	return slices.Index(k.entries, e)
}

// channels is a node's densities or fields, by channel.
type channels struct {
	node, first []vec.Row
	rows        int
}

func (c channels) of(channel int) []vec.Row {
	if channel == 0 {
		return c.first
	}
	return c.node[(channel-1)*c.rows:][:c.rows]
}

// densities adds up a node's populations.
func (k *coupling) densities(w *couplingWorker, m []vec.Row) channels {
	if k.populations == 1 {
		return channels{m, m, k.rows}
	}
	copy(w.total, m)
	for p := 1; p < k.populations; p++ {
		vec.AddRows(w.total, k.part(m, p), 1)
	}
	return channels{m, w.total, k.rows}
}

// addFields calls add with a node's fields by channel. Under a planner it then adds
// the field on channel 0 to every population's.
func (k *coupling) addFields(w *couplingWorker, f []vec.Row, add func(channels)) {
	if k.populations == 1 {
		add(channels{f, f, k.rows})
		return
	}
	clear(w.shared)
	add(channels{f, w.shared, k.rows})
	for p := 0; p < k.populations && k.game.Planner; p++ {
		vec.AddRows(k.part(f, p), w.shared, 1)
	}
}

// charges visits the local costs that node i is charged, with their weights.
func (k *coupling) charges(w *couplingWorker, i int, visit func(cost *localCost, weight float64)) {
	for p := range k.populations {
		if weight := k.game.Weight(i); w.running[p] != nil && weight > 0 {
			visit(w.running[p], weight)
		}
		if w.terminal[p] != nil && i == k.game.Steps {
			visit(w.terminal[p], 1)
		}
	}
}

// interact leaves a node's moments p and K·p in the worker.
func (k *coupling) interact(w *couplingWorker, m []vec.Row) {
	if k.projection == nil {
		return
	}
	for p := range k.populations {
		k.projection.moments(w.moments[p*k.game.Basis.Size():], k.numbers(k.part(m, p)), k.volume, w.spaces)
	}
	k.marginal.Apply(w.field, w.moments)
}

// addKernel adds w_i·K·m to a node.
func (k *coupling) addKernel(w *couplingWorker, i int, dst, m []vec.Row) {
	if weight := k.game.Weight(i); k.projection != nil && weight > 0 {
		k.interact(w, m)
		for p := range k.populations {
			k.projection.add(k.numbers(k.part(dst, p)), w.field[p*k.game.Basis.Size():], weight, w.spaces)
		}
	}
}

// field sets dst = f(m).
func (k *coupling) field(ctx context.Context, dst, m Array) {
	k.sumNodes(ctx, 0, func(worker, i int) float64 {
		w, f, m := k.worker(worker), k.node(dst, i), k.node(m, i)
		densities := k.densities(w, m)
		clear(f)
		k.addFields(w, f, func(fields channels) {
			k.charges(w, i, func(cost *localCost, weight float64) { cost.addField(fields, densities, k.game.Time(i), weight) })
		})
		k.addKernel(w, i, f, m)
		return 0
	})
}

// terminalField is the part of the last node's field that the terminal costs make.
func (k *coupling) terminalField(m []vec.Row) []vec.Row {
	w, f := k.worker(0), vec.Rows(len(m))
	densities := k.densities(w, m)
	k.addFields(w, f, func(fields channels) {
		for _, cost := range w.terminal {
			if cost != nil {
				cost.addField(fields, densities, k.game.Horizon, 1)
			}
		}
	})
	return f
}

// jacobianAt is node i of an array that holds the entries.
func (k *coupling) jacobianAt(linear []vec.Row, i int) []vec.Row {
	return linear[i*len(k.entries)*k.rows:][:len(k.entries)*k.rows]
}

// linearise sets dst to the entries of the local costs' Jacobian.
func (k *coupling) linearise(ctx context.Context, dst []vec.Row, m Array) {
	if k.entries == nil {
		return
	}
	k.sumNodes(ctx, 1, func(worker, i int) float64 {
		w, jacobian := k.worker(worker), k.jacobianAt(dst, i)
		densities := k.densities(w, k.node(m, i))
		clear(jacobian)
		k.charges(w, i, func(cost *localCost, weight float64) { cost.addJacobian(jacobian, densities, k.game.Time(i), weight) })
		return 0
	})
}

// addDerivative adds f′·dm to node i, given what linearise wrote.
func (k *coupling) addDerivative(worker, i int, dst, dm, linear []vec.Row) {
	w := k.worker(worker)
	if k.entries != nil {
		densities := k.densities(w, dm)
		k.addFields(w, dst, func(fields channels) {
			for slot, e := range k.entries {
				to, from := fields.of(e.field), densities.of(e.density)
				for n, local := 0, k.part(k.jacobianAt(linear, i), slot); n < len(to); n++ {
					vec.MulAdd(&to[n], &local[n], &from[n], &to[n])
				}
			}
		})
	}
	k.addKernel(w, i, dst, dm)
}

// addLocalTranspose adds to node i the transpose of the local costs' part of f′, times dm.
func (k *coupling) addLocalTranspose(worker, i int, dst, dm, linear []vec.Row) {
	densities := k.densities(k.worker(worker), dm)
	for slot, e := range k.entries {
		local, from := k.part(k.jacobianAt(linear, i), slot), densities.of(e.field)
		for p := range k.populations {
			if e.density != 0 && e.density != 1+p {
				continue
			}
			for n, to := 0, k.part(dst, p); n < len(to); n++ {
				vec.MulAdd(&to[n], &local[n], &from[n], &to[n])
			}
		}
	}
}

// symmetric reports whether f′ is symmetric, given what linearise wrote.
func (k *coupling) symmetric(linear []vec.Row) bool {
	if !k.marginal.Symmetric() || k.game.Planner || k.entries == nil {
		return k.marginal.Symmetric()
	}
	const rounding = 1e-24 // of a square
	// derivative is that of one population's field by another's density.
	derivative := func(jacobian []vec.Row, n, of, by int) (sum vec.Row) {
		for slot, e := range k.entries {
			if e.field == 1+of && (e.density == 0 || e.density == 1+by) {
				vec.Add(&sum, &sum, &k.part(jacobian, slot)[n])
			}
		}
		return sum
	}
	for p := range k.populations {
		for q := range p {
			for n := range k.game.Steps * k.rows {
				jacobian := k.jacobianAt(linear, 1+n/k.rows)
				one, other := derivative(jacobian, n%k.rows, p, q), derivative(jacobian, n%k.rows, q, p)
				vec.Sub(&other, &other, &one)
				if vec.Dot(&other, &other) > rounding*vec.Dot(&one, &one) {
					return false
				}
			}
		}
	}
	return true
}

// Costs are the parts of the objective (6).
type Costs struct{ Kinetic, Running, Interaction, Terminal float64 }

// costs gives each population's parts of the objective that are not kinetic. It writes p
// and K·p, in the shape (nodes, populations, basis functions).
func (k *coupling) costs(ctx context.Context, m Array, moments, field []float64) []Costs {
	g, size := k.game, k.game.Basis.Size()
	measure, share := (*localCost).paid, 1.0
	if g.HasPotential() {
		measure, share = (*localCost).integral, 0.5
	}
	terms := make([]Costs, (g.Steps+1)*k.populations)
	k.sumNodes(ctx, 0, func(worker, i int) float64 {
		w := k.worker(worker)
		k.interact(w, k.node(m, i))
		copy(moments[i*len(w.moments):], w.moments)
		copy(field[i*len(w.field):], w.field)
		k.posed.Apply(w.field, w.moments)
		densities := k.densities(w, k.node(m, i))
		for p := range k.populations {
			c := &terms[i*k.populations+p]
			c.Interaction = g.Weight(i) * vec.Inner(w.moments[p*size:][:size], w.field[p*size:]) * share
			if w.running[p] != nil && g.Weight(i) > 0 {
				c.Running = g.Weight(i) * measure(w.running[p], densities, g.Time(i))
			}
			if w.terminal[p] != nil && i == g.Steps {
				c.Terminal = measure(w.terminal[p], densities, g.Horizon)
			}
		}
		return 0
	})
	costs := make([]Costs, k.populations)
	for n, term := range terms {
		costs[n%k.populations].add(term)
	}
	return costs
}

func (c *Costs) add(more Costs) {
	*c = Costs{c.Kinetic + more.Kinetic, c.Running + more.Running, c.Interaction + more.Interaction, c.Terminal + more.Terminal}
}

// Sum is the objective.
func (c Costs) Sum() float64 { return c.Kinetic + c.Running + c.Interaction + c.Terminal }

// beyondPole reports whether a density lies beyond a pole of a cost, as of 1/(2 − m).
// Such a cost is finite there, but its integral is not.
func (k *coupling) beyondPole(ctx context.Context, m Array) bool {
	return !k.game.Local.Rising && !scalar.Finite(k.sumNodes(ctx, 1, func(worker, i int) (sum float64) {
		w := k.worker(worker)
		densities := k.densities(w, k.node(m, i))
		k.charges(w, i, func(cost *localCost, _ float64) { sum += cost.integral(densities, k.game.Time(i)) })
		return sum
	}))
}
