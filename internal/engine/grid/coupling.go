package grid

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// coupling makes a crowd's field f(m) (2), and that field's derivative.
type coupling struct {
	*cells
	centres    []vec.Row   // for each row of a node, a row for each axis
	projection *projection // nil without a kernel
	workers    []*couplingWorker
}

// couplingWorker is one goroutine's scratch space.
type couplingWorker struct {
	running, terminal *localCost
	moments, field    []float64 // p and K·p
	spaces            [2][]float64
}

func newCoupling(c *cells) *coupling {
	g := c.game
	k := &coupling{cells: c, centres: vec.Rows(c.rows * g.Dim), workers: make([]*couplingWorker, c.pool.Size())}
	for j := range g.Dim {
		axis, stride := g.CellAxis(j), c.game.CellStride(j)
		for cell := range c.rows * vec.Width {
			k.centres[cell/vec.Width*g.Dim+j][cell%vec.Width] = axis[min(cell, c.count-1)/stride%c.side]
		}
	}
	if g.Basis.Size() > 0 && g.Kernel.Norm() > 0 {
		k.projection = newProjection(c)
	}
	return k
}

func (k *coupling) worker(n int) *couplingWorker {
	if k.workers[n] == nil {
		noise, size := k.game.Noise, k.game.Basis.Size()
		w := &couplingWorker{
			running: k.newLocalCost(noise.Running), terminal: k.newLocalCost(noise.Terminal),
			moments: make([]float64, size), field: make([]float64, size),
		}
		if k.projection != nil {
			w.spaces = [2][]float64{vec.Numbers(k.projection.room), vec.Numbers(k.projection.room)}
		}
		k.workers[n] = w
	}
	return k.workers[n]
}

// charges visits the local costs that node i is charged, with their weights.
func (k *coupling) charges(w *couplingWorker, i int, visit func(cost *localCost, weight float64)) {
	if weight := k.game.Weight(i); w.running != nil && weight > 0 {
		visit(w.running, weight)
	}
	if w.terminal != nil && i == k.game.Steps {
		visit(w.terminal, 1)
	}
}

// interact leaves a node's moments p and K·p in the worker.
func (k *coupling) interact(w *couplingWorker, m []vec.Row) {
	if k.projection != nil {
		k.projection.moments(w.moments, k.numbers(m), k.volume, w.spaces)
		k.game.Kernel.Apply(w.field, w.moments)
	}
}

// addKernel adds w_i·K·m to a node.
func (k *coupling) addKernel(w *couplingWorker, i int, dst, m []vec.Row) {
	if weight := k.game.Weight(i); k.projection != nil && weight > 0 {
		k.interact(w, m)
		k.projection.add(k.numbers(dst), w.field, weight, w.spaces)
	}
}

// field sets dst = f(m).
func (k *coupling) field(ctx context.Context, dst, m Array) {
	k.sumNodes(ctx, 0, func(worker, i int) float64 {
		w, f, m := k.worker(worker), k.node(dst, i), k.node(m, i)
		clear(f)
		k.charges(w, i, func(cost *localCost, weight float64) { cost.add(f, m, k.game.Time(i), weight, scalar.Value) })
		k.addKernel(w, i, f, m)
		return 0
	})
}

// linearise sets dst to the derivative of the local costs by the density.
func (k *coupling) linearise(ctx context.Context, dst, m Array) {
	k.sumNodes(ctx, 1, func(worker, i int) float64 {
		clear(k.node(dst, i))
		k.charges(k.worker(worker), i, func(cost *localCost, weight float64) {
			if cost.Congested {
				cost.add(k.node(dst, i), k.node(m, i), k.game.Time(i), weight, scalar.Gradient)
			}
		})
		return 0
	})
}

