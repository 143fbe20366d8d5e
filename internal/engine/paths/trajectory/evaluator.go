package trajectory

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Evaluator runs passes over sets of paths of one game, one pass at a time. A
// pass whose context ends returns early, and its results mean nothing: the
// caller looks at the context before it keeps them.
//
// Moments and fields have the shape (Steps+1, populations, basis size), of which
// it reads and writes its own population's part.
type Evaluator struct {
	Game *discrete.Game
	Pool *pool.Pool

	population, populations int // its index, and their number
	pattern                 *pattern
	workers                 []*worker
	basis                   basis.Basis  // the game's, as it is fastest within the region
	region                  [][2]float64 // see Focus

	chosen  Set  // scratch
	rough   bool // see Populations.Approximate
	splined *splined
	// The passes visit every stride-th node from the first: see Populations.Stride.
	first, stride int
	weights       []float64 // of the nodes: the time rule's, unless there is a stride

	// The pass under way.
	visit          func(w *worker, block int)
	runChunk       func(worker, chunk int)
	blocks, chunks int
	width          int       // of one node's packed sums
	size           int       // rows of one chunk's sums
	sums           []vec.Row // for each chunk the totals, then the nodes' sums
}

// NewEvaluator returns an Evaluator that works on the pool's threads.
func NewEvaluator(game *discrete.Game, threads *pool.Pool) *Evaluator {
	e := &Evaluator{Game: game, Pool: threads, populations: 1, stride: 1, pattern: newPattern(game), basis: game.Basis, workers: make([]*worker, threads.Size())}
	for i := range game.Steps + 1 {
		e.weights = append(e.weights, game.Weight(i))
	}
	e.runChunk = e.chunk
	return e
}

// Rows is how many numbers make a path.
func (e *Evaluator) Rows() int { return (e.Game.Steps + 1) * e.Game.Dim }

// NewMoments returns a zeroed vector of the shape of moments and fields.
func (e *Evaluator) NewMoments() []float64 {
	return vec.Numbers((e.Game.Steps + 1) * e.populations * e.Game.Basis.Size())
}

// Node returns node i's part of moments or a field.
func (e *Evaluator) Node(v []float64, i int) []float64 {
	size := e.Game.Basis.Size()
	return v[(i*e.populations+e.population)*size:][:size]
}

// Inner is Σ weight_i a_i·b_i, over the nodes with the time rule's weights.
func (e *Evaluator) Inner(a, b []float64) float64 {
	total := 0.0
	for i := range e.Game.Steps + 1 {
		sum, other := 0.0, e.Node(b, i)
		for k, v := range e.Node(a, i) {
			sum += v * other[k]
		}
		total += e.Game.Weight(i) * sum
	}
	return total
}

// Kinked reports whether a cost uses abs, min or max.
func (e *Evaluator) Kinked() bool { return e.pattern.kinked }

// Focus speeds up the passes near a set's paths, where the basis allows that. It
// changes results by rounding alone, and in a way that follows from the set. It
// reports whether it may have, and then packed fields are out of date.
func (e *Evaluator) Focus(s *Set) bool {
	if _, waves := e.Game.Basis.(*basis.Waves); !waves {
		return false
	}
	// Bounds are rounded outwards, to leave a margin and to change seldom.
	const unitsPerWidth = 16
	var region [][2]float64
	for _, axis := range e.pattern.field.shape.Inputs {
		least, most := vec.Range(s.X[axis:], e.Game.Dim)
		unit := math.Exp2(math.Floor(math.Log2((most - least) / unitsPerWidth)))
		region = append(region, [2]float64{(math.Floor(least/unit) - 1) * unit, (math.Ceil(most/unit) + 1) * unit})
	}
	if slices.Equal(region, e.region) {
		return false
	}
	e.basis, e.region = basis.Within(e.Game.Basis, region, e.rough), region
	return true
}

// JoinedToField lists the axes that the field depends on, and those that a cost
// joins to them. A path's cost is a function of those plus one of the others.
func (e *Evaluator) JoinedToField() (axes []int) {
	p := e.pattern
	for _, set := range joined(e.Game.Dim, []*placement{&p.terminal, &p.running, &p.kinetic, &p.field}) {
		if slices.ContainsFunc(set, func(axis int) bool { return slices.Contains(p.field.shape.Inputs, axis) }) {
			axes = append(axes, set...)
		}
	}
	slices.Sort(axes)
	return axes
}

// totals is how many plain numbers a pass can sum beside the moments.
const totals = 8

