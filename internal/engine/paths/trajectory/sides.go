package trajectory

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// activeStiffness, times that of one step, draws an active coordinate across the
	// box to its side. That leaves half the digits to tell the sign of the multiplier.
	// A shorter way, down to leastWay of the box, is stiffer in proportion.
	activeStiffness, leastWay = 1e8, 1e-24
	// mostActiveSets bounds the changes of the active set in one Newton step. The
	// end of a contact moves by one node in each, and the next step goes on from there.
	mostActiveSets = 48
)

// Confine moves the paths of a set to the nearest ones in a domain.
func (s *Set) Confine(domain mesh.Domain, dim int) {
	for b := range s.Blocks() {
		confine(s.Block(b), domain, dim)
	}
}

func confine(x []vec.Row, domain mesh.Domain, dim int) {
	var low, high vec.Row
	for j := 0; j < dim && domain.HasSides(); j++ {
		lo, hi := domain.Extent(j)
		vec.Fill(&low, lo)
		vec.Fill(&high, hi)
		for r := j; r < len(x); r += dim {
			vec.Max(&x[r], &x[r], &low)
			vec.Min(&x[r], &x[r], &high)
		}
	}
}

// sideStiffness is the curvature that keeps an active coordinate on its side.
func (w *worker) sideStiffness(axis int) float64 {
	if w.game.Inertia == nil {
		return activeStiffness * w.game.Units.Inertia() / w.game.Step()
	}
	return activeStiffness * w.game.Inertia[axis] / w.game.Step()
}

// projectGradient removes the part of w.gradient that presses against the sides of a box.
func (w *worker) projectGradient(x []vec.Row) {
	for r := w.dim; r < len(x) && w.game.Domain.HasSides(); r++ {
		lo, hi := w.game.Domain.Extent(r % w.dim)
		room, stiffness := &w.temp[1], w.sideStiffness(r%w.dim)
		vec.Affine(room, &x[r], 1, -lo)
		vec.Affine(room, room, stiffness, 0)
		vec.Min(&w.gradient[r], &w.gradient[r], room)
		vec.Affine(room, &x[r], 1, -hi)
		vec.Affine(room, room, stiffness, 0)
		vec.Max(&w.gradient[r], &w.gradient[r], room)
	}
}

// direction factorises the Hessian of the last evaluation, sets w.step to the
// Newton step and decrement to −g·step, and returns the lanes whose damping it
// raised. In a box the step minimises the quadratic model within the sides (13),
// by the primal-dual active set method of Hintermüller, Ito and Kunisch (2002).
func (w *worker) direction(x, factors []vec.Row, damping, decrement *vec.Row) (raised uint64) {
	w.holdSides(x, factors)
	for n := 1; ; n++ {
		raised |= w.factor(factors, damping)
		w.redirect(factors, decrement)
		if !w.game.Domain.HasSides() || n == mostActiveSets || !w.activate(x, w.pulls(factors)) {
			return raised
		}
	}
}

// holdSides makes active the coordinates that w.gradient presses against a side.
func (w *worker) holdSides(x, factors []vec.Row) {
	if !w.game.Domain.HasSides() {
		return
	}
	for r := w.dim; r < len(x); r++ {
		vec.Affine(&w.step[r], &w.gradient[r], -1/w.sideStiffness(r%w.dim), 0)
	}
	w.activate(x, w.pulls(factors))
	w.dropInfinities()
}

// redirect is direction for another gradient, with the same factors and active set.
func (w *worker) redirect(factors []vec.Row, decrement *vec.Row) {
	if !w.game.Domain.HasSides() {
		w.solve(factors, decrement)
		return
	}
	// An infinite slope, as of sqrt(x) at 0, only says that the side is active.
	const steepestSlope = 1e12
	gradient, steepest := w.trial, steepestSlope/w.game.Units.Length
	confine(w.gradient, mesh.Box([2]float64{-steepest, steepest}), 1)
	copy(gradient, w.gradient)
	vec.AddRows(w.gradient, w.pulls(factors), 1)
	w.solve(factors, nil)
	vec.Fill(decrement, 0)
	for r := w.dim; r < len(gradient); r++ {
		vec.MulSub(decrement, &gradient[r], &w.step[r], decrement)
	}
	copy(w.gradient, gradient)
}

// addContactWork makes decrement twice what the model (13) gains by the step of
// the last direction. A step that a side cuts short gains more than −g·step/2.
func (w *worker) addContactWork(decrement *vec.Row, factors []vec.Row) {
	for r := w.dim; r < len(w.active); r++ {
		vec.MulAdd(&w.temp[0], &w.active[r], &w.step[r], &w.pulls(factors)[r])
		vec.MulAdd(decrement, &w.temp[0], &w.step[r], decrement)
	}
}

// pulls is the part of the factors that draws active coordinates to their sides.
func (w *worker) pulls(factors []vec.Row) []vec.Row { return factors[len(factors)-len(w.step):] }

// activate makes active the coordinates that w.step takes out of the box, and
// reports whether that changed any.
func (w *worker) activate(x, pulls []vec.Row) (changed bool) {
	clear(pulls)
	for r := w.dim; r < len(x); r++ {
		lo, hi := w.game.Domain.Extent(r % w.dim)
		stiffness := w.sideStiffness(r % w.dim)
		for lane, step := range &w.step[r] {
			active := 0.0
			if down, up := lo-x[r][lane], hi-x[r][lane]; step < down || step > up {
				way := min(max(step, down), up)
				active = stiffness / max(math.Abs(way)/(hi-lo), leastWay)
				pulls[r][lane] = -active * way
			}
			changed, w.active[r][lane] = changed || active != w.active[r][lane], active
		}
	}
	return changed
}

// dropInfinities removes the curvatures that are not finite, as that of x^1.5 at 0.
func (w *worker) dropInfinities() {
	if scalar.Finite(vec.DotRows(w.curvature, w.curvature)) {
		return
	}
	for n, curvature := range vec.Flat(w.curvature) {
		if !scalar.Finite(curvature) {
			vec.Flat(w.curvature)[n] = 0
		}
	}
}

// withinSides is row r of w.step, with 0 where a side has stopped it before a length.
func (w *worker) withinSides(r int, x, length *vec.Row) *vec.Row {
	lo, hi := w.game.Domain.Extent(r % w.dim)
	w.temp[0] = w.step[r]
	for lane, step := range &w.step[r] {
		if to := x[lane] + length[lane]*step; to <= lo && step < 0 || to >= hi && step > 0 {
			w.temp[0][lane] = 0
		}
	}
	return &w.temp[0]
}
