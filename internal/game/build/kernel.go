package build

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/sampling"
	"github.com/mfgtop/mfgtop/internal/game/spectral"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func (b *builder) buildKernel() (err *Error) {
	switch b.Kernel.Type {
	case "gaussian":
		b.buildProfile(spectral.Gaussian(b.Kernel.Sigma))
	case "hat":
		b.buildProfile(spectral.Hat(b.Kernel.Sigma))
	case "features":
		err = b.buildFeatures()
	case "none":
		b.game.Basis, b.game.Kernel = basis.NewFeatures(nil), kernel.Diagonal(nil)
	case "formula":
		err = b.buildFormula()
	case "rbf":
		b.buildRBF()
	}
	return err
}

func (b *builder) buildProfile(profile spectral.Profile) {
	trig := b.Domain.Basis(b.Dimension, b.Modes)
	b.game.Basis, b.game.Exact = trig, spectral.Exact(profile, b.Kernel.Mu, b.Domain)
	b.game.Kernel, b.kernelError = spectral.Diagonal(profile, b.Kernel.Mu, b.Domain, trig)
	// Cutting these kernels short leaves a wider kernel of the same kind, which
	// the paper does on purpose. So warn only when an axis loses a third.
	if kept := 1 - b.kernelError*b.kernelError; kept < math.Pow(2.0/3, float64(b.Dimension)) {
		b.warnOfFewModes()
	}
}

func (b *builder) warnOfFewModes() {
	b.warnf("grid.modes = %d is too few modes for this kernel: its truncation error is %.0f%%", b.Modes, 100*b.kernelError)
}

func (b *builder) buildFeatures() *Error {
	const key = "kernel.features"
	k := &b.Kernel
	functions, probes := make([]scalar.Function, len(k.Features)), b.representation.featureProbes(b)
	for i, feature := range k.Features {
		var err *Error
		functions[i], err = b.function(key, feature, "", false)
		if err == nil {
			err = b.checkFinite(key, scalar.Sample(functions[i], b.Dimension, probes, 0), probes, "")
		}
		if err != nil {
			err.Cause = fmt.Sprintf("feature %d: %s", i+1, err.Cause)
			return err
		}
	}
	for i, f := range functions {
		if b.warnOfSeam(fmt.Sprintf("%s: feature %d", key, i+1), f, b.Dimension, b.Dimension, 0) {
			break
		}
	}
	b.game.Basis, b.game.Kernel = basis.NewFeatures(functions), kernel.Diagonal(slices.Repeat([]float64{1}, len(functions)))
	if len(k.Matrix) > 0 {
		b.game.Kernel = kernel.FromDense(len(functions), slices.Concat(k.Matrix...))
	}
	return nil
}

func (b *builder) buildRBF() {
	sigma, mu := b.Kernel.Sigma, b.Kernel.Mu
	var axes []int
	for j := range b.Dimension {
		if len(b.Kernel.Axes) == 0 || slices.Contains(b.Kernel.Axes, j+1) {
			axes = append(axes, j)
		}
	}
	waves := sampling.GaussianWaves(len(axes), b.Modes/2, b.Seed)
	var diagonal []float64
	for j, weight := range waves.Weights {
		floats.Scale(1/sigma, waves.Frequencies[j])
		diagonal = append(diagonal, mu*weight, mu*weight)
	}
	b.game.Basis, b.game.Kernel = basis.NewWaves(axes, waves.Frequencies), kernel.Diagonal(diagonal)
	b.game.Exact = func(x, y []float64) float64 {
		squared := 0.0
		for _, j := range axes {
			squared += (x[j] - y[j]) * (x[j] - y[j])
		}
		return mu * math.Exp(-squared/(2*sigma*sigma))
	}
}