// pass visits every block, with sums for moments up to an order.
func (e *Evaluator) pass(ctx context.Context, blocks int, order scalar.Order, visit func(w *worker, block int)) {
	e.visit, e.blocks, e.width = visit, blocks, e.basis.Packed(order)
	e.size = (totals + (e.Game.Steps/e.stride+1)*e.width + vec.Width - 1) / vec.Width
	const mostRows = 1 << 17 // 64 MB
	// Enough chunks to share among threads, and few enough to add up quickly.
	const leastChunks, blocksPerChunk, mostChunks = 40, 16, 1024
	e.chunks = max(1, min(blocks, max(leastChunks, blocks/blocksPerChunk), mostChunks, mostRows/e.size))
	e.sums = Grow(e.sums, e.chunks*e.size)
	if e.run(ctx, blocks, e.chunks, e.runChunk) != nil {
		return
	}
	for chunk := 1; chunk < e.chunks; chunk++ {
		vec.AddRows(e.sums[:e.size], e.sums[chunk*e.size:], 1)
	}
}

// run is Pool.Run for a light pass over some blocks. A pass of some tens
// of microseconds stays on the calling thread, since moving its data between cores
// would cost more than sharing it saves.
func (e *Evaluator) run(ctx context.Context, blocks, tasks int, task func(worker, task int)) error {
	const leastWork = 12_000
	g := e.Game
	if blocks*(g.Steps/e.stride+1)*(e.basis.Packed(scalar.Gradient)+20*g.Dim) >= leastWork {
		return e.Pool.Run(ctx, tasks, task)
	}
	for n := range tasks {
		task(0, n)
	}
	return ctx.Err()
}

func (e *Evaluator) chunk(worker, chunk int) {
	w, sums := e.worker(worker), e.sums[chunk*e.size:(chunk+1)*e.size]
	clear(sums)
	w.sums, w.width, w.first, w.stride = vec.Flat(sums), e.width, e.first, e.stride
	for b := chunk * e.blocks / e.chunks; b < (chunk+1)*e.blocks/e.chunks; b++ {
		e.visit(w, b)
	}
}

func (e *Evaluator) worker(n int) *worker {
	if e.workers[n] == nil {
		e.workers[n] = newWorker(e.Game, e.pattern)
	}
	if e.workers[n].basis != e.basis {
		e.workers[n].use(e.basis)
	}
	return e.workers[n]
}

// total is one of the last pass's totals.
func (e *Evaluator) total(n int) float64 { return e.sums[0][n] }

// unpack writes the last pass's moments to p.
func (e *Evaluator) unpack(p []float64, order scalar.Order) {
	sums := vec.Flat(e.sums)[totals:]
	if e.packsOnThreads() {
		e.eachVisited(func(i int) { e.basis.Unpack(e.Node(p, i), sums[i/e.stride*e.width:], order) })
		return
	}
	for i := e.first; i <= e.Game.Steps; i += e.stride {
		e.basis.Unpack(e.Node(p, i), sums[i/e.stride*e.width:], order)
	}
}

// packsOnThreads reports whether packing a node outweighs its dispatch.
func (e *Evaluator) packsOnThreads() bool {
	const leastFunctions = 256
	return e.Game.Basis.Size() >= leastFunctions
}

// eachVisited runs a task for each node that a pass visits, on all threads.
func (e *Evaluator) eachVisited(task func(i int)) {
	_ = e.Pool.Run(context.Background(), (e.Game.Steps-e.first)/e.stride+1, func(_, n int) { task(e.first + n*e.stride) })
}

// Field is a field a, packed for the hot loops with the time rule's weights.
type Field struct {
	nodes [][]float64
	// Smoothing rounds the kinks of the costs: see scalar.Args.
	Smoothing float64
}

// Pack sets f to the field a, for derivatives up to an order, and returns f.
func (e *Evaluator) Pack(f *Field, a []float64, order scalar.Order) *Field {
	g := e.Game
	if f.nodes == nil {
		f.nodes = make([][]float64, g.Steps+1)
	}
	if e.packsOnThreads() {
		e.eachVisited(func(i int) { e.packNode(f, a, order, i) })
		return f
	}
	for i := e.first; i <= g.Steps; i += e.stride {
		e.packNode(f, a, order, i)
	}
	return f
}

func (e *Evaluator) packNode(f *Field, a []float64, order scalar.Order, i int) {
	if size := e.basis.Packed(order); len(f.nodes[i]) < size {
		f.nodes[i] = make([]float64, size)
	}
	e.basis.Pack(f.nodes[i], e.Node(a, i), e.weights[i], order)
}
