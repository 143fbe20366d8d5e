package hopfcole

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// implicitAxis takes steps of the implicit Euler method along one axis of a room, by the
// Thomas algorithm on every line of cells. That adds only positive terms.
type implicitAxis struct {
	stride int
	// equations are in the order of their cells along the axis, so that the lines advance together.
	equations []equation
}

// equation is a cell's, after elimination. Its terms are over the pivot.
type equation struct {
	place                   int
	own, lower, upper, exit float64
}

// isImplicit reports whether a link is left to the solves along its axis.
func (r *room) isImplicit(axes []int, cell int, link mesh.Link) bool {
	m := r.game.Mesh
	return slices.Contains(axes, link.Axis) && (m.Kinds[link.To] == mesh.Exit || link.To == m.Neighbour(cell, link.Axis, link.Direction))
}

// newImplicitAxis takes the share of a cell's mass that a step moves between whole cells.
func (r *room) newImplicitAxis(axis int, rate float64) implicitAxis {
	m, a := r.game.Mesh, implicitAxis{stride: r.strides[axis]}
	stride := m.Stride(axis)
	kept := make([]float64, r.count/r.side) // 1 − upper in each line's latest cell, without a subtraction
	var links []mesh.Link
	for n := range r.count {
		line := n % len(kept)
		cell := (line/stride*r.side+n/len(kept))*stride + line%stride
		if m.Kinds[cell] != mesh.Free {
			continue
		}
		var lower, upper, exit float64
		links = m.AppendLinks(links[:0], cell)
		for _, link := range links {
			switch share := rate * link.Conductance / m.Share(cell); {
			case !r.isImplicit([]int{axis}, cell, link):
			case m.Kinds[link.To] == mesh.Exit:
				exit += share
			case link.Direction < 0:
				lower += share
			default:
				upper += share
			}
		}
		rest := 1 + exit + lower*kept[line]
		pivot := rest + upper
		kept[line] = rest / pivot
		a.equations = append(a.equations, equation{r.first + r.place(cell), 1 / pivot, lower / pivot, upper / pivot, exit / pivot})
	}
	return a
}

// solve takes a step in place, with a value for the exits.
func (a *implicitAxis) solve(u []float64, atExit float64) {
	for n := range a.equations {
		e := &a.equations[n]
		u[e.place] = e.own*u[e.place] + e.lower*u[e.place-a.stride] + e.exit*atExit
	}
	for n := len(a.equations) - 1; n >= 0; n-- {
		e := &a.equations[n]
		u[e.place] += e.upper * u[e.place+a.stride]
	}
}

// solveLog is solve for logarithms, with nothing in the exits.
func (a *implicitAxis) solveLog(u []float64) {
	sum := func(first, x, second, y float64) float64 {
		if second == 0 {
			return x + math.Log(first)
		}
		greatest := max(x, y, -math.MaxFloat64)
		return greatest + math.Log(first*math.Exp(x-greatest)+second*math.Exp(y-greatest))
	}
	for _, e := range a.equations {
		u[e.place] = sum(e.own, u[e.place], e.lower, u[e.place-a.stride])
	}
	for _, e := range slices.Backward(a.equations) {
		u[e.place] = sum(1, u[e.place], e.upper, u[e.place+a.stride])
	}
}
