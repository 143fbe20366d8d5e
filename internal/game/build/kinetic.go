package build

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// ray is the line of velocities through + s·direction, at the position x.
type ray struct{ x, through, direction []float64 }

func (r ray) velocity(s float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(r.x)), r.through, s, r.direction)
}

// kineticProbe evaluates L along rays. Its velocities and values are in the game's units.
type kineticProbe struct {
	*builder
	evaluator scalar.Evaluator
	in        []vec.Row
}

// checkKinetic looks for evidence that L is not strictly convex or not
// superlinear in v, along rays at several positions. It is a test, not a proof.
func (b *builder) checkKinetic() *Error {
	k := kineticProbe{b, b.game.Kinetic.NewEvaluator(), vec.Rows(2 * b.Dimension)}
	rays := k.rays()
	// In this order a cost gets the plainest of the complaints that fit it.
	for _, check := range []func(ray) *Error{k.checkConvex, k.checkGrowth, k.checkStrict} {
		for _, r := range rays {
			if err := check(r); err != nil {
				return err
			}
		}
	}
	return k.checkCurvature()
}

// flattestAxes picks the axes on which a high speed is cheapest. If there are too
// many to try all, those are the likeliest to be at fault.
func (k kineticProbe) flattestAxes() []int {
	const most, speed = 32, 1024
	d, lanes := k.Dimension, len(vec.Row{})
	for j, x := range k.someStarts(1) {
		vec.Fill(&k.in[j], x)
	}
	var costs []float64
	for from := 0; from < d; from += lanes {
		clear(k.in[d:])
		for j := from; j < min(from+lanes, d); j++ {
			k.in[d+j][j-from] = speed * k.game.Units.Speed
		}
		costs = append(costs, k.evaluator.Eval(scalar.Args{In: k.in}).Value[:]...)
	}
	axes := make([]int, d)
	floats.ArgsortStable(costs[:d], axes)
	return axes[:min(d, most)]
}

func (k kineticProbe) rays() []ray {
	b, d := k.builder, k.Dimension
	places := b.someStarts(1)
	if inputs := b.game.Kinetic.Shape().Inputs; len(inputs) > 0 && inputs[0] < d {
		places = b.someStarts(max(1, 32/d))
		if b.Domain.Bounded() {
			places = append(places, b.intoDomain(lattice(evenly([MaxBoundedDimension]int{64, 8, 4}[d-1]), d))...)
		}
	}
	zero := make([]float64, d)
	var lines []ray
	for _, j := range k.flattestAxes() {
		lines = append(lines, ray{through: zero, direction: slices.Clone(zero)})
		lines[len(lines)-1].direction[j] = 1
	}
	if d > 1 {
		others := scatter(8, 2*d)
		for i := range others {
			others[i] = 4*others[i] - 2
		}
		for pair := range slices.Chunk(others, 2*d) {
			floats.Scale(1/floats.Norm(pair[d:], 2), pair[d:])
			lines = append(lines, ray{through: pair[:d], direction: pair[d:]}, ray{through: zero, direction: pair[d:]})
		}
	}
	var rays []ray
	for x := range slices.Chunk(places, d) {
		for _, line := range lines {
			rays = append(rays, ray{x, line.through, line.direction})
		}
	}
	return rays
}

// along is L at a row of places on a ray, given by the lane.
func (k kineticProbe) along(r ray, place func(lane int) float64) (s, values vec.Row) {
	units := k.game.Units
	for lane := range s {
		s[lane] = place(lane)
	}
	for j, x := range r.x {
		vec.Fill(&k.in[j], x)
		vec.Affine(&k.in[len(r.x)+j], &s, units.Speed*r.direction[j], units.Speed*r.through[j])
	}
	vec.Affine(&values, k.evaluator.Eval(scalar.Args{In: k.in}).Value, units.Time, 0)
	return s, values
}

func (k kineticProbe) fault(what string, r ray, s float64) *Error {
	v := r.velocity(s)
	floats.Scale(k.game.Units.Speed, v)
	return k.errorf(kineticKey, "%s v = %s (x = %s)", what, describePoint(v), describePoint(r.x))
}

// bulge is how far the value at a lane lies below the chord of its neighbours,
// and the size of the three, to which rounding is proportional.
func bulge(values *vec.Row, lane int) (gap, size float64) {
	before, here, after := values[lane-1], values[lane], values[lane+1]
	return before/2 + after/2 - here, max(math.Abs(before), math.Abs(here), math.Abs(after))
}

