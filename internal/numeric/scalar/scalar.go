// Package scalar is the form in which the solver sees a cost or a feature:
// a real function of several inputs and time, evaluated with its derivatives
// at a whole row of points at once.
package scalar

import "github.com/mfgtop/mfgtop/internal/numeric/vec"

// MaxGroup is the largest set of inputs, joined by mixed second derivatives,
// for which a Function lists those derivatives. Of a larger set it lists only
// the diagonal, so that the work stays linear in the dimension.
const MaxGroup = 16

// Order says how many derivatives an evaluation computes.
type Order int

// Each order includes the ones before it.
const (
	Value Order = iota
	Gradient
	Hessian
)

// Function is immutable and safe for concurrent use. Its inputs are numbered
// from 0, such as the axes of x and then those of v in a kinetic cost.
type Function interface {
	Shape() Shape
	NewEvaluator() Evaluator
}

// Shape says which derivatives of a Function can differ from zero.
type Shape struct {
	Inputs  []int    // the inputs it depends on, ascending
	Pairs   [][2]int // its second derivatives, as inputs i <= j
	Partial bool     // Pairs leaves out mixed derivatives: see MaxGroup
	Timed   bool     // it depends on t, or on another uniform input
	Kinked  bool     // it uses abs, min or max, so Args.Smoothing matters
}

// Args are the arguments of one evaluation.
type Args struct {
	In []vec.Row // one row for each input; never written
	T  float64
	// Uniforms are the inputs that all lanes share, and follow those of In in
	// a Shape. Nil means that T is the only one.
	Uniforms []float64
	Order    Order
	// Smoothing rounds kinks: where |z| < Smoothing, abs(z) is (z²/Smoothing + Smoothing)/2, and
	// min and max follow from (a+b ∓ abs(a−b))/2. Zero is the exact function.
	Smoothing float64
}

// Evaluator holds the scratch space of one goroutine. After its first call at
// each order, Eval allocates nothing.
type Evaluator interface {
	// Eval's result is read-only, and valid until the next call or until
	// the inputs change.
	Eval(Args) *Jet
}

// Jet is a function's value and derivatives at a row of points.
type Jet struct {
	Value    *vec.Row
	Gradient []*vec.Row // parallel to Shape.Inputs
	Hessian  []*vec.Row // parallel to Shape.Pairs
}
