package formula

import "math"

// The functions here are exact on whole numbers, which their old readings are not.

func isWhole(x float64) bool { return x == math.Trunc(x) }

// mod is b·frac(a/b) where that is exact, which is for a power of two.
func (l *lowering) mod(a, b id) id {
	if fraction, _ := math.Frexp(l.nodes[b].c); l.old || l.nodes[b].op == opConstant && fraction == 0.5 {
		return l.mul(b, l.unary(opFrac, l.binary(opDiv, a, b)))
	}
	return l.binary(opMod, a, b)
}

// modulo has the sign of b. A multiple of a rounded b gives 0, as in mod(1, 0.1).
func modulo(a, b float64) float64 {
	r := math.Mod(a, b)
	switch {
	case r == 0, !isWhole(b) && !math.IsNaN(r) && isWhole(a/b):
		return 0
	case (r < 0) != (b < 0):
		return r + b
	}
	return r
}

// pow keeps a whole base from going through a logarithm.
func (l *lowering) pow(a, b id) id {
	if base := l.nodes[a]; !l.old && base.op == opConstant && base.c > 1 && isWhole(base.c) {
		return l.binary(opPower, a, b)
	}
	return l.power(a, b)
}

func (l *lowering) mean(a operand) id {
	sum, count := fold(a, l.add), float64(len(a))
	if l.old {
		return l.scale(sum, 1/count)
	}
	return l.div(sum, l.constant(count))
}

// logFactors holds each logarithm's ratio to the natural one.
var logFactors = map[op]float64{opLog: 1, opLog2: math.Log2E, opLog10: math.Log10E}

func logarithm(o op) function {
	return function{least: 1, most: 1, build: func(l *lowering, args []operand) operand {
		return l.each(args[0], args[0], func(a, _ id) id {
			if l.old {
				return l.scale(l.unary(opLog, a), logFactors[o])
			}
			return l.unary(o, a)
		})
	}}
}

func log2(a float64) float64 {
	if fraction, exponent := math.Frexp(a); fraction == 0.5 {
		return float64(exponent - 1)
	}
	return math.Log(a) * math.Log2E
}

func log10(a float64) float64 {
	y := math.Log(a) * math.Log10E
	if n := math.Round(y); a > 0 && math.Pow10(int(n)) == a {
		return n
	}
	return y
}
