package formula

import (
	"cmp"
	"math"
)

// function is what a formula can call.
type function struct {
	least, most int // arguments
	build       func(l *lowering, args []operand) operand
	// reduces says that it makes a number of vectors.
	reduces bool
	// unpadded says that the old reading refuses a short vector, whose padding would count.
	unpadded bool
}

const anyNumber = math.MaxInt

func isFunction(name string) bool {
	_, ok := lookUp(name)
	return ok
}

// lookUp finds a function by any of its names.
func lookUp(name string) (function, bool) {
	module, member := splitModule(name)
	if module != "" && member == "round" {
		member = "rint"
	}
	f, ok := functions[cmp.Or(synonyms[member], member)]
	f.unpadded = f.unpadded || module != "" && (member == "min" || member == "max")
	return f, ok
}

// synonyms are the names that NumPy, MATLAB and Python's math have for the functions.
var synonyms = map[string]string{
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
	"arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
	"absolute": "abs", "fabs": "abs", "power": "pow",
	"logical_and": "and", "logical_or": "or", "logical_not": "not", "logical_xor": "xor",
	"array": "double", "float": "double",
}

// functions holds what formulas can call. The named rows of elementary are added to it.
var functions = map[string]function{
	"sin":    unary(func(g *graph, a id) id { return g.wave(opSin, a) }),
	"cos":    unary(func(g *graph, a id) id { return g.wave(opCos, a) }),
	"tan":    unary(func(g *graph, a id) id { return g.div(g.wave(opSin, a), g.wave(opCos, a)) }),
	"ln":     unary(func(g *graph, a id) id { return g.unary(opLog, a) }),
	"log2":   logarithm(opLog2),
	"log10":  logarithm(opLog10),
	"square": unary(func(g *graph, a id) id { return g.raise(a, 2) }),
	"double": unary(func(_ *graph, a id) id { return a }),

	"pow":   binary((*lowering).pow),
	"atan2": binary(func(l *lowering, a, b id) id { return l.binary(opAtan2, a, b) }),
	"hypot": binary(func(l *lowering, a, b id) id { return l.length(l.add(l.mul(a, a), l.mul(b, b))) }),
	"mod":   binary((*lowering).mod),

	"min":     extreme(opMin),
	"max":     extreme(opMax),
	"minimum": binary(func(l *lowering, a, b id) id { return l.pick(opMin, a, b) }),
	"maximum": binary(func(l *lowering, a, b id) id { return l.pick(opMax, a, b) }),
	"clip":    ternary(func(g *graph, a, lo, hi id) id { return g.pick(opMin, g.pick(opMax, a, lo), hi) }),

	"where":     ternary((*graph).where),
	"heaviside": {least: 1, most: 2, build: heaviside},
	"and":       binary((*lowering).and),
	"or":        binary((*lowering).or),
	"not":       unary((*graph).not),
	"xor":       binary(func(l *lowering, a, b id) id { return l.binary(opEqual, l.truth(a), l.not(b)) }),

	"all":  overAxes(func(l *lowering, a operand) id { return l.truth(fold(a, l.and)) }),
	"any":  overAxes(func(l *lowering, a operand) id { return l.truth(fold(a, l.or)) }),
	"prod": overAxes(func(l *lowering, a operand) id { return fold(a, l.mul) }),
	"mean": overAxes((*lowering).mean),

	"sum":   reduction(1, func(l *lowering, args []operand) id { return fold(args[0], l.add) }),
	"dot":   reduction(2, func(l *lowering, args []operand) id { return l.dot(args[0], args[1]) }),
	"norm2": reduction(1, func(l *lowering, args []operand) id { return l.dot(args[0], args[0]) }),
	"norm":  reduction(1, func(l *lowering, args []operand) id { return l.length(l.dot(args[0], args[0])) }),
}

func unary(f func(g *graph, a id) id) function {
	return function{least: 1, most: 1, build: func(l *lowering, args []operand) operand {
		return l.each(args[0], args[0], func(a, _ id) id { return f(l.graph, a) })
	}}
}

func binary(f func(l *lowering, a, b id) id) function {
	return function{least: 2, most: 2, build: func(l *lowering, args []operand) operand {
		return l.each(args[0], args[1], func(a, b id) id { return f(l, a, b) })
	}}
}

func ternary(f func(g *graph, a, b, c id) id) function {
	return function{least: 3, most: 3, build: func(l *lowering, args []operand) operand {
		result := make(operand, max(len(args[0]), len(args[1]), len(args[2])))
		for j := range result {
			result[j] = f(l.graph, args[0].axis(j), args[1].axis(j), args[2].axis(j))
		}
		return result
	}}
}

// overAxes is a reduction of one vector, in which padding would count.
func overAxes(f func(l *lowering, a operand) id) function {
	return function{least: 1, most: 1, reduces: true, unpadded: true, build: func(l *lowering, args []operand) operand { return operand{f(l, args[0])} }}
}

func reduction(arity int, f func(l *lowering, args []operand) id) function {
	return function{least: arity, most: arity, reduces: true, build: func(l *lowering, args []operand) operand { return operand{f(l, args)} }}
}

// extreme compares its arguments or, if there is only one, its axes.
func extreme(op op) function {
	return function{least: 1, most: anyNumber, build: func(l *lowering, args []operand) operand {
		pick := func(a, b id) id { return l.pick(op, a, b) }
		if len(args) == 1 {
			return operand{fold(args[0], pick)}
		}
		return l.combine(args, pick)
	}}
}

// heaviside is ½ at 0, as in MATLAB, or else its second argument, as in NumPy.
func heaviside(l *lowering, args []operand) operand {
	return l.each(args[0], args[len(args)-1], func(z, atZero id) id {
		step := l.affine(l.unary(opSign, z), 0.5, 0.5)
		if len(args) == 1 {
			return step
		}
		return l.where(l.binary(opEqual, z, zero), atZero, step)
	})
}

func (l *lowering) dot(a, b operand) id { return fold(l.each(a, b, l.mul), l.add) }
