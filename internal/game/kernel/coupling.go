package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Coupling takes the moments of all populations to their fields, both end to end.
// It is a sum of Kronecker products W ⊗ K, in which W holds the weight that each
// population gives to each other one. It is immutable and safe for concurrent use.
type Coupling struct {
	terms []kronecker // any after the first are small corrections
	// symmetric is known where the factors do not show it.
	symmetric bool
}

type kronecker struct{ weights, kernel *Matrix } // the weights are nil for one population

// Couple is W ⊗ K, for weights of one row for each population.
func Couple(weights [][]float64, k *Matrix) *Coupling {
	if len(weights) == 1 {
		return &Coupling{terms: []kronecker{{nil, k.scaled(weights[0][0])}}}
	}
	var all []float64
	for _, row := range weights {
		all = append(all, row...)
	}
	w := FromDense(len(weights), all)
	if !k.Monotone() && k.scaled(-1).Monotone() {
		w, k = w.scaled(-1), k.scaled(-1)
	}
	return &Coupling{terms: []kronecker{{w, k}}}
}

// Planner is C + Cᵀ, the derivative of ⟨p, Cp⟩.
func (c *Coupling) Planner() *Coupling {
	w, k := c.terms[0].weights, c.terms[0].kernel
	if w == nil {
		return &Coupling{terms: []kronecker{{nil, k.withTranspose(1, 1)}}}
	}
	planner := &Coupling{terms: []kronecker{{w.withTranspose(1, 1), k.withTranspose(0.5, 0.5)}}, symmetric: true}
	if !w.Symmetric() && !k.Symmetric() {
		planner.terms = append(planner.terms, kronecker{w.withTranspose(1, -1), k.withTranspose(0.5, -0.5)})
	}
	return planner
}

// Apply sets dst to C·src. The two must not overlap. For one population it
// allocates nothing.
func (c *Coupling) Apply(dst, src []float64) {
	first := c.terms[0]
	if first.weights == nil {
		first.kernel.Apply(dst, src)
		return
	}
	count, size := first.weights.Size(), first.kernel.Size()
	clear(dst[:count*size])
	image := make([]float64, size)
	for _, t := range c.terms {
		weights := t.weights.Dense()
		for q := range count {
			t.kernel.Apply(image, src[q*size:])
			for p := range count {
				floats.AddScaled(dst[p*size:][:size], weights[p*count+q], image)
			}
		}
	}
}

// Zero reports whether the coupling is 0, so that no agents interact.
func (c *Coupling) Zero() bool {
	for _, t := range c.terms {
		if t.kernel.Norm() > 0 && (t.weights == nil || t.weights.Norm() > 0) {
			return false
		}
	}
	return true
}

// both reports whether the coupling is 0, or one product whose factors pass two tests.
func (c *Coupling) both(ofWeights, ofKernel func(*Matrix) bool) bool {
	t := c.terms[0]
	return c.Zero() || len(c.terms) == 1 && ofKernel(t.kernel) && (t.weights == nil || ofWeights(t.weights))
}

// Symmetric reports whether C equals its transpose. Like Semidefinite and Monotone, it
// looks at the factors alone, so it can miss the property but never claims it falsely.
func (c *Coupling) Symmetric() bool {
	return c.symmetric || c.both((*Matrix).Symmetric, (*Matrix).Symmetric)
}

// Semidefinite reports whether C is symmetric and positive semi-definite.
func (c *Coupling) Semidefinite() bool {
	return c.both((*Matrix).Semidefinite, (*Matrix).Semidefinite)
}

// Monotone reports whether C's symmetric part is positive semi-definite.
func (c *Coupling) Monotone() bool {
	return c.both((*Matrix).Monotone, (*Matrix).Semidefinite) || c.both((*Matrix).Semidefinite, (*Matrix).Monotone)
}

// Convex is a semidefinite coupling that stands in for this one: each factor's
// K₊ = (√(KᵀK) + √(KKᵀ) + K + Kᵀ)/4, which for a symmetric K is its positive part.
func (c *Coupling) Convex() *Coupling {
	if c.Semidefinite() {
		return c
	}
	return c.each(func(k *mat.Dense) *mat.Dense {
		var left, right, sum mat.Dense
		left.Mul(k.T(), k)
		right.Mul(k, k.T())
		sum.Add(squareRoot(&left), squareRoot(&right))
		sum.Add(&sum, k)
		sum.Add(&sum, k.T())
		sum.Scale(0.25, &sum)
		return &sum
	})
}

// Root is the square root of a semidefinite coupling.
func (c *Coupling) Root() *Coupling { return c.each(squareRoot) }

func (c *Coupling) each(f func(*mat.Dense) *mat.Dense) *Coupling {
	t := c.terms[0]
	t.kernel = t.kernel.Map(f)
	if t.weights != nil {
		t.weights = t.weights.Map(f)
	}
	return &Coupling{terms: []kronecker{t}}
}

// squareRoot is the semidefinite root of a matrix that is semidefinite up to rounding.
func squareRoot(k *mat.Dense) *mat.Dense {
	size := k.RawMatrix().Rows
	root := mat.NewDense(size, size, nil)
	var eigen mat.EigenSym
	if size == 1 {
		root.Set(0, 0, math.Sqrt(max(k.At(0, 0), 0)))
	} else if eigen.Factorize(mat.NewSymDense(size, mat.DenseCopyOf(k).RawMatrix().Data), true) {
		var half mat.Dense
		eigen.VectorsTo(&half)
		values := eigen.Values(nil)
		half.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(math.Sqrt(max(values[j], 0))) }, &half)
		root.Mul(&half, half.T())
	}
	return root
}

func (m *Matrix) scaled(factor float64) *Matrix {
	if factor == 1 {
		return m
	}
	return m.withTranspose(factor, 0)
}

// withTranspose is own·K + transposed·Kᵀ.
func (m *Matrix) withTranspose(own, transposed float64) *Matrix {
	return m.Map(func(k *mat.Dense) *mat.Dense {
		var sum mat.Dense
		sum.Apply(func(i, j int, v float64) float64 { return own*v + transposed*k.At(j, i) }, k)
		return &sum
	})
}
