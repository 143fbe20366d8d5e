package search

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// stage is a time node of the dynamic programme. A game of very many steps has
// fewer stages than nodes, and each stage then carries the potential of the
// nodes around it.
type stage struct {
	node   int
	weight float64 // of V
	// field is already multiplied by its weight, and packed is that field as a frame reads it.
	field, packed []float64
}

func newStages(e *trajectory.Evaluator, a []float64) []stage {
	g := e.Game
	most := mostStages
	if g.Dim == 1 {
		most = mostStages1D
	}
	count := g.Steps
	if count > most {
		count = g.Steps / ((g.Steps + most - 1) / most)
	}
	stages, sums := make([]stage, count+1), make([][]float64, count+1)
	for k := range stages {
		stages[k].node, sums[k] = k*g.Steps/count, make([]float64, g.Basis.Size())
	}
	share := func(k, i int, part float64) {
		stages[k].weight += part * g.Weight(i)
		for n, v := range e.Node(a, i) {
			sums[k][n] += part * g.Weight(i) * v
		}
	}
	share(0, 0, 1)
	for k := 1; k <= count; k++ {
		from, to := stages[k-1].node, stages[k].node
		for i := from + 1; i <= to; i++ {
			late := float64(i-from) / float64(to-from)
			share(k, i, late)
			share(k-1, i, 1-late)
		}
	}
	for k := range stages {
		stages[k].field, stages[k].packed = sums[k], make([]float64, g.Basis.Packed(scalar.Value))
		g.Basis.Pack(stages[k].packed, sums[k], 1, scalar.Value)
	}
	return stages
}

// probe is one goroutine's means of evaluating the game on rows of a grid.
type probe struct {
	game                       *discrete.Game
	frame                      basis.Frame
	terminal, running, kinetic scalar.Evaluator
	x, ends                    []vec.Row
}

func newProbe(g *discrete.Game) *probe {
	p := &probe{
		game: g, frame: g.Basis.NewFrame(), x: vec.Rows(g.Dim), ends: vec.Rows(2 * g.Dim),
		terminal: g.Terminal.NewEvaluator(), kinetic: g.Kinetic.NewEvaluator(),
	}
	if g.Running != nil {
		p.running = g.Running.NewEvaluator()
	}
	// An axis that the grid lacks only adds a constant to the costs, so any position serves.
	for j := range p.x {
		vec.Fill(&p.x[j], g.Starts[j])
		p.ends[j] = p.x[j]
	}
	return p
}

// addPotential adds what a path pays at p.x in a stage, and U in the last.
// Where that is not finite it puts a barrier.
func (p *probe) addPotential(u *vec.Row, s *stage) {
	if s.weight > 0 {
		p.frame.Load(p.x, scalar.Value)
		p.frame.AddValue(u, s.packed)
	}
	p.addCosts(u, s)
}

// addCosts is addPotential without the field.
func (p *probe) addCosts(u *vec.Row, s *stage) {
	args := scalar.Args{In: p.x, T: p.game.Time(s.node)}
	if s.node == p.game.Steps {
		vec.Add(u, u, p.terminal.Eval(args).Value)
	}
	if s.weight > 0 && p.running != nil {
		vec.AddScaled(u, u, p.running.Eval(args).Value, s.weight)
	}
	if !(vec.Dot(u, u) < barrier) {
		for lane, v := range u {
			if !(math.Abs(v) < barrier) {
				u[lane] = barrier
			}
		}
	}
}

// program is the backward recursion of Bellman, Dynamic Programming (1957), on one grid.
type program struct {
	*Searcher
	box    box
	grid   grid
	stages []stage
	// budget bounds the kinetic cost of any step of a best response.
	budget float64
	// inertia is that of a quadratic L, or of one that stands in for it; else nil.
	inertia []float64

	u        []vec.Row // the cost to go; in the end, from the first stage
	policy   []int16   // the best move, by stage, axis and point, in subcells
	subcells float64   // to a cell
	halo     halo
	moves    *moves // for a general L

	second halo // see keepSecond
	reach  [2]int
	runs   []run // see findRuns
}

// moveOf returns the policy of the move from stage k to the next along an axis.
func (p *program) moveOf(k, axis int) []int16 {
	return p.policy[(k*p.grid.dim+axis)*p.grid.size:][:p.grid.size]
}

// eachRow visits the rows of a grid on all threads.
func (s *Searcher) eachRow(ctx context.Context, g *grid, visit func(p *probe, row int)) {
	rows := g.rows()
	const rowsPerTask, mostTasks = 16, 256 // so that a task outweighs its dispatch
	tasks := min(max(rows/rowsPerTask, 1), mostTasks)
	_ = s.evaluator.Pool.Run(ctx, tasks, func(worker, task int) {
		for row := task * rows / tasks; row < (task+1)*rows/tasks; row++ {
			visit(s.probe(worker), row)
		}
	})
}

// solve fills in u and the policy, and gives each stage's cost to go to record.
// That cost includes the share of the stage's own potential that the time rule
// counts in the step after it.
func (p *program) solve(ctx context.Context, record func(k int)) {
	g, last := &p.grid, len(p.stages)-1
	p.u, p.moves, p.subcells = trajectory.Grow(p.u, g.rows()), nil, min(mostSubcells, math.MaxInt16/float64(g.n[g.dim-1]+1))
	p.policy = slices.Grow(p.policy[:0], last*g.dim*g.size)[:last*g.dim*g.size]
	clear(p.u)
	lattice := g.lattice(p.game.Basis)
	for k := last; k >= 0 && ctx.Err() == nil; k-- {
		if k < last {
			span := p.game.Time(p.stages[k+1].node) - p.game.Time(p.stages[k].node)
			if p.inertia != nil {
				p.relaxAxes(ctx, k, span)
			} else {
				p.relaxJointly(ctx, k, span)
			}
		}
		record(k)
		p.addStage(ctx, p.u, g, lattice, &p.stages[k])
	}
}

// addStage adds a stage's potential on a grid, whose lattice may be nil.
func (s *Searcher) addStage(ctx context.Context, u []vec.Row, g *grid, lattice *basis.Lattice, stage *stage) {
	if lattice != nil {
		lattice.Set(stage.field)
	}
	s.eachRow(ctx, g, func(probe *probe, row int) {
		g.positions(probe.x, row)
		if lattice == nil {
			probe.addPotential(&u[row], stage)
			return
		}
		lattice.AddRow(&u[row], row)
		probe.addCosts(&u[row], stage)
	})
}

// variation returns the largest difference of u between neighbours on each
// axis, and the most that any move can gain.
func (p *program) variation() (steepest [mostAxes]float64, gain float64) {
	g, flat := &p.grid, vec.Flat(p.u)
	var next vec.Row
	for j := range g.dim {
		var most vec.Row
		for row := range p.u {
			point := row * vec.Width
			i := g.index(point, j)
			neighbours := &next
			switch {
			case j < g.dim-1:
				neighbours = &p.u[row+(g.fold(i+1, j)-i)*g.stride[j]/vec.Width]
			case i+vec.Width < g.n[j]:
				neighbours = (*vec.Row)(flat[point+1:])
			default:
				copy(next[:], flat[point+1:point+vec.Width])
				next[vec.Width-1] = flat[point-i+g.fold(g.n[j], j)]
			}
			vec.Sub(&next, neighbours, &p.u[row])
			vec.Abs(&next, &next)
			vec.Max(&most, &most, &next)
		}
		steepest[j] = slices.Max(most[:])
	}
	least, most := vec.Range(p.u, 1)
	return steepest, min(most-least, p.budget)
}
