package formula

import "math"

// function is what a formula can call.
type function struct {
	arity int
	build func(l *lowering, args []operand) operand
}

const anyArity = 0

func isFunction(name string) bool {
	_, ok := functions[name]
	return ok
}

var functions = map[string]function{
	"sin":   unary(func(g *graph, a id) id { return g.wave(opSin, a) }),
	"cos":   unary(func(g *graph, a id) id { return g.wave(opCos, a) }),
	"tan":   unary(func(g *graph, a id) id { return g.div(g.wave(opSin, a), g.wave(opCos, a)) }),
	"exp":   direct(opExp),
	"expm1": direct(opExpm1),
	"log":   direct(opLog),
	"ln":    direct(opLog),
	"log1p": direct(opLog1p),
	"log2":  unary(func(g *graph, a id) id { return g.scale(g.unary(opLog, a), math.Log2E) }),
	"log10": unary(func(g *graph, a id) id { return g.scale(g.unary(opLog, a), math.Log10E) }),
	"sqrt":  direct(opSqrt),
	"cbrt":  direct(opCbrt),
	"sinh":  direct(opSinh),
	"cosh":  direct(opCosh),
	"tanh":  direct(opTanh),
	"asin":  direct(opAsin),
	"acos":  direct(opAcos),
	"atan":  direct(opAtan),
	"asinh": direct(opAsinh),
	"acosh": direct(opAcosh),
	"atanh": direct(opAtanh),
	"erf":   direct(opErf),
	"erfc":  direct(opErfc),
	"abs":   direct(opAbs),
	"sign":  direct(opSign),
	"floor": direct(opFloor),
	"ceil":  direct(opCeil),
	"round": direct(opRound),

	"pow":   binary((*graph).power),
	"atan2": binary(func(g *graph, a, b id) id { return g.intern(node{op: opAtan2, a: a, b: b}) }),
	"hypot": binary(func(g *graph, a, b id) id { return g.length(g.add(g.mul(a, a), g.mul(b, b))) }),
	"mod": binary(func(g *graph, a, b id) id {
		return g.mul(b, g.unary(opFrac, g.intern(node{op: opDiv, a: a, b: b})))
	}),

	"min": extreme(opMin),
	"max": extreme(opMax),

	"sum":   reduction(1, func(l *lowering, args []operand) id { return fold(args[0], l.add) }),
	"dot":   reduction(2, func(l *lowering, args []operand) id { return l.dot(args[0], args[1]) }),
	"norm2": reduction(1, func(l *lowering, args []operand) id { return l.dot(args[0], args[0]) }),
	"norm":  reduction(1, func(l *lowering, args []operand) id { return l.length(l.dot(args[0], args[0])) }),
}

func direct(op op) function {
	return unary(func(g *graph, a id) id { return g.unary(op, a) })
}

func unary(f func(g *graph, a id) id) function {
	return function{1, func(l *lowering, args []operand) operand {
		return l.each(args[0], args[0], func(a, _ id) id { return f(l.graph, a) })
	}}
}

func binary(f func(g *graph, a, b id) id) function {
	return function{2, func(l *lowering, args []operand) operand {
		return l.each(args[0], args[1], func(a, b id) id { return f(l.graph, a, b) })
	}}
}

func reduction(arity int, f func(l *lowering, args []operand) id) function {
	return function{arity, func(l *lowering, args []operand) operand { return operand{f(l, args)} }}
}

// extreme compares its arguments or, if there is only one, its axes.
func extreme(op op) function {
	return function{anyArity, func(l *lowering, args []operand) operand {
		pick := func(a, b id) id {
			if a == b {
				return a
			}
			return l.intern(node{op: op, a: a, b: b})
		}
		if len(args) == 1 {
			return operand{fold(args[0], pick)}
		}
		return l.combine(args, pick)
	}}
}

func (l *lowering) dot(a, b operand) id { return fold(l.each(a, b, l.mul), l.add) }
