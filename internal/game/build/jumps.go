package build

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Distances in the search for jumps, as shares of an axis's length.
const (
	besideJump  = 1e-9     // from a jump to where its two sides are measured
	narrowWell  = 1.0 / 64 // a well that is narrower may fall between the points of the check's grid
	longestStep = 1.0 / 4  // of Newton's method
)

// warnOfJumps looks for a jump in the features and in each population's costs, in a game
// on paths. It is a test, not a proof.
func (b *builder) warnOfJumps() *Error {
	g, once, time := &b.game, []float64{0}, b.game.Units.Time
	for _, member := range b.members {
		find := func(key string, own, shared Function, scope formula.Scope, times []float64, weight float64) {
			if own.Formula != shared.Formula {
				key = fmt.Sprintf("population %s: %s", text.Excerpt(member.Name), key)
			}
			member.findJump(key, own.Formula, scope, times, weight)
		}
		find(terminalKey, member.Terminal, b.Terminal, b.scope("", false), once, 1)
		find(runningKey, member.Running, b.Running, b.scope("", true), b.probeTimes(), time)
		find(kineticKey, member.Kinetic, b.Kinetic, b.scope("v", false), once, time)
	}
	if b.Kernel.Type == "features" {
		for i, feature := range b.Kernel.Features {
			b.findJump(fmt.Sprintf("kernel.features: feature %d", i+1), feature.Formula, b.scope("", false), once, math.Sqrt(time))
		}
	}
	for _, own := range g.Populations {
		own.Jump = g.Jump
	}
	switch {
	case g.Jump == nil:
	case g.Jump.Narrow:
		b.warnf("%s, into a well too narrow to search, so the solve cannot end converged; widen it, or use <= if two conditions leave a gap", g.Jump.Where)
	default:
		b.warnf("%s, and paths that press against a jump cannot converge; use a steep tanh, or diffusion above 0", g.Jump.Where)
	}
	return nil
}

// findJump notes a formula's jump in the whole game, which keeps the first narrow one, or else the first.
// The formula times weight is a cost, or for a feature the root of one.
func (b *builder) findJump(key, source string, scope formula.Scope, times []float64, weight float64) {
	switches := formula.CompileSwitches(source, scope)
	if len(switches) == 0 {
		return
	}
	f, err := formula.Compile(source, scope)
	if err != nil {
		return
	}
	p := b.newJumpProbe(f)
	for _, s := range switches {
		for _, p.t = range timesOf(f, times) {
			p.project(s)
			size, place, narrow := p.measure(b.Tol / weight)
			if known := b.whole.game.Jump; size > 0 && (known == nil || narrow && !known.Narrow) {
				b.whole.game.Jump = &discrete.Jump{Where: fmt.Sprintf("%s jumps by %.3g at x = %s", key, size, describePoint(place)), Narrow: narrow}
			}
		}
	}
}

// jumpProbe examines a function on a row of lines, each across a place where it may jump.
type jumpProbe struct {
	*builder
	f             scalar.Evaluator
	t             float64
	seeds, length []float64
	x, normal     []vec.Row // the places, and the lines' directions
	in            []vec.Row // x, then a velocity
}

func (b *builder) newJumpProbe(f scalar.Function) *jumpProbe {
	d := b.Dimension
	p := &jumpProbe{builder: b, f: f.NewEvaluator(), seeds: b.someStarts(vec.Width), x: vec.Rows(d), normal: vec.Rows(d), in: vec.Rows(2 * d)}
	if b.Domain.Bounded() {
		p.seeds = b.intoDomain(scatter(vec.Width, d))
	}
	spread := max(b.game.Units.Length, slices.Max(p.seeds)-slices.Min(p.seeds))
	for j := range d {
		p.length = append(p.length, spread)
		if b.Domain.Bounded() {
			p.length[j] = b.Domain.Length(j)
		}
		vec.Fill(&p.in[d+j], b.game.Units.Speed)
	}
	return p
}

