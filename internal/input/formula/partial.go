package formula

import "math"

// partial is the derivative of node i by its first (0) or second (1) operand.
func (g *graph) partial(i id, operand int) id {
	n := g.nodes[i]
	if n.op.arity() == 1 {
		return g.derivative(i)
	}
	this, other, side := n.a, n.b, 1.0
	if operand == 1 {
		this, other, side = n.b, n.a, -1
	}
	switch n.op {
	case opLess, opLessEqual, opEqual:
		return zero
	case opIf:
		return []id{zero, n.a}[operand]
	case opAdd:
		return g.constant([]float64{1, n.s}[operand])
	case opMul:
		return other
	case opDiv:
		return g.mul(g.div(one, n.b), []id{one, g.scale(i, -1)}[operand])
	case opPower:
		if operand == 0 {
			return g.mul(n.b, g.power(n.a, g.affine(n.b, 1, -1)))
		}
		return g.mul(i, g.unary(opLog, n.a))
	case opAtan2:
		return g.mul(g.scale(other, side), g.div(one, g.add(g.mul(this, this), g.mul(other, other))))
	case opMin:
		side = -side
	}
	return g.affine(g.intern(node{op: opAbsDerivative, a: g.sub(n.a, n.b), s: n.s}), side/2, 0.5)
}

// derivative is the derivative of a node with one operand.
func (g *graph) derivative(i id) id {
	n := g.nodes[i]
	a := n.a
	square := func(s, c float64) id { return g.affine(g.mul(a, a), s, c) }
	bell := func() id { return g.scale(g.unary(opExp, square(-1, 0)), 2/math.SqrtPi) }
	switch n.op {
	case opAffine:
		return g.constant(n.s)
	case opFrac:
		return one
	case opSin:
		return g.scale(g.intern(node{op: opCos, a: a, s: n.s}), n.s)
	case opCos:
		return g.scale(g.intern(node{op: opSin, a: a, s: n.s}), -n.s)
	case opRaise:
		return g.scale(g.raise(a, n.s-1), n.s)
	case opAbs:
		return g.intern(node{op: opAbsDerivative, a: a, s: n.s})
	case opAbsDerivative:
		return g.intern(node{op: opAbsCurvature, a: a, s: n.s})
	case opSqrt:
		return g.scale(g.div(one, i), 0.5)
	case opCbrt:
		return g.scale(g.raise(i, -2), 1.0/3)
	case opExp:
		return i
	case opExpm1:
		return g.unary(opExp, a)
	case opLog:
		return g.div(one, a)
	case opLog1p:
		return g.div(one, g.affine(a, 1, 1))
	case opSinh:
		return g.unary(opCosh, a)
	case opCosh:
		return g.unary(opSinh, a)
	case opTanh:
		return g.affine(g.mul(i, i), -1, 1)
	case opAsin:
		return g.raise(square(-1, 1), -0.5)
	case opAcos:
		return g.scale(g.raise(square(-1, 1), -0.5), -1)
	case opAtan:
		return g.div(one, square(1, 1))
	case opAsinh:
		return g.raise(square(1, 1), -0.5)
	case opAcosh:
		return g.raise(square(1, -1), -0.5)
	case opAtanh:
		return g.div(one, square(-1, 1))
	case opErf:
		return bell()
	case opErfc:
		return g.scale(bell(), -1)
	}
	return zero // the rest are constant between their jumps
}
