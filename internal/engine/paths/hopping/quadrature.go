package hopping

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// measure is what the quadrature finds along one path.
type measure struct {
	path   int
	weight float64

	missed   float64 // ∫V less the trapezoid rule
	variable float64 // the variable cost: see the thresholds
	size     float64 // ∫|V|, by the nodes
	worst    bump    // of the step that misses most
}

// bump is how V rises above its chord within a step.
type bump struct {
	step      int
	at, width float64 // of its top, and its area over its height, as shares of the step
	height    float64
	area      float64
}

// quadrature integrates one population's running cost along a row of paths.
type quadrature struct {
	game             *discrete.Game
	set              *trajectory.Set
	shape            scalar.Shape
	running, kinetic scalar.Evaluator
	from, to         []vec.Row // the ends of a step
	in               []vec.Row // x, then v
}

func newQuadrature(g *discrete.Game, set *trajectory.Set) *quadrature {
	return &quadrature{
		game: g, set: set, shape: g.Running.Shape(), running: g.Running.NewEvaluator(), kinetic: g.Kinetic.NewEvaluator(),
		from: vec.Rows(g.Dim), to: vec.Rows(g.Dim), in: vec.Rows(2 * g.Dim),
	}
}

// load makes a step of some paths the current one. Spare lanes repeat them.
func (q *quadrature) load(paths []measure, step int) {
	d := q.game.Dim
	for lane := range vec.Width {
		path := paths[lane%len(paths)].path
		nodes := q.set.Block(path / vec.Width)[step*d:]
		for j := range d {
			q.from[j][lane], q.to[j][lane] = nodes[j][path%vec.Width], nodes[d+j][path%vec.Width]
		}
	}
}

// along is V at time t, at a share of the current step for each lane.
func (q *quadrature) along(shares *vec.Row, t float64) *vec.Row {
	for _, j := range q.shape.Inputs {
		x, from, to := &q.in[j], &q.from[j], &q.to[j]
		for lane := range x {
			x[lane] = from[lane] + shares[lane]*(to[lane]-from[lane])
		}
	}
	return q.running.Eval(scalar.Args{In: q.in, T: t}).Value
}

// ends is V at the two ends of the current step, at the given times.
func (q *quadrature) ends(early, late float64) (before, after vec.Row) {
	before = *q.running.Eval(scalar.Args{In: q.from, T: early}).Value
	return before, *q.running.Eval(scalar.Args{In: q.to, T: late}).Value
}

// effort is L(x, v) − L(x, 0), for v at a multiple of the current step's velocity.
func (q *quadrature) effort(multiple float64) (effort vec.Row) {
	d, scale := q.game.Dim, multiple/q.game.Step()
	copy(q.in, q.from)
	clear(q.in[d:])
	resting := *q.kinetic.Eval(scalar.Args{In: q.in}).Value
	for j := range d {
		vec.Sub(&q.in[d+j], &q.to[j], &q.from[j])
		vec.Affine(&q.in[d+j], &q.in[d+j], scale, 0)
	}
	vec.Sub(&effort, q.kinetic.Eval(scalar.Args{In: q.in}).Value, &resting)
	return effort
}

// integrate measures up to a row of paths, with so many points in each step.
func (q *quadrature) integrate(paths []measure, points int) {
	g, h := q.game, q.game.Step()
	var least vec.Row
	vec.Fill(&least, math.Inf(1))
	for lane, m := range paths {
		paths[lane] = measure{path: m.path, weight: m.weight}
	}
	for step := range g.Steps {
		q.load(paths, step)
		before, after := q.ends(g.Time(step), g.Time(step+1))
		// An end that the rule does not charge need not be finite.
		for lane := range before {
			if !scalar.Finite(before[lane]) {
				before[lane] = after[lane]
			} else if !scalar.Finite(after[lane]) {
				after[lane] = before[lane]
			}
		}
		bumps, effort := q.bumps(step, points, &before, &after), q.effort(1)
		for lane := range paths {
			m, charged := &paths[lane], (before[lane]+after[lane])/2
			m.missed += h * bumps[lane].area
			m.variable, m.size = m.variable+h*(math.Abs(effort[lane])+charged), m.size+h*math.Abs(charged)
			least[lane] = min(least[lane], before[lane], after[lane])
			if bumps[lane].area > m.worst.area {
				m.worst = bumps[lane]
			}
		}
	}
	for lane := range paths {
		paths[lane].variable = max(paths[lane].variable-g.Horizon*least[lane], 0)
	}
}

// bumps measures the current step by the rectangle rule. Each lane has its points
// shifted by another amount, so that paths abreast do not all miss the same thin
// wall. A row has one time, so under a cost that moves all take the midpoints.
func (q *quadrature) bumps(step, points int, before, after *vec.Row) (bumps [vec.Width]bump) {
	spacing := 1 / float64(points)
	var shares vec.Row
	vec.Fill(&shares, spacing/2)
	for lane := 0; lane < vec.Width && !q.shape.Timed; lane++ {
		shares[lane] = scalar.Reduce(0.5+float64(lane)*math.Phi) * spacing
	}
	for k := range points {
		t := q.game.Time(step) + (float64(k)+0.5)*spacing*q.game.Step()
		for lane, v := range q.along(&shares, t) {
			b, rise := &bumps[lane], v-before[lane]-shares[lane]*(after[lane]-before[lane])
			if math.IsNaN(v) {
				rise = math.Inf(1)
			}
			b.area += spacing * rise
			if rise > b.height {
				b.height, b.at = rise, shares[lane]
			}
			shares[lane] += spacing
			if math.IsInf(rise, 1) {
				b.width += spacing
			}
		}
	}
	for lane := range bumps {
		b := &bumps[lane]
		b.step = step
		if b.width == 0 {
			b.width = b.area / b.height
		}
	}
	return bumps
}

func (q *quadrature) time(b bump) float64 { return q.game.Time(b.step) + b.at*q.game.Step() }

// place is the top of a path's worst bump.
func (q *quadrature) place(m measure) engine.Hop {
	q.load([]measure{m}, m.worst.step)
	p := engine.Hop{Time: q.time(m.worst)}
	for j := range q.from {
		p.Position = append(p.Position, q.game.Domain.Wrap(q.from[j][0]+m.worst.at*(q.to[j][0]-q.from[j][0])))
	}
	return p
}

// stepsAgainst estimates how many steps put an end to a hop. It is not enough that
// nodes fall in the wall at the present speed, since an agent can lengthen one stride.
// Under L = v²/2, a wall of height H and width w costs w√(2H) to wade through, and
// w²/2h to clear in one step. These are equal where that step's L is 4H.
func (q *quadrature) stepsAgainst(m measure) float64 {
	const nodesInWall, strideCost, growth, mostSpeedUp = 2, 4, 1.1, 1e9
	q.load([]measure{m}, m.worst.step)
	b, t := m.worst, q.time(m.worst)
	var shares vec.Row
	vec.Fill(&shares, b.at)
	before, after := q.ends(t, t)
	// A wall that sweeps over an agent covers both ends of its step at once.
	strides := q.along(&shares, t)[0]-min(before[0], after[0]) > b.height/2 && scalar.Finite(b.height)
	speedUp := float64(nodesInWall)
	for strides && speedUp < mostSpeedUp && q.effort(speedUp)[0] < strideCost*b.height {
		speedUp *= growth
	}
	return float64(q.game.Steps) * speedUp / b.width
}
