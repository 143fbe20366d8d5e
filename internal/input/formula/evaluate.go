package formula

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// steepest stands in for an infinite second derivative.
const steepest = 1e12

// Evaluator holds the scratch space of one goroutine for a System.
type Evaluator struct {
	system   *System
	machines [scalar.Hessian + 1]*machine
}

// NewEvaluator returns scratch space for one goroutine.
func (s *System) NewEvaluator() *Evaluator { return &Evaluator{system: s} }

// Eval returns a jet for each of the joined formulas, on the terms of scalar.Evaluator.
func (e *Evaluator) Eval(args scalar.Args) []*scalar.Jet {
	if e.machines[args.Order] == nil {
		e.machines[args.Order] = newMachine(e.system.programs[args.Order])
	}
	m := e.machines[args.Order]
	m.load(&args)
	m.run(m.code)
	repaired := false
	for k := range m.outputs {
		o, results := &m.outputs[k], m.results[k]
		for n, p := range o.places {
			results[n] = m.row(p)
		}
		m.jets[k].Value = results[0]
		if o.singular && !finite(results[1:]) {
			if !repaired {
				m.repair()
			}
			repaired = true
			capHessian(m.jets[k], m.capped[k], o.curvatures)
		}
	}
	return m.jets
}

// machine runs one program.
type machine struct {
	*program
	rows      []vec.Row
	numbers   []float64 // the values of the uniforms
	loaded    bool      // numbers and their broadcasts have been computed
	in        []vec.Row
	smoothing float64
	// These have an entry for each output.
	results [][]*vec.Row  // parallel to its places
	jets    []*scalar.Jet // views of the results
	capped  [][]vec.Row   // room for capHessian
}

func newMachine(p *program) *machine {
	m := &machine{program: p, rows: vec.Rows(p.registers), numbers: make([]float64, len(p.uniforms)), capped: make([][]vec.Row, len(p.outputs))}
	for k, o := range p.outputs {
		results := make([]*vec.Row, len(o.places))
		m.results = append(m.results, results)
		m.jets = append(m.jets, &scalar.Jet{Gradient: results[1 : 1+o.gradients], Hessian: results[1+o.gradients:]})
		if o.singular {
			m.capped[k] = vec.Rows(len(o.curvatures))
		}
	}
	return m
}

// load takes in the arguments, and computes the uniforms again if one of their inputs has changed.
func (m *machine) load(args *scalar.Args) {
	m.in, m.smoothing = args.In, args.Smoothing
	values := args.Uniforms
	if values == nil {
		values = []float64{args.T}
	}
	for _, i := range m.uniformInputs {
		value := values[m.uniforms[i].index]
		m.loaded = m.loaded && math.Float64bits(value) == math.Float64bits(m.numbers[i])
		m.numbers[i] = value
	}
	if m.loaded {
		return
	}
	m.loaded = true
	for i, n := range m.uniforms {
		switch a, b := m.numbers[n.a], m.numbers[n.b]; {
		case n.op == opUniform:
		case n.op == opConstant:
			m.numbers[i] = n.c
		case n.chainRule && undefinedZero(a*b, a, b):
			m.numbers[i] = 0
		default:
			m.numbers[i] = n.op.apply(a, b, n.s, n.c)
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
		case opFill:
			vec.Fill(dst, in.c)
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
		case opLess:
			for l := range dst {
				dst[l] = indicator(a[l] < b[l])
			}
		case opLessEqual:
			for l := range dst {
				dst[l] = indicator(a[l] <= b[l])
			}
		case opPower, opAtan2, opMod, opEqual, opIf:
			for l := range dst {
				dst[l] = in.op.apply(a[l], b[l], 0, 0)
			}
		default:
			f := elementary[in.op].value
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

func finite(rows []*vec.Row) bool {
	sum := 0.0
	for _, row := range rows {
		sum += vec.Dot(row, row)
	}
	return scalar.Finite(sum)
}

// undefinedZero reports whether the product of a and b is NaN although a factor is 0.
func undefinedZero(product, a, b float64) bool { return math.IsNaN(product) && (a == 0 || b == 0) }

// repair runs the program again, with 0·∞ = 0 in the chain rule. That gives
// sqrt(v1² + v2²)³ its zero gradient at 0, and min(1, 1/x²) too, and drops a
// branch that is not taken. Lanes that were finite keep their bits.
func (m *machine) repair() {
	for i, in := range m.code {
		m.run(m.code[i : i+1])
		if !in.chainRule {
			continue
		}
		dst, a, b := &m.rows[in.dst], m.row(in.a), m.row(in.b)
		for l := range dst {
			if undefinedZero(dst[l], a[l], b[l]) {
				dst[l] = 0
			}
		}
	}
}

// capHessian makes second derivatives finite. Each may share its row with an
// input or another result, so it is changed in a copy.
func capHessian(jet *scalar.Jet, copies []vec.Row, curvatures []float64) {
	for k, row := range jet.Hessian {
		for l, h := range row {
			switch {
			case math.IsInf(h, 0):
				h = math.Copysign(steepest*curvatures[k], h)
			case math.IsNaN(h) && scalar.Finite(jet.Value[l]):
				h = 0
			}
			copies[k][l] = h
		}
		jet.Hessian[k] = &copies[k]
	}
}
