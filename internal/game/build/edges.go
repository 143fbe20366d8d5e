package build

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// An edge is a place where a formula jumps: a zero of one of its switching functions.

// edgesInSpace lists the switching functions of a formula that read x, and perhaps t.
// A jump that depends on the density is no edge.
func (b *builder) edgesInSpace(given Function) []scalar.Function {
	scope := b.scope("", true, b.densityNames()...)
	scope.Variables[0].Differentiated = true
	return switchesOf(given, scope, b.Dimension)
}

// edgesInTime lists those that read t alone, which is their first input.
func (b *builder) edgesInTime(given Function) []scalar.Function {
	scope := b.scope("", false, b.densityNames()...)
	scope.Variables = slices.Insert(scope.Variables, 0, formula.Variable{Name: "t", Differentiated: true})
	return switchesOf(given, scope, 1)
}

// switchesOf lists the switching functions that read no more than a scope's first inputs.
func switchesOf(given Function, scope formula.Scope, inputs int) (switches []scalar.Function) {
	for _, s := range formula.CompileSwitches(given.Formula, scope) {
		if given.Value == nil && !dependsFrom(s, inputs) {
			switches = append(switches, s)
		}
	}
	return switches
}

// noteEdges sets the game's HasEdges. Paths meet a cost wherever it is, so only
// its jumps in time count for them.
func (b *builder) noteEdges() *Error {
	b.game.HasEdges = b.hasRoom()
	for _, member := range b.members {
		switches := slices.Concat(b.edgesInSpace(member.Density), b.edgesInTime(member.Running))
		if b.game.Mesh != nil {
			switches = slices.Concat(switches, b.edgesInSpace(member.Running), b.edgesInSpace(member.Terminal))
		}
		b.game.HasEdges = b.game.HasEdges || len(switches) > 0
	}
	return nil
}

// cellsNearEdges lists, ascending, the cells within whose reach a zero of a switching
// function may lie at time t. The reach is from the centre along each axis, in cells, so 1/2
// is the cell itself. The functions must have gradients by x.
//
// A cell is listed if a sign differs at a neighbour, or if the tangent plane has a zero
// nearby. The second test finds a strip that is thinner than a cell.
func cellsNearEdges(m *mesh.Mesh, switches []scalar.Function, t, reach float64) (cells []int) {
	const margin = 2 // on the tangent's reach, for curvature
	dim, centres := m.Dim(), m.Centres()
	near, values, in := make([]bool, m.Len()), make([]float64, m.Len()), vec.Rows(dim)
	for _, s := range switches {
		evaluator := s.NewEvaluator()
		for from := 0; from < len(values); from += vec.Width {
			for n := range vec.Width * dim {
				in[n%dim][n/dim] = centres[min(from+n/dim, len(values)-1)*dim+n%dim]
			}
			jet := evaluator.Eval(scalar.Args{In: in, T: t, Order: scalar.Gradient})
			var change vec.Row
			for k, j := range s.Shape().Inputs {
				distance := margin * reach * m.Width(j)
				for lane, slope := range jet.Gradient[k] {
					change[lane] += distance * math.Abs(slope)
				}
			}
			for lane := range copy(values[from:], jet.Value[:]) {
				near[from+lane] = near[from+lane] || math.Abs(jet.Value[lane]) < change[lane]
			}
		}
		for j := range dim {
			stride := m.Stride(j)
			for cell, value := range values[:len(values)-stride] {
				if next := cell + stride; (value > 0) != (values[next] > 0) && m.Index(next, j) > 0 {
					near[cell], near[next] = true, true
				}
			}
		}
	}
	for cell, isNear := range near {
		if isNear {
			cells = append(cells, cell)
		}
	}
	return cells
}

// cellSamples lists the points at which each of so many cells is sampled, as offsets
// from its centre between −1/2 and 1/2. They are a rank-1 lattice (Sloan and Joe, Lattice
// Methods for Multiple Integration, 1994), whose projection on each axis is evenly spaced.
// So an edge along an axis is placed to within one part in their number.
func cellSamples(cells, dim int) []float64 {
	const budget, fewest, most = 1 << 21, 1 << 7, 1 << 14
	// An odd multiplier visits every residue of a power of two. These shares of it, from
	// the golden and the plastic ratio, spread the points well.
	shares := [MaxBoundedDimension][]float64{{0}, {0, 1 / math.Phi}, {0, 0.7548776662, 0.5698402910}}[dim-1]
	count := most
	for count > fewest && count*cells > budget {
		count /= 2
	}
	offsets := make([]float64, 0, count*dim)
	for i := range count {
		for _, share := range shares {
			multiplier := int(share*float64(count)) | 1
			offsets = append(offsets, (float64(i*multiplier%count)+0.5)/float64(count)-0.5)
		}
	}
	return offsets
}
