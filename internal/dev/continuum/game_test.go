package continuum

import (
	"math"
	"slices"
)

// A game is a continuous game in one dimension, with the kinetic cost v²/2.
// A function that is nil is absent.
type game struct {
	lo, hi    float64
	periodic  bool
	horizon   float64
	diffusion float64

	density func(x float64) float64 // of the starts, not normalised
	points  []float64               // starts of equal mass, in place of a density

	running    func(x, t float64) float64
	terminal   func(x float64) float64
	congestion *congestion
	features   []func(x float64) float64 // the kernel is Σ φ(x) φ(y)
	wall, exit func(x float64) bool

	// quadratic replaces the costs of a linear-quadratic game without noise.
	quadratic *quadratic

	// edges and switches are the places and the times at which anything jumps.
	// An edge may also just set a narrow feature apart.
	edges, switches []float64

	// leastSteps is how many steps it takes to see every feature of the costs.
	leastSteps int
}

// A congestion is the running cost weight(t)·cost(m).
type congestion struct {
	weight   func(t float64) float64
	cost     func(m float64) float64
	integral func(m float64) float64 // of cost, from 0
}

func (g *game) interacts() bool {
	return g.congestion != nil || len(g.features) > 0
}

func (g *game) runningAt(x, t float64) float64 {
	if g.running == nil {
		return 0
	}
	return g.running(x, t)
}

func (g *game) terminalAt(x float64) float64 {
	if g.terminal == nil {
		return 0
	}
	return g.terminal(x)
}

// figures are what a game's equilibrium costs, or the errors of that.
type figures struct {
	meanCost, objective, kinetic, exited float64
}

// scale is what errors are shares of: the size of the mean cost, or a
// twentieth of the kinetic cost if that is larger.
func (f figures) scale() float64 {
	return max(math.Abs(f.meanCost), f.kinetic/20)
}

// combine applies op to each figure of a and b.
func combine(a, b figures, op func(a, b float64) float64) figures {
	return figures{
		meanCost:  op(a.meanCost, b.meanCost),
		objective: op(a.objective, b.objective),
		kinetic:   op(a.kinetic, b.kinetic),
		exited:    op(a.exited, b.exited),
	}
}

// A level says how many times the coarsest cells and steps have been halved.
type level struct {
	space, time int
}

// An interval is a cell or a step.
type interval struct {
	from, centre, to float64
}

func (i interval) width() float64 { return i.to - i.from }

// partition divides [lo, hi] into about count·2^halvings intervals, with a
// border on every break. Between two breaks the borders are a blend of even
// ones and Chebyshev's, which crowd at the ends; grading is the share of the
// latter. The map is the same for all halvings, as extrapolation needs.
func partition(lo, hi float64, breaks []float64, count, halvings int, grading float64) []interval {
	const leastInPiece = 4
	borders := []float64{lo, hi}
	for _, b := range breaks {
		if lo < b && b < hi {
			borders = append(borders, b)
		}
	}
	slices.Sort(borders)
	borders = slices.Compact(borders)

	var intervals []interval
	for k, to := range borders[1:] {
		from := borders[k]
		n := max(leastInPiece, int(math.Ceil(float64(count)*(to-from)/(hi-lo)))) << halvings
		at := func(i float64) float64 {
			s := i / float64(n)
			return from + (to-from)*((1-grading)*s+grading*(1-math.Cos(math.Pi*s))/2)
		}
		for i := range n {
			intervals = append(intervals, interval{at(float64(i)), at(float64(i) + 0.5), at(float64(i + 1))})
		}
	}
	return intervals
}

// steps divides the horizon. The steps crowd at its ends and at each switch,
// where the solution may change like the root of time.
func (g *game) steps(halvings int) []interval {
	const coarsest = 24
	return partition(0, g.horizon, g.switches, max(coarsest, g.leastSteps), halvings, 1)
}

// lastMoments gives switches that shorten the last steps further. A jump of the
// terminal cost needs them, since the step that first smooths it makes an error
// like the root of its length.
func lastMoments(horizon float64) []float64 {
	return []float64{horizon * (1 - 3e-2), horizon * (1 - 1e-3), horizon * (1 - 3e-5), horizon * (1 - 1e-6)}
}

// masses gives the share of the crowd that starts in each cell.
func (g *game) masses(cells []interval) []float64 {
	masses := make([]float64, len(cells))
	total := 0.0
	for i, c := range cells {
		masses[i] = g.density(c.centre) * c.width()
		total += masses[i]
	}
	for i := range masses {
		masses[i] /= total
	}
	return masses
}
