package model_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

var room = [][]float64{{-1, 2}, {3, 3.5}, {0, 1}}

func inRoom(dim, modes int, k model.Kernel) model.Problem {
	return model.Problem{Dimension: dim, Domain: "box", Bounds: room[:dim], Kernel: k, Grid: model.Grid{Agents: 2, Modes: modes}}
}

// romberg is ∫ f from lo to hi.
func romberg(f func(float64) float64, lo, hi float64) float64 {
	const intervals = 256
	values, h := make([]float64, intervals+1), (hi-lo)/intervals
	for i := range values {
		values[i] = f(lo + float64(i)*h)
	}
	return h * integrate.Romberg(values, 1)
}

// cosineEntry is ∬ K φ_k φ_l on one axis of the room, split at a kink on the diagonal.
func cosineEntry(kernel func(x, y float64) float64, axis, k, l int) float64 {
	lo, hi := room[axis][0], room[axis][1]
	φ := func(k int, x float64) float64 {
		return math.Sqrt(float64(1+min(k, 1))/(hi-lo)) * math.Cos(math.Pi*float64(k)*(x-lo)/(hi-lo))
	}
	return romberg(func(x float64) float64 {
		inY := func(y float64) float64 { return kernel(x, y) * φ(l, y) }
		return φ(k, x) * (romberg(inY, lo, x) + romberg(inY, x, hi))
	}, lo, hi)
}

func TestFormulaKernelsInABoxAgreeWithQuadrature(t *testing.T) {
	const functions = 4 // on each axis
	bell := func(x, y float64) float64 { return math.Exp(-(x - y) * (x - y) / 2) }
	skew := func(x, y float64) float64 { return math.Sin(x - y - 0.3) }
	for _, c := range []struct {
		dim          int
		factor       string // of each axis
		at           func(x, y float64) float64
		semidefinite bool
		tolerance    float64
	}{
		{1, "exp(-z^2/2)", bell, true, 1e-12}, {2, "exp(-z^2/2)", bell, true, 1e-12}, {3, "exp(-z^2/2)", bell, true, 1e-11},
		{1, "sin(z - 0.3)", skew, false, 1e-12}, {2, "sin(z - 0.3)", skew, false, 1e-12},
		{1, "exp(-abs(z))", func(x, y float64) float64 { return math.Exp(-math.Abs(x - y)) }, true, 1e-8},
	} {
		name := fmt.Sprint(c.factor, " in dimension ", c.dim)
		game := build(t, inRoom(c.dim, functions+c.dim-1, model.Kernel{Formula: product(c.dim, c.factor)}))
		g := discrete.Of(game)
		entries := make([][functions][functions]float64, c.dim)
		for axis := range entries {
			for i := range functions * functions {
				entries[axis][i/functions][i%functions] = cosineEntry(c.at, axis, i/functions, i%functions)
			}
		}
		trig := g.Domain.Basis(c.dim, functions+c.dim-1)
		var want []float64
		kept, whole := 0.0, 1.0
		for i := range trig.Size() * trig.Size() {
			entry := 1.0
			for axis := range entries {
				entry *= entries[axis][trig.Index(i / trig.Size())[axis]][trig.Index(i % trig.Size())[axis]]
			}
			want, kept = append(want, entry), kept+entry*entry
		}
		for axis := range entries {
			whole *= cosineEntry(func(x, y float64) float64 { return c.at(x, y) * c.at(x, y) }, axis, 0, 0) * g.Domain.Length(axis)
		}
		near(t, name, g.Kernel.Dense(), want, c.tolerance)
		near(t, name+"'s error", []float64{game.KernelError()}, []float64{math.Sqrt(1 - kept/whole)}, 1e-6)
		if g.Kernel.Semidefinite() != c.semidefinite || warns(game, "integrate") {
			t.Errorf("%s: semi-definite %v, warnings %q", name, g.Kernel.Semidefinite(), game.Warnings())
		}
	}
}

func TestKernelsInABoxSeeItsCoordinates(t *testing.T) {
	wave := func(x []float64) float64 { return math.Cos(2 * math.Pi * (x[0] + 1) / 3) }
	x, y := []float64{-0.8}, []float64{1.7}
	for i, k := range []model.Kernel{
		{Formula: "cos(2*pi*(x + 1)/3)*cos(2*pi*(y + 1)/3)"}, {Func: func(x, y []float64) float64 { return wave(x) * wave(y) }},
		{Features: []string{"cos(2*pi*(x + 1)/3)"}}, {FeatureFuncs: []func([]float64) float64{wave}},
	} {
		near(t, fmt.Sprint("kernel ", i), []float64{truncated(build(t, inRoom(1, 5, k)), x, y)}, []float64{wave(x) * wave(y)}, 1e-14)
	}
	fejer := model.Kernel{Formula: "1 + cos(2*pi*(x + 1)/3)*cos(2*pi*(y + 1)/3)", Smoothing: "fejer", Epsilon: 0.5}
	near(t, "Fejér", diagonal(build(t, inRoom(1, 4, fejer))), []float64{3.5, 0.5, 0.5 + 1.5/4, 0.5}, 1e-14)
}

func TestWhatABoxCannotProjectIsNamed(t *testing.T) {
	for want, p := range map[string]model.Problem{
		"at most 16 for a kernel of this dimension that is a formula in a box": inRoom(3, 17, model.Kernel{Formula: "dot(x, y)"}),
		"is not finite: NaN at x = -":                                          inRoom(1, 4, model.Kernel{Formula: "sqrt(x)"}),
	} {
		if _, err := try(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if game := build(t, inRoom(1, 4, model.Kernel{Formula: "exp(-1e8*(x - y)^2)"})); !warns(game, "too narrow") {
		t.Errorf("got the warnings %q", game.Warnings())
	}
}
