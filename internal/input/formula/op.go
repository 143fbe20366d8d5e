package formula

import "math"

// op is what a node computes from its operands a and b and its numbers s and c.
type op uint8

const (
	opConstant op = iota // c
	opInput              // a row
	opUniform            // an input that is the same in every lane
	opFill               // c, in a row that stands for an input

	// These have two operands.
	opAdd // a + s·b
	opMul
	opDiv
	opPower // a^b
	opAtan2
	opMod
	opMin
	opMax
	opLess
	opLessEqual
	opEqual
	opIf // b where the condition a is 1, and else 0, whatever b is

	// These have one.
	opAffine // s·a + c
	opSin    // sin(s·a)
	opCos    // cos(s·a)
	opRaise  // a^s, for an s that multiplication cannot reach
	opAbs
	opAbsDerivative // the derivative of abs, as Args.Smoothing rounds it
	opAbsCurvature  // the derivative of opAbsDerivative
	opRoundable     // 1 where Args.Smoothing is set and a is finite, and else 0
	opSign
	opFloor
	opCeil
	opRound
	opRoundEven
	opFrac
	opSqrt
	opExp
	opLog
	opLog2
	opLog10
	opSinh
	opCosh // the remaining ops are rows of the table elementary
)

func (o op) arity() int {
	switch {
	case o < opAdd:
		return 0
	case o < opAffine:
		return 2
	}
	return 1
}

// sharp, as the s of a kink or of its derivative, keeps Args.Smoothing from rounding it.
const sharp = 1

func (o op) kinked() bool { return o == opAbs || o == opMin || o == opMax }

// regular reports whether an op's derivatives are finite wherever its operands are.
func (o op) regular() bool {
	return o.arity() == 0 || o == opAdd || o == opAffine || o == opMul || o == opFrac || o == opSin || o == opCos
}

func (o op) compares() bool { return o == opLess || o == opLessEqual || o == opEqual }

// apply computes one value, with sharp kinks.
func (o op) apply(a, b, s, c float64) float64 {
	switch o {
	case opAdd:
		return a + float64(s*b)
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPower:
		return math.Pow(a, b)
	case opAtan2:
		return math.Atan2(a, b)
	case opMod:
		return modulo(a, b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opLess:
		return indicator(a < b)
	case opLessEqual:
		return indicator(a <= b)
	case opEqual:
		return indicator(a == b)
	case opIf:
		if a == 0 {
			return 0
		}
		return b
	case opAffine:
		return float64(s*a) + c
	case opSin:
		return math.Sin(s * a)
	case opCos:
		return math.Cos(s * a)
	case opRaise:
		return math.Pow(a, s)
	}
	return elementary[o].value(a)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func sign(a float64) float64 {
	switch {
	case a > 0:
		return 1
	case a < 0:
		return -1
	}
	return a
}
