package formula

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// ScaledTo returns the same function, free of the units in which it is written.
// Args.Smoothing is then a share of the typical size of each kink's argument, at a
// row of points and some times; and what stands in for an infinite second
// derivative is as steep beside that derivative's typical size.
func (f *Formula) ScaledTo(in []vec.Row, times []float64) *Formula {
	if !f.shape.Timed {
		times = times[:1]
	}
	scaled := *f
	for order, p := range f.programs {
		scaled.programs[order] = p.scaledTo(in, times)
	}
	return &scaled
}

func (p *program) scaledTo(in []vec.Row, times []float64) *program {
	code, hessian := slices.Concat(p.value, p.derivatives), p.outputs[1+p.gradients:]
	arguments, curvatures := make([]sizes, len(code)), make([]sizes, len(hessian))
	m := newMachine(p, times[0])
	m.in = in
	for _, t := range times {
		m.setTime(t)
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
	scaled := *p
	scaled.value, scaled.derivatives, scaled.curvatures = code[:len(p.value)], code[len(p.value):], nil
	for n := range code {
		code[n].scale = arguments[n].typical()
	}
	for _, c := range curvatures {
		scaled.curvatures = append(scaled.curvatures, c.typical())
	}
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

// typical is the upper quartile, which neither a pole nor a flat tail sways, or 1.
func (s sizes) typical() float64 {
	if len(s) == 0 {
		return 1
	}
	slices.Sort(s)
	return s[len(s)*3/4]
}