// project moves the seeds to the zeros of a switching function, by Newton's method.
func (p *jumpProbe) project(s scalar.Function) {
	const steps = 64 // enough to halve the distance each time
	d, evaluator, inputs := p.Dimension, s.NewEvaluator(), s.Shape().Inputs
	for i := range vec.Width * d {
		p.x[i%d][i/d] = p.seeds[i%len(p.seeds)]
	}
	clear(p.normal)
	gradient := make([]float64, d)
	for range steps {
		copy(p.in, p.x)
		jet := evaluator.Eval(scalar.Args{In: p.in, T: p.t, Order: scalar.Gradient})
		for lane, value := range jet.Value {
			for k, j := range inputs {
				if j < d {
					gradient[j] = jet.Gradient[k][lane] * p.length[j]
				}
			}
			slope := floats.Norm(gradient, 2)
			if !scalar.Finite(value / slope) {
				continue
			}
			step := max(-longestStep, min(value/slope, longestStep))
			for j := range d {
				p.normal[j][lane] = gradient[j] / slope * p.length[j]
				p.x[j][lane] = p.inside(j, p.x[j][lane]-step*p.normal[j][lane])
			}
		}
	}
}

// inside is the nearest coordinate on an axis of the domain.
func (p *jumpProbe) inside(axis int, x float64) float64 {
	lo, hi := p.game.Domain.Extent(axis)
	return max(lo, min(p.game.Domain.Wrap(x), hi))
}

// at is the function at a distance along the lines.
func (p *jumpProbe) at(distance float64) vec.Row {
	for j := range p.x {
		for lane, x := range p.x[j] {
			p.in[j][lane] = p.inside(j, x+distance*p.normal[j][lane])
		}
	}
	return *p.f.Eval(scalar.Args{In: p.in, T: p.t}).Value
}

// measure returns the largest jump on the lines above least, or 0, and its place. It is narrow
// if each jump that was found is one wall of a well with another close by.
func (p *jumpProbe) measure(least float64) (largest float64, place []float64, narrow bool) {
	// Unlike a steep slope, a jump is no larger when it is measured from further away.
	const further, steady, rounding = 16, 0.9, 1e-12
	on, before, after := p.at(0), p.at(-besideJump), p.at(besideJump)
	earlier, later := p.at(-further*besideJump), p.at(further*besideJump)
	var bottom, sizes vec.Row
	for lane := range on {
		bottom[lane] = min(before[lane], on[lane], after[lane])
		size := max(before[lane], on[lane], after[lane]) - bottom[lane]
		wider := max(earlier[lane], on[lane], later[lane]) - min(earlier[lane], on[lane], later[lane])
		if size > max(steady*wider, least, rounding*math.Abs(on[lane])) && !p.onSeam(lane, further*besideJump) {
			sizes[lane] = size
		}
	}
	lane := floats.MaxIdx(sizes[:])
	largest = sizes[lane]
	if largest == 0 {
		return 0, nil, false
	}
	for j := range p.x {
		place = append(place, p.x[j][lane])
	}
	back, forth := p.highestWall(&bottom, -1), p.highestWall(&bottom, 1)
	for lane, size := range sizes {
		if min(back[lane], forth[lane]) < size/2 {
			return largest, place, false
		}
	}
	return largest, place, true
}

// onSeam reports whether a line crosses the seam of the torus, which has its own warning.
func (p *jumpProbe) onSeam(lane int, distance float64) bool {
	for j := range p.x {
		if p.game.Domain.Periodic() && math.Abs(p.game.Domain.Displacement(p.x[j][lane])) < distance*math.Abs(p.normal[j][lane]) {
			return true
		}
	}
	return false
}

// highestWall is the largest sudden rise from the foot of a jump to narrowWell
// beyond it, in one direction. A rise is sudden by as much as it exceeds the next.
func (p *jumpProbe) highestWall(bottom *vec.Row, direction float64) (wall vec.Row) {
	const samples = 64
	first, second := *bottom, p.at(direction*besideJump)
	for i := 1; i <= samples; i++ {
		third := p.at(direction * narrowWell * float64(i) / samples)
		for lane := range wall {
			if rise := second[lane] - first[lane] - math.Abs(third[lane]-second[lane]); rise > wall[lane] {
				wall[lane] = rise
			}
		}
		first, second = second, third
	}
	return wall
}
