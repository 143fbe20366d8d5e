package kernel_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

func TestSparseMatricesActAsDenseOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		n := 1 + r.IntN(12)
		values, x := make([]float64, n*n), make([]float64, n)
		for i := range n {
			values[r.IntN(n*n)], x[i] = r.NormFloat64(), r.NormFloat64()
		}
		m, dense := kernel.FromDense(n, values), mat.NewDense(n, n, values)
		var product mat.VecDense
		product.MulVec(dense, mat.NewVecDense(n, x))
		got := slices.Repeat([]float64{7}, n)
		if testing.AllocsPerRun(1, func() { m.Apply(got, x) }) > 0 || !floats.EqualApprox(got, product.RawVector().Data, 1e-14) {
			t.Fatalf("%v times %v gives %v, or allocates", values, x, got)
		}
		var square mat.Dense
		square.Mul(dense, dense)
		mapped := m.Map(func(block *mat.Dense) *mat.Dense { block.Mul(block, block); return block })
		if !slices.Equal(m.Dense(), values) || !floats.EqualApprox(mapped.Dense(), square.RawMatrix().Data, 1e-14) {
			t.Fatalf("%v reads back as %v, with the square %v", values, m.Dense(), mapped.Dense())
		}
	}
}

func TestProperties(t *testing.T) {
	for _, c := range []struct {
		values, spectrum    []float64
		block               int
		symmetric, monotone bool
	}{
		{nil, nil, 0, true, true},
		{[]float64{0, 0, 0, 0}, []float64{0, 0}, 1, true, true},
		{[]float64{1, 0, 0, -1e-3}, []float64{1, -1e-3}, 1, true, false},
		{[]float64{1, 1, 1, 1 - 1e-16}, []float64{2, 0}, 2, true, true},
		{[]float64{1, 5, -5, 1}, []float64{1, 1}, 2, false, true},
		{[]float64{1, 0, 2, 0, 4, 0, 2, 0, 1}, []float64{4, 3, -1}, 2, true, false},
	} {
		m := kernel.FromDense(len(c.spectrum), c.values)
		if !floats.EqualApprox(m.Spectrum(), c.spectrum, 1e-14) || largestBlock(m) != c.block ||
			m.Symmetric() != c.symmetric || m.Monotone() != c.monotone || m.Semidefinite() != (c.symmetric && c.monotone) {
			t.Errorf("%v: spectrum %v, block %d, symmetric %v, monotone %v", c.values, m.Spectrum(), largestBlock(m), m.Symmetric(), m.Monotone())
		}
	}
}

func largestBlock(m *kernel.Matrix) (size int) {
	m.Map(func(block *mat.Dense) *mat.Dense {
		size = max(size, block.RawMatrix().Rows)
		return block
	})
	return size
}
