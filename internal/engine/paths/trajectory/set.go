// Package trajectory computes with the paths of a game, a block of vec.Width at a
// time: their costs, moments and derivatives, and Newton steps on each.
//
// Sums run over fixed chunks of blocks in a fixed order, so the number of
// threads never changes a result.
package trajectory

import (
	"iter"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Set is a list of paths. A path is Rows numbers, node by node and axis by
// axis; a block holds one row for each of them. The lanes of the last block
// that are not in use hold copies of a path, without mass.
type Set struct {
	Rows  int
	X     []vec.Row // Rows rows for each block
	Mass  []vec.Row // one row for each block
	Agent []int32   // one for each path
	// Damping is the state of each path's Newton iteration: see factor.
	Damping []vec.Row
}

// Len is the number of paths.
func (s *Set) Len() int { return len(s.Agent) }

// Blocks is the number of blocks.
func (s *Set) Blocks() int { return len(s.Mass) }

// Block returns the rows of block b.
func (s *Set) Block(b int) []vec.Row { return s.X[b*s.Rows : (b+1)*s.Rows] }

// Masses views the masses as one number for each path.
func (s *Set) Masses() []float64 { return vec.Flat(s.Mass)[:s.Len()] }

// Resize makes room for count paths of rows numbers, reusing what memory it
// can. Masses and dampings become 0; the caller sets the rest, then calls Pad.
// Shrinking a set keeps its first paths.
func (s *Set) Resize(rows, count int) {
	blocks := (count + vec.Width - 1) / vec.Width
	s.Rows, s.X = rows, Grow(s.X, blocks*rows)
	s.Mass, s.Damping = Grow(s.Mass, blocks), Grow(s.Damping, blocks)
	s.Agent = slices.Grow(s.Agent[:0], count)[:count]
	clear(s.Mass)
	clear(s.Damping)
}

// Grow returns n rows that are not cleared, in the memory of rows if they fit.
func Grow(rows []vec.Row, n int) []vec.Row {
	if n <= cap(rows) {
		return rows[:n]
	}
	return vec.Rows(n + n/16)[:n]
}

// Pad fills the unused lanes.
func (s *Set) Pad() {
	for q := s.Len(); q < s.Blocks()*vec.Width; q++ {
		s.Copy(q, s, s.Len()-1)
	}
}

// Get copies path q to path.
func (s *Set) Get(q int, path []float64) {
	block, lane := s.lane(q)
	for r := range block {
		path[r] = block[r][lane]
	}
}

// Put replaces path q.
func (s *Set) Put(q int, path []float64) {
	block, lane := s.lane(q)
	for r := range block {
		block[r][lane] = path[r]
	}
}

// Copy replaces the positions of path q by those of a path of another set.
func (s *Set) Copy(q int, from *Set, source int) {
	block, lane := s.lane(q)
	other, otherLane := from.lane(source)
	for r := range block {
		block[r][lane] = other[r][otherLane]
	}
}

// Select makes s some paths of another set, with their agents, but without mass or damping.
func (s *Set) Select(from *Set, paths []int) {
	s.Resize(from.Rows, len(paths))
	for n, q := range paths {
		s.Copy(n, from, q)
		s.Agent[n] = from.Agent[q]
	}
	s.Pad()
}

// Within reports whether no coordinate of two paths differs by more than distance.
func (s *Set) Within(q int, other *Set, source int, distance float64) bool {
	a, laneA := s.lane(q)
	b, laneB := other.lane(source)
	for r := len(a) - 1; r >= 0; r-- {
		if !(math.Abs(a[r][laneA]-b[r][laneB]) <= distance) {
			return false
		}
	}
	return true
}

func (s *Set) lane(q int) ([]vec.Row, uint) { return s.Block(q / vec.Width), uint(q) % vec.Width }

// Agents yields, for each agent, where its paths begin and end.
func (s *Set) Agents() iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for first, end := 0, 0; first < s.Len(); first = end {
			end = s.End(first)
			if !yield(first, end) {
				return
			}
		}
	}
}

// End returns where the paths of path q's agent end. They are adjacent.
func (s *Set) End(q int) int {
	end := q + 1
	for end < s.Len() && s.Agent[end] == s.Agent[q] {
		end++
	}
	return end
}
