package formula

import "slices"

// place is where a row lives: register p, or input ^p if p is negative.
type place int32

const unplaced place = 1<<31 - 1

// instruction computes one row. Sine and cosine share one instruction, opSin,
// which writes the cosine to b. No destination is also a source.
type instruction struct {
	s, c      float64
	scale     float64 // of a kink's argument: see ScaledTo
	dst, a, b place
	op        op
	chainRule bool
}

// broadcast copies a uniform to every lane of a register of its own.
type broadcast struct {
	uniform id
	dst     place
}

// output is a formula's value, gradient and Hessian, up to one order of derivatives.
type output struct {
	roots     []id
	places    []place // parallel to roots
	gradients int
	// singular says that a derivative can be infinite where the value is not.
	singular bool
	// curvatures are the scales of the second derivatives: see ScaledTo.
	curvatures []float64
}

// program computes its outputs.
type program struct {
	// uniforms are the nodes that depend on no row, renumbered. They are computed as
	// single numbers, and only when one of the uniformInputs among them changes.
	uniforms      []node
	uniformInputs []id
	broadcasts    []broadcast
	code          []instruction
	registers     int
	outputs       []output
}

// assembler orders the nodes depth first, which keeps few rows in use at once,
// and gives each a register until its last use.
type assembler struct {
	*graph
	program
	uses    []int32 // those still to come
	places  []place
	free    []place
	uniform map[id]id
}

func assemble(g *graph, outputs []output) *program {
	as := assembler{
		graph:   g,
		program: program{uniforms: []node{g.nodes[zero]}, outputs: outputs},
		uses:    make([]int32, len(g.nodes)),
		places:  slices.Repeat([]place{unplaced}, len(g.nodes)),
		uniform: map[id]id{zero: zero},
	}
	for _, o := range outputs {
		for _, root := range o.roots {
			as.use(root)
		}
	}
	for k := range outputs {
		o := &outputs[k]
		o.curvatures = slices.Repeat([]float64{1}, len(o.roots)-1-o.gradients)
		for _, root := range o.roots {
			o.places = append(o.places, as.emit(root))
			o.singular = o.singular || g.traits[root].singular
		}
	}
	p := as.program // a copy, which does not keep the graph alive
	return &p
}

// use counts one use of a node, and at the first one its uses of its operands.
func (as *assembler) use(i id) {
	as.uses[i]++
	if as.uses[i] == 1 {
		for _, operand := range as.nodes[i].operands() {
			as.use(operand)
		}
	}
}

func (as *assembler) emit(i id) place {
	switch n := as.nodes[i]; {
	case as.places[i] != unplaced:
	case n.op == opInput:
		as.places[i] = ^place(n.index)
	case !as.traits[i].byPoint:
		as.places[i] = as.fresh()
		as.broadcasts = append(as.broadcasts, broadcast{as.number(i), as.places[i]})
	case n.op == opSin || n.op == opCos:
		as.emitWave(n)
	default:
		in := instruction{op: n.op, s: n.s, c: n.c, scale: 1, chainRule: n.chainRule, a: as.emit(n.a)}
		in.b = in.a
		if n.op.arity() == 2 {
			in.b = as.emit(n.b)
		}
		in.dst = as.allocate()
		as.code = append(as.code, in)
		as.places[i] = in.dst
		for _, operand := range n.operands() {
			as.release(operand)
		}
	}
	return as.places[i]
}

// emitWave computes the sine and the cosine of one angle, and keeps those
// that have a use.
func (as *assembler) emitWave(n node) {
	in := instruction{op: opSin, s: n.s, a: as.emit(n.a)}
	in.dst, in.b = as.allocate(), as.allocate()
	as.code = append(as.code, in)
	keep := func(op op, p place) {
		if i, ok := as.known[node{op: op, a: n.a, s: n.s}]; ok && as.uses[i] > 0 {
			as.places[i] = p
			as.release(n.a)
		} else {
			as.free = append(as.free, p)
		}
	}
	keep(opSin, in.dst)
	keep(opCos, in.b)
}

// number returns a node's index among the uniforms.
func (as *assembler) number(i id) id {
	if u, ok := as.uniform[i]; ok {
		return u
	}
	n := as.nodes[i]
	n.a, n.b = as.number(n.a), as.number(n.b)
	as.uniform[i] = id(len(as.uniforms))
	as.uniforms = append(as.uniforms, n)
	if n.op == opUniform {
		as.uniformInputs = append(as.uniformInputs, as.uniform[i])
	}
	return as.uniform[i]
}

func (as *assembler) fresh() place {
	as.registers++
	return place(as.registers - 1)
}

func (as *assembler) allocate() place {
	if len(as.free) == 0 {
		return as.fresh()
	}
	p := as.free[len(as.free)-1]
	as.free = as.free[:len(as.free)-1]
	return p
}

func (as *assembler) release(i id) {
	as.uses[i]--
	if as.uses[i] == 0 && as.traits[i].byPoint && as.places[i] >= 0 {
		as.free = append(as.free, as.places[i])
	}
}
