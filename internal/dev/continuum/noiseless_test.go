package continuum

import (
	"math"
	"slices"
)

// A quadratic holds the costs of a linear-quadratic game without noise:
// stiffness(t)·(x − target(t))²/2 on the way, pull·(x − goal)²/2 at the end,
// and the kernel coupling·x·y. No path may reach a side of the box.
type quadratic struct {
	stiffness, target func(t float64) float64
	pull, goal        float64
	coupling          float64
}

// path solves the Riccati equations of one path by the midpoint rule. It takes
// the kernel's potential, coupling·x²/2, as a running cost.
func (q quadratic) path(start float64, steps []interval) figures {
	// The value at a node is a·x²/2 + b·x and a constant. The best step from x
	// leads to gain·x + offset.
	a, b := q.pull, -q.pull*q.goal
	gains := make([]float64, len(steps))
	offsets := make([]float64, len(steps))
	for k, step := range slices.Backward(steps) {
		h, t := step.width(), (step.from+step.to)/2
		spring := h * (q.stiffness(t) + q.coupling) / 4
		force := h * q.stiffness(t) * q.target(t) / 2
		curvature := 1/h + spring + a
		gains[k] = (1/h - spring) / curvature
		offsets[k] = (force - b) / curvature
		b = gains[k]*(b-force) - force
		a = (4*spring/h + a*(1/h+spring)) / curvature
	}

	var f figures
	x, interaction := start, 0.0
	for k, step := range steps {
		h, t := step.width(), (step.from+step.to)/2
		next := gains[k]*x + offsets[k]
		middle := (x + next) / 2
		f.kinetic += square(next-x) / (2 * h)
		f.objective += h * q.stiffness(t) * square(middle-q.target(t)) / 2
		interaction += h * q.coupling * square(middle) / 2
		x = next
	}
	f.objective += f.kinetic + interaction + q.pull*square(x-q.goal)/2
	f.meanCost = f.objective + interaction
	return f
}

func square(x float64) float64 { return x * x }

// quadraticScheme splits the game into the path of the crowd's mean, and that
// of a deviation from it, which feels neither the targets nor the kernel.
func quadraticScheme(g *game) scheme {
	mean, variance := g.moments()
	deviation := quadratic{
		stiffness: g.quadratic.stiffness,
		target:    func(float64) float64 { return 0 },
		pull:      g.quadratic.pull,
	}
	solve := func(l level) (figures, error) {
		steps := g.steps(l.time)
		add := func(a, b float64) float64 { return a + variance*b }
		return combine(g.quadratic.path(mean, steps), deviation.path(1, steps), add), nil
	}
	size := func(l level) int { return len(g.steps(l.time)) }
	return scheme{solve: solve, size: size, maxSize: 200_000, exactInSpace: true}
}

// quadrature gives starts and masses that stand for the crowd, to about 1e-8.
func (g *game) quadrature() (starts, masses []float64) {
	if g.points != nil {
		return g.points, slices.Repeat([]float64{1 / float64(len(g.points))}, len(g.points))
	}
	cells := partition(g.lo, g.hi, g.edges, 8, 12, 0)
	for _, c := range cells {
		starts = append(starts, c.centre)
	}
	return starts, g.masses(cells)
}

func (g *game) moments() (mean, variance float64) {
	starts, masses := g.quadrature()
	for i, x := range starts {
		mean += masses[i] * x
	}
	for i, x := range starts {
		variance += masses[i] * square(x-mean)
	}
	return mean, variance
}

// A bellman solves a game without noise or interaction by dynamic programming
// on evenly spaced nodes, of which the first and the last lie on the sides.
type bellman struct {
	*game
	dx float64
	// pad is how many nodes continue the torus beyond each side.
	pad int
	// The cost and the kinetic cost to go, at the nodes and with the padding.
	value, kinetic             []float64
	paddedValue, paddedKinetic []float64
	// The lower envelope of parabolas: their nodes, and where each begins.
	hull   []int
	begins []float64
}

