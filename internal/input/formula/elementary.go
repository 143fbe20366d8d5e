package formula

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// elementaryOp is an op that is a function of its one operand alone.
type elementaryOp struct {
	name  string // in formulas, if they may call it
	value func(float64) float64
	// derivative builds that of the node y = value(a). It is nil if the function is
	// constant between its jumps, or if partial has a rule for it.
	derivative func(g *graph, y, a id) id
}

// elementary is indexed by op. Only the ops that other code refers to have a constant.
var elementary []elementaryOp

// init breaks a cycle: building a derivative folds constants, which reads this table.
func init() {
	nought := func(float64) float64 { return 0 }
	quadratic := func(g *graph, a id, s, c float64) id { return g.affine(g.mul(a, a), s, c) }
	bell := func(g *graph, _, a id) id { return g.scale(g.unary(opExp, quadratic(g, a, -1, 0)), 2/math.SqrtPi) }
	elementary = []elementaryOp{
		opAbs:           {"abs", math.Abs, nil},
		opAbsDerivative: {"", sign, nil},
		opAbsCurvature:  {"", nought, nil},
		opRoundable:     {"", nought, nil},
		opSign:          {"sign", sign, nil},
		opFloor:         {"floor", math.Floor, nil},
		opCeil:          {"ceil", math.Ceil, nil},
		opRound:         {"round", math.Round, nil},
		opRoundEven:     {"rint", math.RoundToEven, nil},
		opFrac:          {"", scalar.Reduce, func(*graph, id, id) id { return one }},
		opSqrt:          {"sqrt", math.Sqrt, func(g *graph, y, _ id) id { return g.scale(g.div(one, y), 0.5) }},
		opExp:           {"exp", math.Exp, func(_ *graph, y, _ id) id { return y }},
		opLog:           {"log", math.Log, func(g *graph, _, a id) id { return g.div(one, a) }},
		opLog2:          {"", log2, func(g *graph, _, a id) id { return g.scale(g.div(one, a), math.Log2E) }},
		opLog10:         {"", log10, func(g *graph, _, a id) id { return g.scale(g.div(one, a), math.Log10E) }},
		opSinh:          {"sinh", math.Sinh, func(g *graph, _, a id) id { return g.unary(opCosh, a) }},
		opCosh:          {"cosh", math.Cosh, func(g *graph, _, a id) id { return g.unary(opSinh, a) }},
		{"tanh", math.Tanh, func(g *graph, y, _ id) id { return quadratic(g, y, -1, 1) }},
		{"expm1", math.Expm1, func(g *graph, _, a id) id { return g.unary(opExp, a) }},
		{"log1p", math.Log1p, func(g *graph, _, a id) id { return g.div(one, g.affine(a, 1, 1)) }},
		{"cbrt", math.Cbrt, func(g *graph, y, _ id) id { return g.scale(g.raise(y, -2), 1.0/3) }},
		{"asin", math.Asin, func(g *graph, _, a id) id { return g.raise(quadratic(g, a, -1, 1), -0.5) }},
		{"acos", math.Acos, func(g *graph, _, a id) id { return g.scale(g.raise(quadratic(g, a, -1, 1), -0.5), -1) }},
		{"atan", math.Atan, func(g *graph, _, a id) id { return g.div(one, quadratic(g, a, 1, 1)) }},
		{"asinh", math.Asinh, func(g *graph, _, a id) id { return g.raise(quadratic(g, a, 1, 1), -0.5) }},
		{"acosh", math.Acosh, func(g *graph, _, a id) id { return g.raise(quadratic(g, a, 1, -1), -0.5) }},
		{"atanh", math.Atanh, func(g *graph, _, a id) id { return g.div(one, quadratic(g, a, -1, 1)) }},
		{"erf", math.Erf, bell},
		{"erfc", math.Erfc, func(g *graph, y, a id) id { return g.scale(bell(g, y, a), -1) }},
	}
	for o, e := range elementary {
		if e.name != "" {
			functions[e.name] = unary(func(g *graph, a id) id { return g.unary(op(o), a) })
		}
	}
}