func (k kineticProbe) checkConvex(r ray) *Error {
	for _, spacing := range []float64{1.0 / 16, 1.0 / 128, 1.0 / 2, 8} {
		s, values := k.along(r, func(lane int) float64 { return spacing * float64(lane-32) })
		for lane := 1; lane < len(s)-1; lane++ {
			// A steep cost may overflow, once it has grown huge or the speed has.
			if !scalar.Finite(values[lane]) && math.Abs(s[lane]) < 32 && !anyHuge(&values) {
				return k.fault("is not finite at", r, s[lane])
			}
			if gap, size := bulge(&values, lane); gap < -1e-10*max(size, 1e-3) && scalar.Finite(size) {
				return k.fault("is not convex in v: it bends down near", r, s[lane])
			}
		}
	}
	return nil
}

// anyHuge reports whether some of the values are finite but vast.
func anyHuge(values *vec.Row) bool {
	return slices.ContainsFunc(values[:], func(x float64) bool { return x > 1e20 && scalar.Finite(x) })
}

// checkGrowth doubles the speed again and again. The slope of a superlinear cost
// keeps rising, where that of any other convex cost levels off.
func (k kineticProbe) checkGrowth(r ray) *Error {
	const lanes = 36 // up to a speed of 2^30
	for _, sign := range []float64{1, -1} {
		s, values := k.along(r, func(lane int) float64 { return math.Ldexp(sign, min(lane, lanes)-5) })
		last := lanes - 1
		if i := firstNotFinite(values[:lanes]); i >= 0 {
			last = i - 1
		}
		if last < 5 || values[last] > 1e30 {
			continue
		}
		slope := func(lane int) float64 { return (values[lane] - values[lane-1]) / math.Abs(s[lane-1]) }
		rise, earlier := slope(last)-slope(last-2), slope(last-2)-slope(last-4)
		if rise < -1e-6*math.Abs(slope(last)) {
			return k.fault("is not convex in v: it bends down near", r, s[last-1])
		}
		if slope(last) <= 0 || rise <= 1e-9*slope(last) || rise < 0.7*earlier {
			return k.fault("is not superlinear in v: it must grow faster than the speed, and does not towards", r, sign*1000)
		}
	}
	return nil
}

// checkStrict looks for a straight piece.
func (k kineticProbe) checkStrict(r ray) *Error {
	s, values := k.along(r, func(lane int) float64 { return float64(lane-32) / 4 })
	for lane := 1; lane < len(s)-1; lane++ {
		if gap, size := bulge(&values, lane); gap <= 1e-15*size && size < 1e6 {
			return k.fault("is not strictly convex in v: it is straight near", r, s[lane])
		}
	}
	return nil
}

// checkCurvature finds what rays can miss: a narrow set of bad directions.
func (k kineticProbe) checkCurvature() *Error {
	d, shape := k.Dimension, k.game.Kinetic.Shape()
	if d == 1 || d > 64 || shape.Partial || k.Kinetic.Value != nil {
		return nil
	}
	r := ray{x: k.someStarts(1), direction: make([]float64, d)}
	velocities := scatter(len(vec.Row{}), d)
	for i := range velocities {
		velocities[i] = 4*velocities[i] - 2
		k.in[i%d][i/d], k.in[d+i%d][i/d] = r.x[i%d], k.game.Units.Speed*velocities[i]
	}
	jet := k.evaluator.Eval(scalar.Args{In: k.in, Order: scalar.Hessian})
	curved := false
	for lane := range len(vec.Row{}) {
		r.through = velocities[lane*d : (lane+1)*d]
		hessian := mat.NewSymDense(d, nil)
		for i, pair := range shape.Pairs {
			if pair[0] >= d {
				hessian.SetSym(pair[0]-d, pair[1]-d, jet.Hessian[i][lane])
			}
		}
		var eigen mat.EigenSym
		if firstNotFinite(hessian.RawSymmetric().Data) >= 0 || !eigen.Factorize(hessian, false) {
			return nil
		}
		values := eigen.Values(nil)
		if values[0] < -1e-9*math.Abs(values[d-1]) {
			return k.fault("is not convex in v: it bends down near", r, 0)
		}
		curved = curved || values[0] > 1e-13*values[d-1]
	}
	if !curved {
		return k.fault("is not strictly convex in v: it is straight in some direction near", r, 0)
	}
	return nil
}
