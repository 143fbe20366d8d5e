package formula

// maxSwitches bounds what CompileSwitches returns.
const maxSwitches = 32

// CompileSwitches compiles the first few switching functions of a formula: it can
// jump where one of them is 0. The seam of the torus is not among them.
func CompileSwitches(text string, scope Scope) []*Formula {
	g, root, err := build(text, scope)
	if err != nil {
		return nil
	}
	var switches []*Formula
	for i, needed := range reach(g.nodes, root) {
		n := g.nodes[i]
		if seam := n.op == opFrac && g.nodes[n.a].op == opInput; seam || !needed || !g.traits[i].varying {
			continue
		}
		if a, b, jumps := g.switchOf(n); jumps {
			f, err := finish(g, g.sub(a, b), scope)
			if err != nil || len(switches) == maxSwitches {
				break
			}
			switches = append(switches, f)
		}
	}
	return switches
}

// switchOf returns two nodes that are equal wherever n jumps, unless it is continuous.
func (g *graph) switchOf(n node) (a, b id, jumps bool) {
	switch n.op {
	case opLess, opLessEqual, opEqual:
		return n.a, n.b, true
	case opSign, opAtan2:
		return n.a, zero, true
	case opRound, opRoundEven:
		return n.a, g.affine(g.unary(opFloor, n.a), 1, 0.5), true
	case opFloor, opCeil, opFrac:
		return n.a, g.unary(opRound, n.a), true
	case opMod:
		quotient := g.binary(opDiv, n.a, n.b)
		return quotient, g.unary(opRound, quotient), true
	}
	return zero, zero, false
}
