package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/basis"
	"github.com/mfgtop/mfgtop/internal/kernel"
	"github.com/mfgtop/mfgtop/internal/scalar"
	"github.com/mfgtop/mfgtop/internal/spectral"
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
	default:
		err = b.errorf("kernel.type", "%s is not supported", b.Kernel.Type)
	}
	if err == nil && !b.game.Kernel.Monotone() {
		b.warnf("the kernel is indefinite (not positive semi-definite): the game may have several equilibria, and has no lower bound")
	}
	return err
}

func (b *builder) buildProfile(profile spectral.Profile) {
	trig := basis.NewTrig(b.Dimension, b.Grid.Modes)
	b.game.Basis, b.game.Exact = trig, spectral.Exact(profile, b.Kernel.Mu)
	b.game.Kernel, b.kernelError = spectral.Diagonal(profile, b.Kernel.Mu, trig)
	// Cutting these kernels short leaves a wider kernel of the same kind, which
	// the paper does on purpose. So warn only when an axis loses a third.
	if kept := 1 - b.kernelError*b.kernelError; kept < math.Pow(2.0/3, float64(b.Dimension)) {
		b.warnOfFewModes()
	}
}

func (b *builder) warnOfFewModes() {
	b.warnf("grid.modes = %d is too few modes for this kernel: its truncation error is %.0f%%", b.Grid.Modes, 100*b.kernelError)
}

func (b *builder) buildFeatures() *Error {
	const key = "kernel.features"
	k := &b.Kernel
	functions := make([]scalar.Function, k.featureCount())
	for i := range functions {
		var err *Error
		switch {
		case k.FeatureFuncs == nil:
			functions[i], err = b.compile(key, k.Features[i], "", false)
		case k.FeatureFuncs[i] == nil:
			err = b.errorf(key, "the function is nil")
		default:
			functions[i], err = b.functionOfX(key, "", k.FeatureFuncs[i], nil)
		}
		if err == nil {
			probes := b.probes()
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
