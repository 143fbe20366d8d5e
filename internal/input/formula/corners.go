package formula

import (
	"maps"
	"math"
	"slices"
)

// Bounds on the search for corners. Beyond them a formula is left as it is written.
const (
	maxThresholds = 8   // in one expression
	cornerWork    = 500 // for each node of the formula, up to maxNodes in all
)

// cancelled is the share of its terms' size below which a sum is taken for 0.
const cancelled = 0x1p-48

// exposeCorners returns the same function as root, with the corners that
// comparisons, signs and square roots hide in it written with min, max and abs,
// which Args.Smoothing rounds.
//
// Let f be p(u) above a threshold u = c and q(u) below it. If p(c) = q(c), then
//
//	f(u) = p(max(u, c)) + q(min(u, c)) − p(c).
//
// This form is used only with smoothing and where it is finite, so exact values are
// those of the text.
func exposeCorners(g *graph, root id) id {
	s := cornerSearch{graph: g, limit: g.work + min(cornerWork*len(g.nodes), maxNodes), joined: map[id]id{}, crossings: map[id]crossing{}, below: map[id][]threshold{}}
	root = s.cones(root)
	if !slices.ContainsFunc(g.nodes, func(n node) bool { return n.op.compares() || n.op == opSign }) {
		return root
	}
	joined := s.join(root)
	if s.exhausted() {
		joined = root
	}
	if slices.ContainsFunc(g.nodes, func(n node) bool { return n.op.compares() && (g.traits[n.a].kinked || g.traits[n.b].kinked) }) {
		// Smoothing moves this comparison's threshold, perhaps to where a branch is undefined.
		root = g.sharpen(root)
	}
	return g.where(g.unary(opRoundable, joined), joined, root)
}

// sharpen returns the same function as root, with kinks that are never rounded.
func (g *graph) sharpen(root id) id {
	made := make([]id, root+1)
	for i, needed := range reach(g.nodes, root) {
		made[i] = id(i)
		if n := g.nodes[i]; needed && g.traits[i].kinked {
			n.a, n.b = made[n.a], made[n.b]
			if n.op.kinked() {
				n.s = sharp
			}
			made[i] = g.intern(n)
		}
	}
	return made[root]
}

// threshold is the place u = c, where u is a node that c does not depend on.
type threshold struct{ u, c id }

// crossing is where a comparison or a sign changes. The slope is the sign of
// the derivative of a − b by u, and 0 for any other node.
type crossing struct {
	threshold
	slope float64
}

type cornerSearch struct {
	*graph
	limit     int  // the graph's work at which the search stops
	tied      bool // onSide has met another jump in u, which may lie on the threshold
	joined    map[id]id
	crossings map[id]crossing
	below     map[id][]threshold
}

// exhausted counts one step, and reports whether the search must stop.
func (s *cornerSearch) exhausted() bool {
	s.work++
	return s.work > s.limit || len(s.nodes) > maxNodes/2
}

// remake is node i with other operands.
func (g *graph) remake(i, a, b id) id {
	n := g.nodes[i]
	switch {
	case a == n.a && b == n.b:
		return i
	case n.op == opAdd:
		return g.add(a, g.scale(b, n.s))
	case n.op == opAffine:
		return g.affine(a, n.s, n.c)
	case n.op == opMul:
		return g.mul(a, b)
	case n.op == opDiv && a == zero && g.nodes[b].op != opConstant:
		return zero
	case n.op == opIf:
		return g.when(g.truth(a), b)
	}
	n.a, n.b = a, b
	return g.intern(n)
}

// cones writes each root of a sum of squares as a length.
func (s *cornerSearch) cones(root id) id {
	made := make([]id, root+1)
	for i, needed := range reach(s.nodes, root) {
		switch n := s.nodes[i]; {
		case !needed || s.exhausted():
			made[i] = id(i)
		case n.op == opSqrt && s.traits[n.a].squares && s.traits[n.a].varying:
			made[i] = s.length(made[n.a])
			if square := s.nodes[made[n.a]]; square.op == opMul && square.a == square.b {
				made[i] = s.unary(opAbs, square.a)
			}
		case n.op == opAbs && s.nodes[n.a].op == opSqrt && s.nodes[made[n.a]].op == opAbs:
			made[i] = made[n.a]
		default:
			made[i] = s.remake(id(i), made[n.a], made[n.b])
		}
	}
	return made[root]
}

// join rewrites the smallest expressions that are continuous across a threshold.
func (s *cornerSearch) join(i id) id {
	n := s.nodes[i]
	if result, ok := s.joined[i]; ok {
		return result
	}
	if !s.traits[i].varying || s.traits[i].condition || n.op.arity() == 0 || s.exhausted() {
		return i
	}
	result := s.remake(i, s.join(n.a), s.join(n.b))
	for _, at := range s.thresholds(result) {
		if meet, ok := s.continuous(result, at); ok {
			above := s.onSide(result, at, 1, s.pick(opMax, at.u, at.c), false)
			below := s.onSide(result, at, -1, s.pick(opMin, at.u, at.c), false)
			if !s.exhausted() {
				result = s.sub(s.add(s.join(above), s.join(below)), s.join(meet))
			}
			break
		}
	}
	s.joined[i] = result
	return result
}

