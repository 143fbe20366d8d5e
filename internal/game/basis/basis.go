// Package basis evaluates the functions φ through which agents interact,
// a row of points at a time: a field a·φ with its derivatives, and the
// moments Σ w φ(x) with their first variation.
package basis

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Basis is immutable and safe for concurrent use. Coefficients go into the hot
// loops, and sums come out of them, in a packed layout of the basis's own.
type Basis interface {
	// Size is the number of functions, R.
	Size() int
	// Shape says which axes a field depends on, and which second derivatives it has.
	Shape() scalar.Shape
	// Packed is the length of a packed vector that serves up to an order.
	Packed(order scalar.Order) int
	// Pack writes scale·a to packed, for derivatives up to an order.
	Pack(packed, a []float64, scale float64, order scalar.Order)
	// Unpack writes the moments held in packed sums to p. The order is Value
	// after AddMoments alone, and Gradient after AddFlux.
	Unpack(p, sums []float64, order scalar.Order)
	// FrameRows is about how many rows a Frame holds.
	FrameRows() int
	// NewFrame returns the scratch space of one goroutine.
	NewFrame() Frame
}

// Frame holds the basis at one row of points. Positions, gradients and fluxes
// have one row for each axis of the game.
type Frame interface {
	// Load moves the frame to x, for derivatives up to an order. The frame
	// may refer to x until the next Load.
	Load(x []vec.Row, order scalar.Order)
	loaded
}

// loaded is what a Frame computes at the points that it has loaded.
type loaded interface {
	// AddValue adds a·φ.
	AddValue(value *vec.Row, packed []float64)
	// AddGradient adds a·∇φ.
	AddGradient(gradient []vec.Row, packed []float64)
	// AddHessian adds a·∇²φ to rows that are parallel to Shape.Pairs.
	AddHessian(hessian []*vec.Row, packed []float64)
	// AddMoments adds the sum of w·φ over the lanes.
	AddMoments(sums []float64, w *vec.Row)
	// AddFlux adds the sum of flux·∇φ over the lanes.
	AddFlux(sums []float64, flux []vec.Row)
}

// Values returns φ at points of dim numbers each, in the shape (points, Size).
func Values(b Basis, dim int, points []float64) []float64 {
	size := b.Size()
	values, sums := make([]float64, len(points)/dim*size), make([]float64, b.Packed(scalar.Value))
	visit(b, dim, points, func(frame Frame, first, count int) {
		for lane := range count {
			var w vec.Row
			w[lane] = 1
			clear(sums)
			frame.AddMoments(sums, &w)
			b.Unpack(values[(first+lane)*size:][:size], sums, scalar.Value)
		}
	})
	return values
}

// Sum returns a·φ at points of dim numbers each.
func Sum(b Basis, dim int, a, points []float64) []float64 {
	values, packed := make([]float64, len(points)/dim), make([]float64, b.Packed(scalar.Value))
	b.Pack(packed, a, 1, scalar.Value)
	visit(b, dim, points, func(frame Frame, first, count int) {
		var row vec.Row
		frame.AddValue(&row, packed)
		copy(values[first:], row[:count])
	})
	return values
}

// visit loads the points into a frame, a row at a time.
func visit(b Basis, dim int, points []float64, use func(frame Frame, first, count int)) {
	frame, x, total := b.NewFrame(), vec.Rows(dim), len(points)/dim
	for first := 0; first < total; first += vec.Width {
		count := min(vec.Width, total-first)
		for lane := range vec.Width {
			for j := range x {
				x[j][lane] = points[(first+min(lane, count-1))*dim+j]
			}
		}
		frame.Load(x, scalar.Value)
		use(frame, first, count)
	}
}

// plain is the packing of a basis that needs none.
type plain int

func (p plain) Size() int { return int(p) }

func (p plain) Packed(scalar.Order) int { return int(p) }

func (p plain) Pack(packed, a []float64, scale float64, _ scalar.Order) {
	floats.ScaleTo(packed[:p], scale, a[:p])
}

func (p plain) Unpack(moments, sums []float64, _ scalar.Order) { copy(moments, sums[:p]) }

// coupled is the shape of a function in which all these axes interact.
func coupled(axes []int) scalar.Shape {
	shape := scalar.Shape{Inputs: axes, Partial: len(axes) > scalar.MaxGroup}
	for n, i := range axes {
		others := axes[n:]
		if shape.Partial {
			others = others[:1]
		}
		for _, j := range others {
			shape.Pairs = append(shape.Pairs, [2]int{i, j})
		}
	}
	return shape
}

func ones(n int) []vec.Row {
	rows := vec.Rows(n)
	for i := range rows {
		vec.Fill(&rows[i], 1)
	}
	return rows
}
