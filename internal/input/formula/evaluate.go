package formula

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// steepest stands in for an infinite second derivative.
const steepest = 1e12

type evaluator struct {
	formula  *Formula
	machines [scalar.Hessian + 1]*machine
}

func (e *evaluator) Eval(args scalar.Args) *scalar.Jet {
	m := e.machines[args.Order]
	if m == nil {
		m = newMachine(e.formula.programs[args.Order], args.T)
		e.machines[args.Order] = m
	}
	if e.formula.shape.Timed && math.Float64bits(args.T) != math.Float64bits(m.time) {
		m.setTime(args.T)
	}
	m.in, m.smoothing = args.In, args.Smoothing
	m.run(m.value)
	m.run(m.derivatives)
	for k, p := range m.outputs {
		m.results[k] = m.row(p)
	}
	if m.singular && !m.finiteDerivatives() {
		m.repair()
	}
	m.jet.Value = m.results[0]
	return &m.jet
}

// machine runs one program.
type machine struct {
	*program
	rows      []vec.Row
	capped    []vec.Row // room for repair
	numbers   []float64 // the uniforms at time
	time      float64
	in        []vec.Row
	smoothing float64
	results   []*vec.Row // parallel to outputs
	jet       scalar.Jet
}

func newMachine(p *program, t float64) *machine {
	m := &machine{
		program: p,
		rows:    vec.Rows(p.registers),
		numbers: make([]float64, len(p.uniforms)),
		results: make([]*vec.Row, len(p.outputs)),
	}
	m.jet.Gradient, m.jet.Hessian = m.results[1:1+p.gradients], m.results[1+p.gradients:]
	if p.singular {
		m.capped = vec.Rows(len(m.jet.Hessian))
	}
	m.setTime(t)
	return m
}

func (m *machine) setTime(t float64) {
	m.time = t
	for i, n := range m.uniforms {
		switch n.op {
		case opConstant:
			m.numbers[i] = n.c
		case opTime:
			m.numbers[i] = t
		default:
			m.numbers[i] = n.op.apply(m.numbers[n.a], m.numbers[n.b], n.s, n.c)
		}
		if i >= m.valueUniforms && n.op == opMul && math.IsNaN(m.numbers[i]) && (m.numbers[n.a] == 0 || m.numbers[n.b] == 0) {
			m.numbers[i] = 0 // as in repair
		}
	}
	for _, b := range m.broadcasts {
		vec.Fill(&m.rows[b.dst], m.numbers[b.uniform])
	}
}

func (m *machine) row(p place) *vec.Row {
	if p < 0 {
		return &m.in[^p]
	}
	return &m.rows[p]
}

func (m *machine) run(code []instruction) {
	for i := range code {
		in := &code[i]
		dst, a, b := &m.rows[in.dst], m.row(in.a), m.row(in.b)
		switch in.op {
		case opAdd:
			vec.AddScaled(dst, a, b, in.s)
		case opMul:
			vec.Mul(dst, a, b)
		case opDiv:
			vec.Div(dst, a, b)
		case opAffine:
			vec.Affine(dst, a, in.s, in.c)
		case opSin:
			vec.SinCos(dst, b, a, in.s/(2*math.Pi))
		case opFrac:
			vec.Frac(dst, a)
		case opSqrt:
			vec.Sqrt(dst, a)
		case opExp:
			vec.Exp(dst, a)
		case opRaise:
			raiseRow(dst, a, in.s)
		case opAbs:
			absRow(dst, a, m.rounding(in))
		case opAbsDerivative:
			absDerivativeRow(dst, a, m.rounding(in))
		case opAbsCurvature:
			absCurvatureRow(dst, a, m.rounding(in))
		case opMin, opMax:
			extremeRow(dst, a, b, in.op, m.rounding(in))
		case opRoundable:
			for l := range dst {
				dst[l] = indicator(m.smoothing > 0 && scalar.Finite(a[l]))
			}
		case opPower, opAtan2, opLess, opLessEqual, opEqual, opIf:
			for l := range dst {
				dst[l] = in.op.apply(a[l], b[l], 0, 0)
			}
		default:
			f := elementary[in.op]
			for l := range dst {
				dst[l] = f(a[l])
			}
		}
	}
}

// rounding is the smoothing of a kink.
func (m *machine) rounding(kink *instruction) float64 {
	if kink.s == sharp {
		return 0
	}
	return m.smoothing * kink.scale
}

func (m *machine) finiteDerivatives() bool {
	sum := 0.0
	for _, row := range m.results[1:] {
		sum += vec.Dot(row, row)
	}
	return scalar.Finite(sum)
}

// repair computes the derivatives again, with 0·∞ = 0 in the chain rule. That
// gives sqrt(v1² + v2²)³ its zero gradient at 0, and min(1, 1/x²) too, and
// drops a branch that is not taken. Lanes that were finite keep their bits.
func (m *machine) repair() {
	m.run(m.value)
	for i, in := range m.derivatives {
		m.run(m.derivatives[i : i+1])
		if in.op != opMul {
			continue
		}
		dst, a, b := &m.rows[in.dst], m.row(in.a), m.row(in.b)
		for l := range dst {
			if math.IsNaN(dst[l]) && (a[l] == 0 || b[l] == 0) {
				dst[l] = 0
			}
		}
	}
	// A second derivative may share its row with an input or another result,
	// so it is capped in a copy.
	for k, row := range m.jet.Hessian {
		for l, h := range row {
			switch {
			case math.IsInf(h, 0):
				h = math.Copysign(steepest*m.curvatures[k], h)
			case math.IsNaN(h) && scalar.Finite(m.results[0][l]):
				h = 0
			}
			m.capped[k][l] = h
		}
		m.jet.Hessian[k] = &m.capped[k]
	}
}
