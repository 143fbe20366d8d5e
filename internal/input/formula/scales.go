package formula

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// ScaledTo returns the same function, made independent of the units in which it is
// written. It measures the typical size of each kink's argument and of each second
// derivative, at a row of points and some times. Args.Smoothing is then relative to
// the first, and the number that stands in for an infinite second derivative to the second.
func (f *Formula) ScaledTo(in []vec.Row, times []float64) *Formula {
	if !f.shape.Timed {
		times = times[:1]
	}
	scaled := *f
	scaled.alone = new(System)
	for order, p := range f.alone.programs {
		scaled.alone.programs[order] = p.scaledTo(in, times)
	}
	return &scaled
}

// scaledTo returns a scaled copy of a program that has one output.
func (p *program) scaledTo(in []vec.Row, times []float64) *program {
	code, out := slices.Clone(p.code), p.outputs[0]
	hessian := out.places[1+out.gradients:]
	arguments, curvatures := make([]sizes, len(code)), make([]sizes, len(hessian))
	m := newMachine(p)
	for _, t := range times {
		m.load(&scalar.Args{In: in, T: t})
		for n, step := range code {
			switch step.op {
			case opAbs, opAbsDerivative, opAbsCurvature:
				arguments[n].add(m.row(step.a))
			case opMin, opMax:
				var gap vec.Row
				vec.Sub(&gap, m.row(step.a), m.row(step.b))
				arguments[n].add(&gap)
			}
			m.run(code[n : n+1])
		}
		for n, place := range hessian {
			curvatures[n].add(m.row(place))
		}
	}
	for n := range code {
		code[n].scale = arguments[n].typical()
	}
	out.curvatures = nil
	for _, c := range curvatures {
		out.curvatures = append(out.curvatures, c.typical())
	}
	scaled := *p
	scaled.code, scaled.outputs = code, []output{out}
	return &scaled
}

// sizes are the magnitudes of a quantity, where it is finite and not 0.
type sizes []float64

func (s *sizes) add(values *vec.Row) {
	for _, v := range values {
		if v != 0 && scalar.Finite(v) {
			*s = append(*s, math.Abs(v))
		}
	}
}

// typical is the upper quartile, which is robust to poles and flat tails. It is 1 if there are no sizes.
func (s sizes) typical() float64 {
	if len(s) == 0 {
		return 1
	}
	slices.Sort(s)
	return s[len(s)*3/4]
}