func newBellman(g *game, intervals int) *bellman {
	b := &bellman{game: g, dx: (g.hi - g.lo) / float64(intervals)}
	if g.periodic {
		b.pad = intervals/2 + 2
	}
	padded := intervals + 1 + 2*b.pad
	b.value, b.kinetic = make([]float64, intervals+1), make([]float64, intervals+1)
	b.paddedValue, b.paddedKinetic = make([]float64, padded), make([]float64, padded)
	b.hull, b.begins = make([]int, padded), make([]float64, padded)
	for i := range b.value {
		b.value[i] = g.terminalAt(g.lo + float64(i)*b.dx)
	}
	return b
}

func (b *bellman) extend(padded, values []float64) {
	n := len(values) - 1
	copy(padded, values[n-b.pad:n])
	copy(padded[b.pad:], values)
	copy(padded[b.pad+n+1:], values[1:])
}

// move replaces the value by the least, over all places, of the value there
// and the kinetic cost of going there in the time h. The best node comes from
// the lower envelope of Felzenszwalb and Huttenlocher's distance transform, and
// the best place from a parabola through it and its neighbours.
func (b *bellman) move(h float64) {
	b.extend(b.paddedValue, b.value)
	b.extend(b.paddedKinetic, b.kinetic)
	u := b.paddedValue
	stride := b.dx * b.dx / (2 * h) // the cost of moving by one node

	top := 0
	b.hull[0], b.begins[0] = 0, math.Inf(-1)
	for j := 1; j < len(u); j++ {
		for {
			p := b.hull[top]
			crossing := (u[j]-u[p])/(2*stride*float64(j-p)) + float64(j+p)/2
			if crossing > b.begins[top] {
				top++
				b.hull[top], b.begins[top] = j, crossing
				break
			}
			top--
		}
	}

	k := 0
	for i := range b.value {
		from := float64(i + b.pad)
		for k < top && b.begins[k+1] < from {
			k++
		}
		j := min(max(b.hull[k], 1), len(u)-2)
		slope := (u[j+1] - u[j-1]) / 2
		bend := (u[j+1]+u[j-1])/2 - u[j]
		s := float64(b.hull[k] - j)
		if bend+stride > 0 {
			s = -(slope/2 + stride*(float64(j)-from)) / (bend + stride)
			s = min(1, max(-1, s))
		}
		cost := stride * square(float64(j)+s-from)
		b.value[i] = cost + u[j] + s*(slope+s*bend)
		b.kinetic[i] = cost + interpolate(b.paddedKinetic, float64(j)+s)
	}
}

// interpolate reads values linearly at a fractional index.
func interpolate(values []float64, at float64) float64 {
	i := min(int(at), len(values)-2)
	return values[i] + (at-float64(i))*(values[i+1]-values[i])
}

// bellmanScheme charges half of a step's running cost at each of its ends.
// Without a running cost, paths are straight and one step is exact.
func bellmanScheme(g *game) scheme {
	const coarsest = 256
	starts, masses := g.quadrature()
	steps := func(l level) []interval {
		if g.running == nil {
			return []interval{{0, g.horizon / 2, g.horizon}}
		}
		return partition(0, g.horizon, g.switches, max(16, g.leastSteps), l.time, 0)
	}
	solve := func(l level) (figures, error) {
		b := newBellman(g, coarsest<<l.space)
		half := make([]float64, len(b.value))
		for _, step := range slices.Backward(steps(l)) {
			for i := range half {
				half[i] = step.width() / 2 * g.runningAt(g.lo+float64(i)*b.dx, step.centre)
				b.value[i] += half[i]
			}
			b.move(step.width())
			for i, cost := range half {
				b.value[i] += cost
			}
		}
		var f figures
		for i, x := range starts {
			f.meanCost += masses[i] * interpolate(b.value, (x-g.lo)/b.dx)
			f.kinetic += masses[i] * interpolate(b.kinetic, (x-g.lo)/b.dx)
		}
		f.objective = f.meanCost
		return f, nil
	}
	size := func(l level) int { return (coarsest << l.space) * max(16, len(steps(l))) }
	return scheme{solve: solve, size: size, maxSize: 40_000_000}
}