func (b *builder) buildFormula() *Error {
	const (
		key             = "kernel.formula"
		tolerableError  = 0.1
		tolerableChange = 0.01
	)
	k, d := b.Kernel, b.Dimension
	f, err := b.function(key, k.Function, "y", false)
	if err != nil {
		return err
	}
	// x = y is where kernels are singular, and the pairs include it.
	pairs := b.intoDomain(probePairs(d))
	values := scalar.Sample(f, 2*d, pairs, 0)
	if i := firstNotFinite(values); i >= 0 {
		return b.kernelNotFinite(values[i], pairs[2*d*i:2*d*(i+1)])
	}
	b.warnOfSeam(key, f, 2*d, 2*d, 0)
	domain := b.Domain
	trig := domain.Basis(d, b.Modes)
	projection, failure := spectral.Project(f, trig, spectral.Options{
		Dim: d, Domain: domain, Invariant: domain.Periodic() && invariant(f, d, pairs, values), Fejer: k.Fejer, Epsilon: k.Epsilon,
	})
	if at, ok := errors.AsType[*spectral.NotFiniteError](failure); ok {
		return b.kernelNotFinite(at.Value, at.Inputs)
	} else if failure != nil {
		return b.errorf("grid.modes", "%v", failure)
	} else if !scalar.Finite(projection.Matrix.Norm()) {
		return b.errorf(key, "is so large that its integrals are not finite")
	}
	b.game.Basis, b.game.Kernel, b.game.Exact = trig, projection.Matrix, pointwise(f, d)
	b.kernelError = projection.Error
	if projection.Missing > tolerableError {
		b.warnOfFewModes()
	}
	if projection.Uncertainty > tolerableChange {
		b.warnf("%s is too rough or too narrow to integrate well: its matrix changed by %.2g%% on the finest grid", key, 100*projection.Uncertainty)
	}
	return nil
}

func (b *builder) kernelNotFinite(value float64, pair []float64) *Error {
	return b.errorf("kernel.formula", "is not finite: %v at x = %s, y = %s", value, b.describeRow(pair, 0), b.describeRow(pair, 1))
}

// probePairs lists pairs x, y in the unit cube at all distances, also short ones and
// zero, since a narrow kernel shows nothing at the others.
func probePairs(d int) []float64 {
	shrink := []float64{1, 1, 1, 1, 1.0 / 4, 1.0 / 16, 1.0 / 256, 0}
	pairs := scatter(8*probeCount, 2*d)
	for i := range len(pairs) / (2 * d) {
		x, y := pairs[2*d*i:][:d], pairs[2*d*i+d:][:d]
		for j := range x {
			y[j] = scalar.Reduce(x[j] + (y[j]-0.5)*shrink[i%len(shrink)])
		}
	}
	return pairs
}

// invariant reports whether K(x, y) is K(x − y, 0) at all the pairs.
func invariant(f scalar.Function, d int, pairs, values []float64) bool {
	moved := make([]float64, len(pairs))
	for i := 0; i < len(pairs); i += 2 * d {
		floats.SubTo(moved[i:i+d], pairs[i:i+d], pairs[i+d:i+2*d])
	}
	largest := math.Inf(1)
	return floats.Distance(scalar.Sample(f, 2*d, moved, 0), values, largest) <= 1e-11*floats.Norm(values, largest)
}

// pointwise evaluates a kernel at one pair at a time, from any goroutine.
func pointwise(f scalar.Function, d int) func(x, y []float64) float64 {
	type scratch struct {
		evaluator scalar.Evaluator
		in        []vec.Row
	}
	pool := sync.Pool{New: func() any { return &scratch{f.NewEvaluator(), vec.Rows(2 * d)} }}
	return func(x, y []float64) float64 {
		s := pool.Get().(*scratch)
		defer pool.Put(s)
		for j := range d {
			vec.Fill(&s.in[j], x[j])
			vec.Fill(&s.in[d+j], y[j])
		}
		return s.evaluator.Eval(scalar.Args{In: s.in}).Value[0]
	}
}
