// Package iterative holds general numerical methods, which know nothing of games.
package iterative

import "github.com/mfgtop/mfgtop/internal/numeric/vec"

// L-BFGS keeps as many pairs as fit in mostNumbers, within these bounds. The
// memory is long because on a stiff problem the directions otherwise lose their
// conjugacy, and the steps multiply.
const fewestPairs, mostPairs, mostNumbers = 12, 300, 1 << 21

// LBFGS gives the directions of the limited-memory BFGS method (Nocedal, "Updating
// quasi-Newton matrices with limited storage", Math. Comp. 35, 1980), for a caller
// with a line search of its own. Call Direction, SetLength and Update in turn.
type LBFGS struct {
	pairs, spare []*pair
	next         *pair // from Direction until Update
}

// pair says that a step of length·s changed the gradient by y.
type pair struct {
	s, y              []float64
	length, sy, alpha float64
}

// Reset forgets all pairs.
func (l *LBFGS) Reset() { l.pairs, l.spare = l.pairs[:0], append(l.spare, l.pairs...) }

// Direction returns the next direction of descent, by the two-loop recursion.
func (l *LBFGS) Direction(gradient []float64) []float64 {
	if n := len(l.spare); l.next == nil && n > 0 {
		l.next, l.spare = l.spare[n-1], l.spare[:n-1]
	} else if l.next == nil {
		l.next = &pair{s: vec.Numbers(len(gradient)), y: vec.Numbers(len(gradient))}
	}
	d, q := l.next.s, l.next.y
	copy(q, gradient)
	for n := len(l.pairs) - 1; n >= 0; n-- {
		p := l.pairs[n]
		p.alpha = vec.Inner(p.s, q) / p.sy
		vec.Accumulate(q, -p.alpha, p.y)
	}
	gamma := 1.0
	if n := len(l.pairs); n > 0 {
		p := l.pairs[n-1]
		gamma = p.length * p.sy / vec.Inner(p.y, p.y)
	}
	clear(d)
	vec.Accumulate(d, -gamma, q)
	for _, p := range l.pairs {
		vec.Accumulate(d, -p.length*p.alpha-vec.Inner(p.y, d)/p.sy, p.s)
	}
	clear(l.next.y)
	vec.Accumulate(l.next.y, -1, gradient)
	return d
}

// SetLength says how far the last direction was followed.
func (l *LBFGS) SetLength(length float64) { l.next.length = length }

// Update takes in the gradient after that step.
func (l *LBFGS) Update(gradient []float64) {
	p := l.next
	vec.Accumulate(p.y, 1, gradient)
	p.sy = vec.Inner(p.s, p.y)
	if !(p.sy > 0) {
		return
	}
	if len(l.pairs) >= min(max(fewestPairs, mostNumbers/len(gradient)), mostPairs) {
		l.pairs, l.spare = l.pairs[1:], append(l.spare, l.pairs[0])
	}
	l.pairs, l.next = append(l.pairs, p), nil
}
