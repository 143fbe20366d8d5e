package solver

import "github.com/mfgtop/mfgtop/internal/numeric/vec"

// secants is the memory of L-BFGS. It is long, because on a stiff dual the
// directions otherwise lose their conjugacy and the steps multiply.
type secants struct {
	pairs, spare []*secant
	next         *secant // from direction until learn
}

// secant says that a step of length·step changed the slope by turn.
type secant struct {
	step, turn      []float64
	length, product float64 // product is step·turn
	part            float64 // scratch
}

func (s *secants) forget() { s.pairs, s.spare = s.pairs[:0], append(s.spare, s.pairs...) }

// direction returns the next direction of descent, by the two-loop recursion.
func (s *secants) direction(slope []float64) []float64 {
	if n := len(s.spare); s.next == nil && n > 0 {
		s.next, s.spare = s.spare[n-1], s.spare[:n-1]
	} else if s.next == nil {
		s.next = &secant{step: vec.Numbers(len(slope)), turn: vec.Numbers(len(slope))}
	}
	d, rest := s.next.step, s.next.turn
	copy(rest, slope)
	for n := len(s.pairs) - 1; n >= 0; n-- {
		p := s.pairs[n]
		p.part = vec.Inner(p.step, rest) / p.product
		vec.Accumulate(rest, -p.part, p.turn)
	}
	scale := 1.0
	if n := len(s.pairs); n > 0 {
		p := s.pairs[n-1]
		scale = p.length * p.product / vec.Inner(p.turn, p.turn)
	}
	clear(d)
	vec.Accumulate(d, -scale, rest)
	for _, p := range s.pairs {
		vec.Accumulate(d, -p.length*p.part-vec.Inner(p.turn, d)/p.product, p.step)
	}
	clear(s.next.turn)
	vec.Accumulate(s.next.turn, -1, slope)
	return d
}

// took says how far the last direction was followed.
func (s *secants) took(length float64) { s.next.length = length }

// learn takes in the slope after that.
func (s *secants) learn(slope []float64) {
	p := s.next
	vec.Accumulate(p.turn, 1, slope)
	if p.product = vec.Inner(p.step, p.turn); !(p.product > 0) {
		return
	}
	const fewest, most, mostNumbers = 12, 300, 1 << 21
	if len(s.pairs) >= min(max(fewest, mostNumbers/len(slope)), most) {
		s.pairs, s.spare = s.pairs[1:], append(s.spare, s.pairs[0])
	}
	s.pairs, s.next = append(s.pairs, p), nil
}