// continuous reports whether a node's limits from both sides equal its value on a
// threshold. That value matters, since u may stay at c over a whole region.
func (s *cornerSearch) continuous(i id, at threshold) (meet id, ok bool) {
	s.tied = false
	meet = s.onSide(i, at, 0, at.c, true)
	meets := func(side float64) bool {
		return s.collect(node{op: opAdd, a: meet, b: s.onSide(i, at, side, at.c, true), s: -1}) == zero
	}
	return meet, meets(1) && meets(-1) && !s.tied && !s.exhausted()
}

// thresholds lists up to maxThresholds of the comparisons and signs below a node.
func (s *cornerSearch) thresholds(i id) []threshold {
	list, ok := s.below[i]
	if n := s.nodes[i]; !ok && s.traits[i].varying {
		if c := s.crossing(i); c.slope != 0 {
			list = append(list, c.threshold)
		}
		for _, at := range slices.Concat(s.thresholds(n.a), s.thresholds(n.b)) {
			if len(list) < maxThresholds && !slices.Contains(list, at) {
				list = append(list, at)
			}
		}
		s.below[i] = list
	}
	return list
}

// crossing solves a = b for its newest varying term, on which no other term can depend.
func (s *cornerSearch) crossing(i id) crossing {
	n := s.nodes[i]
	c, ok := s.crossings[i]
	if ok || !n.op.compares() && n.op != opSign {
		return c
	}
	terms := s.terms(node{op: opAdd, a: n.a, b: n.b, s: -1})
	for term := range terms {
		if s.traits[term].varying {
			c.u = max(c.u, term)
		}
	}
	if weight := terms[c.u]; c.u != zero {
		delete(terms, c.u)
		c.c, c.slope = s.total(terms, -weight), sign(weight)
	}
	s.crossings[i] = c
	return c
}

// onSide is a node as it is above (1), on (0) or below (−1) a threshold, with a
// value for u. If it is to be compared, its sums are collected, so that equal terms cancel.
func (s *cornerSearch) onSide(root id, at threshold, side float64, u id, compared bool) id {
	made, readsU := map[id]id{at.u: u}, map[id]bool{at.u: true}
	var visit func(i id) id
	visit = func(i id) id {
		if result, ok := made[i]; ok {
			return result
		}
		n := s.nodes[i]
		if n.op.arity() == 0 || i < at.u && !compared || s.exhausted() {
			return i
		}
		if c := s.crossing(i); c.slope != 0 && c.threshold == at {
			readsU[i] = true
			return s.constant(n.op.apply(side*c.slope, 0, 0, 0))
		}
		a, b := visit(n.a), visit(n.b)
		readsU[i] = readsU[n.a] || readsU[n.b]
		n.a, n.b = a, b
		result := s.remake(i, n.a, n.b)
		switch left, right, jumps := s.switchOf(n); {
		case !compared:
		case jumps && !readsU[i]:
			result = i // collecting its terms might round it to the other side of its jump
		case jumps:
			s.tied = s.tied || s.nodes[result].op != opConstant || s.collect(node{op: opAdd, a: left, b: right, s: -1}) == zero
		case n.op == opAdd, n.op == opAffine:
			result = s.collect(n)
		case (n.op == opSin || n.op == opCos) && s.nodes[result].op == opConstant && math.Abs(s.nodes[result].c) < cancelled:
			result = zero
		}
		made[i] = result
		return result
	}
	return visit(root)
}

// terms multiplies out a sum or an affine node into the weights of other nodes, of
// which one is the constant 1.
func (s *cornerSearch) terms(sum node) map[id]float64 {
	weights, sizes := map[id]float64{}, map[id]float64{}
	note := func(i id, w float64) { weights[i], sizes[i] = weights[i]+w, sizes[i]+math.Abs(w) }
	var spread func(n node, i id, w float64)
	spread = func(n node, i id, w float64) {
		switch {
		case s.exhausted():
		case n.op == opConstant:
			note(one, w*n.c)
		case n.op == opAffine:
			note(one, w*n.c)
			spread(s.nodes[n.a], n.a, w*n.s)
		case n.op == opAdd:
			spread(s.nodes[n.a], n.a, w)
			spread(s.nodes[n.b], n.b, w*n.s)
		default:
			note(i, w)
		}
	}
	spread(sum, zero, 1)
	maps.DeleteFunc(weights, func(i id, w float64) bool { return w == 0 || math.Abs(w) < cancelled*sizes[i] })
	return weights
}

// total is the weighted sum of terms over a divisor. Equal terms give the same node.
func (s *cornerSearch) total(terms map[id]float64, divisor float64) id {
	sum := zero
	for _, i := range slices.Sorted(maps.Keys(terms)) {
		sum = s.add(sum, s.scale(i, terms[i]/divisor))
	}
	return sum
}

func (s *cornerSearch) collect(sum node) id { return s.total(s.terms(sum), 1) }