// addDerivative adds f′·dm to node i, given what linearise wrote.
func (k *coupling) addDerivative(worker, i int, dst, dm []vec.Row, linear Array) {
	if k.game.Noise.Congested() {
		for n, local := 0, k.node(linear, i); n < len(dst); n++ {
			vec.MulAdd(&dst[n], &local[n], &dm[n], &dst[n])
		}
	}
	k.addKernel(k.worker(worker), i, dst, dm)
}

// Costs are the parts of the objective (6).
type Costs struct{ Kinetic, Running, Interaction, Terminal float64 }

// potential is the objective's parts that are not kinetic. It writes p and K·p,
// in the shape (nodes, basis functions).
func (k *coupling) potential(ctx context.Context, m Array, moments, field []float64) (c Costs) {
	g, size := k.game, k.game.Basis.Size()
	c.Interaction = k.sumNodes(ctx, 0, func(worker, i int) float64 {
		w := k.worker(worker)
		k.interact(w, k.node(m, i))
		copy(moments[i*size:], w.moments)
		copy(field[i*size:], w.field)
		return g.Weight(i) * vec.Inner(w.moments, w.field) / 2
	})
	c.Running = k.sumNodes(ctx, 0, func(worker, i int) float64 {
		if cost := k.worker(worker).running; cost != nil && g.Weight(i) > 0 {
			return g.Weight(i) * cost.integral(k.node(m, i), g.Time(i))
		}
		return 0
	})
	if cost := k.worker(0).terminal; cost != nil {
		c.Terminal = cost.integral(k.node(m, g.Steps), g.Horizon)
	}
	return c
}

// pastPole reports whether a density lies beyond a pole of a cost, as of 1/(2 − m).
// Such a cost is finite there, but its integral is not.
func (k *coupling) pastPole(ctx context.Context, m Array) bool {
	return !k.game.Noise.Rising && !scalar.Finite(k.sumNodes(ctx, 1, func(worker, i int) (sum float64) {
		k.charges(k.worker(worker), i, func(cost *localCost, _ float64) { sum += cost.integral(k.node(m, i), k.game.Time(i)) })
		return sum
	}))
}

// localCost evaluates V or U for one goroutine.
type localCost struct {
	*discrete.LocalCost
	of          *coupling
	value, mean scalar.Evaluator
	densityAt   int       // among the derivatives
	in          []vec.Row // x, then m
	masked      vec.Row
}

func (k *coupling) newLocalCost(cost *discrete.LocalCost) *localCost {
	if cost == nil {
		return nil
	}
	c := &localCost{LocalCost: cost, of: k, value: cost.Function.NewEvaluator(), in: vec.Rows(k.game.Dim + 1)}
	if c.densityAt = len(cost.Function.Shape().Inputs) - 1; cost.Mean != nil {
		c.mean = cost.Mean.NewEvaluator()
	}
	return c
}

// at returns the arguments for row n of a node.
func (c *localCost) at(n int, m *vec.Row, t float64, order scalar.Order) scalar.Args {
	dim := c.of.game.Dim
	copy(c.in, c.of.centres[n*dim:][:dim])
	vec.Affine(&c.in[dim], m, 1, c.Floor)
	return scalar.Args{In: c.in, T: t, Order: order}
}

// whereFree returns row n of some values with 0 where no one can be, and where a
// cost need not be finite.
func (c *localCost) whereFree(n int, values *vec.Row) *vec.Row {
	free := &c.of.free[n]
	if vec.Dot(free, free) == vec.Width {
		return values
	}
	for lane, v := range values {
		if c.masked[lane] = 0; free[lane] > 0 {
			c.masked[lane] = v
		}
	}
	return &c.masked
}

// add adds weight times the cost, or its derivative by the density, to a node.
func (c *localCost) add(dst, m []vec.Row, t, weight float64, order scalar.Order) {
	for n := range dst {
		jet := c.value.Eval(c.at(n, &m[n], t, order))
		values := jet.Value
		if order == scalar.Gradient {
			values = jet.Gradient[c.densityAt]
		}
		vec.AddScaled(&dst[n], &dst[n], c.whereFree(n, values), weight)
	}
}
