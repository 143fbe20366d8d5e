package formula

import "slices"

// place is where a row lives: register p, or input ^p if p is negative.
type place int32

// instruction computes one row. Sine and cosine share one instruction, opSin,
// which writes the cosine to b. No destination is also a source.
type instruction struct {
	s, c      float64
	scale     float64 // of a kink's argument: see ScaledTo
	dst, a, b place
	op        op
}

// broadcast copies a uniform to every lane of a register of its own.
type broadcast struct {
	uniform id
	dst     place
}

// program computes a formula up to one order of derivatives.
type program struct {
	// uniforms are the nodes that depend on no input, renumbered. They are
	// computed as single numbers, and only when t changes.
	uniforms      []node
	valueUniforms int // those before the ones that only derivatives need
	broadcasts    []broadcast
	// value computes the value, and derivatives goes on from there.
	value, derivatives []instruction
	registers          int
	// outputs holds the value, then the gradient, then the Hessian.
	outputs   []place
	gradients int
	// singular says that a derivative can be infinite where the value is not.
	singular bool
	// curvatures are the scales of the second derivatives: see ScaledTo.
	curvatures []float64
}

// assembler orders the nodes depth first, which keeps few rows alive at once,
// and gives each a register until its last use.
type assembler struct {
	*graph
	program
	code    []instruction
	uses    []int32 // those still to come
	placed  []bool
	places  []place
	free    []place
	uniform map[id]id
}

func assemble(g *graph, root id, gradient, hessian []id) *program {
	outputs := slices.Concat([]id{root}, gradient, hessian)
	as := assembler{
		graph:   g,
		program: program{uniforms: []node{g.nodes[zero]}, gradients: len(gradient), curvatures: slices.Repeat([]float64{1}, len(hessian))},
		uses:    make([]int32, len(g.nodes)),
		placed:  make([]bool, len(g.nodes)),
		places:  make([]place, len(g.nodes)),
		uniform: map[id]id{zero: zero},
	}
	for i, needed := range g.reach(outputs...) {
		if needed {
			for _, operand := range g.nodes[i].operands() {
				as.uses[operand]++
			}
		}
	}
	for _, output := range outputs {
		as.uses[output]++
	}
	as.emit(root)
	split := len(as.code)
	as.valueUniforms = len(as.uniforms)
	for _, output := range outputs {
		as.outputs = append(as.outputs, as.emit(output))
	}
	p := as.program
	p.value, p.derivatives = as.code[:split], as.code[split:]
	return &p
}

func (as *assembler) emit(i id) place {
	if as.placed[i] {
		return as.places[i]
	}
	switch n := as.nodes[i]; {
	case n.op == opInput:
		as.put(i, ^place(n.index))
	case !as.traits[i].varying:
		as.put(i, as.fresh())
		as.broadcasts = append(as.broadcasts, broadcast{as.number(i), as.places[i]})
	case n.op == opSin || n.op == opCos:
		as.emitWave(n)
	default:
		in := instruction{op: n.op, s: n.s, c: n.c, scale: 1, a: as.emit(n.a)}
		in.b = in.a
		if n.op.arity() == 2 {
			in.b = as.emit(n.b)
		}
		in.dst = as.allocate()
		as.code = append(as.code, in)
		as.put(i, in.dst)
		for _, operand := range n.operands() {
			as.release(operand)
		}
		as.singular = as.singular || n.op != opAdd && n.op != opAffine && n.op != opMul && n.op != opFrac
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
			as.put(i, p)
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
	return as.uniform[i]
}

func (as *assembler) put(i id, p place) { as.placed[i], as.places[i] = true, p }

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
	if as.uses[i]--; as.uses[i] == 0 && as.traits[i].varying && as.places[i] >= 0 {
		as.free = append(as.free, as.places[i])
	}
}
