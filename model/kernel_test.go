package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/model"
)

func kernelGame(t *testing.T, dim, modes int, k model.Kernel) *model.Game {
	t.Helper()
	return build(t, model.Problem{Dimension: dim, Kernel: k, Grid: model.Grid{Agents: 2, Modes: modes}})
}

// truncated is Σ K_kl φ_k(x) φ_l(y).
func truncated(game *model.Game, x, y []float64) float64 {
	g := discrete.Of(game)
	field := make([]float64, g.Basis.Size())
	g.Kernel.Apply(field, basis.Values(g.Basis, g.Dim, y))
	return floats.Dot(field, basis.Values(g.Basis, g.Dim, x))
}

func diagonal(game *model.Game) (values []float64) {
	k := discrete.Of(game).Kernel
	dense := k.Dense()
	for i := range k.Size() {
		values = append(values, dense[i*k.Size()+i])
	}
	return values
}

// product writes a factor in z for each axis, with z = x − y.
func product(dim int, factor string) string {
	var factors []string
	for j := 1; j <= dim; j++ {
		factors = append(factors, strings.ReplaceAll(factor, "z", fmt.Sprintf("(x%d - y%d)", j, j)))
	}
	return strings.Join(factors, " * ")
}

func TestGaussianAndHatCoefficients(t *testing.T) {
	g1 := 0.5 * math.Exp(-0.02*math.Pi*math.Pi)
	near(t, "gaussian", diagonal(kernelGame(t, 2, 4, model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5})),
		[]float64{0.25, 0.5 * g1, 0.5 * g1, 0.5 * g1, g1 * g1, 0.5 * g1}, 1e-16)
	h1 := 3 * 4 / (math.Pi * math.Pi)
	near(t, "hat", diagonal(kernelGame(t, 1, 6, model.Kernel{Type: "hat", Sigma: 0.5, Mu: 3})), []float64{3, h1, h1, 0, 0, h1 / 9}, 1e-15)
}

func TestTruncationErrorIsTheDistanceToTheExactKernel(t *testing.T) {
	for _, k := range []model.Kernel{
		{Type: "gaussian", Sigma: 0.1, Mu: 2}, {Type: "gaussian", Sigma: 0.51, Mu: 2}, {Type: "hat", Sigma: 0.2, Mu: 2}, {Type: "hat", Sigma: 1.3, Mu: 2},
		{Formula: "exp(3*cos(2*pi*(x - y)))"}, {Formula: "exp(2*sin(2*pi*x)*cos(2*pi*y))", Smoothing: "fejer"},
	} {
		game := kernelGame(t, 1, 4, k)
		const n = 100
		var missing, whole float64
		for i := range n * n {
			x, y := []float64{float64(i/n) / n}, []float64{float64(i%n)/n - 3}
			exact := discrete.Of(game).Exact(x, y)
			missing, whole = missing+math.Pow(exact-truncated(game, x, y), 2), whole+exact*exact
		}
		near(t, fmt.Sprint(k), []float64{game.KernelError() / math.Sqrt(missing/whole)}, []float64{1}, 0.02)
	}
}

func TestFormulasGiveTheBuiltInKernels(t *testing.T) {
	const gaussian = "0.7/sqrt(2*pi*0.01)*(exp(-z^2/0.02) + exp(-(z - 1)^2/0.02) + exp(-(z + 1)^2/0.02))"
	const hat = "0.7/0.2*max(0, 1 - min(abs(z), 1 - abs(z))/0.2)"
	for _, c := range []struct {
		kind, factor string
		dim          int
		tolerance    float64
	}{
		{"gaussian", gaussian, 1, 1e-14}, {"gaussian", gaussian, 2, 1e-14}, {"gaussian", gaussian, 3, 1e-14},
		{"hat", hat, 1, 1e-9}, {"hat", hat, 2, 2e-6},
	} {
		want := kernelGame(t, c.dim, 8, model.Kernel{Type: c.kind, Sigma: 0.2, Mu: 0.7})
		got := kernelGame(t, c.dim, 8, model.Kernel{Formula: product(c.dim, c.factor)})
		name, k := fmt.Sprint(c.kind, c.dim), discrete.Of(got).Kernel
		near(t, name, k.Dense(), discrete.Of(want).Kernel.Dense(), c.tolerance)
		near(t, name+"'s error", []float64{got.KernelError()}, []float64{want.KernelError()}, 1e-4)
		if largestBlock(k) != 1 || !k.Semidefinite() {
			t.Errorf("%s: blocks of %d, semi-definite %v", name, largestBlock(k), k.Semidefinite())
		}
	}
}

func TestTrigonometricPolynomialsAreExactAndKeepTheirStructure(t *testing.T) {
	for _, c := range []struct {
		dim, modes, block       int
		formula                 string
		symmetric, semidefinite bool
	}{
		{1, 5, 1, "0.05*cos(2*pi*(x - y))", true, true},
		{1, 5, 1, "-cos(4*pi*(x - y))", true, false},
		{1, 5, 2, "1 + cos(2*pi*(x - y - 0.1))", false, false},
		{1, 5, 3, "(1 + sin(2*pi*x) + cos(4*pi*x))*(1 + sin(2*pi*y) + cos(4*pi*y))", true, true},
		{1, 5, 2, "sin(2*pi*x)*cos(4*pi*y)", false, false},
		{2, 6, 2, "cos(2*pi*(x1 - y1 + x2 - y2))", true, true},
		{2, 6, 4, "cos(2*pi*(x1 - y1 - x2 + y2 - 0.1))", false, false},
		{2, 6, 3, "sin(2*pi*x1)*cos(2*pi*(y1 + y2))", false, false},
		{3, 9, 4, "sin(2*pi*(x1 - y1 + x3 - y3) + 1)", false, false},
	} {
		game := kernelGame(t, c.dim, c.modes, model.Kernel{Formula: c.formula})
		g := discrete.Of(game)
		x, y := []float64{0.13, 0.71, 0.4}[:c.dim], []float64{0.92, 0.35, 0.66}[:c.dim]
		near(t, c.formula, []float64{truncated(game, x, y), game.KernelError()}, []float64{g.Exact(x, y), 0}, 1e-13)
		if largestBlock(g.Kernel) != c.block || g.Kernel.Symmetric() != c.symmetric || g.Kernel.Semidefinite() != c.semidefinite {
			t.Errorf("%s: blocks of %d, symmetric %v, semi-definite %v", c.formula, largestBlock(g.Kernel), g.Kernel.Symmetric(), g.Kernel.Semidefinite())
		}
	}
}

// The sine coefficients of x are −1/(√2 π n), and min(x, y) − x·y is the Green's
// function of −u″, whose integral is 1/12.
func TestKernelsWithJumpsAndKinks(t *testing.T) {
	s := -1 / (math.Sqrt2 * math.Pi)
	near(t, "x*y", discrete.Of(kernelGame(t, 1, 2, model.Kernel{Formula: "x*y"})).Kernel.Dense(), []float64{0.25, s / 2, s / 2, s * s}, 1e-10)
	bridge := kernelGame(t, 1, 2, model.Kernel{Formula: "min(x, y) - x*y"})
	near(t, "min(x, y) - x*y", diagonal(bridge), []float64{1.0 / 12, 1 / (4 * math.Pi * math.Pi)}, 1e-10)
}

func TestFejerAndEpsilon(t *testing.T) {
	k := model.Kernel{Formula: "1 + 2*cos(2*pi*(x - y)) + 2*cos(4*pi*(x - y))", Smoothing: "fejer", Epsilon: 0.5}
	near(t, "weights", diagonal(kernelGame(t, 1, 5, k)), []float64{1.5, .5 + 4./9, .5 + 4./9, .5 + 1./9, .5 + 1./9}, 1e-14)
	for dim, formula := range []string{1: "min(x, y)", 2: "exp(-4*abs(sin(pi*(x1 - y1 + x2 - y2))))"} {
		if dim > 0 && !discrete.Of(kernelGame(t, dim, 9, model.Kernel{Formula: formula, Smoothing: "fejer"})).Kernel.Semidefinite() {
			t.Errorf("the Fejér average of %s is not semi-definite", formula)
		}
	}
}

func TestKernelWarnings(t *testing.T) {
	for _, c := range []struct {
		kernel model.Kernel
		want   string
	}{
		{model.Kernel{Formula: "-cos(2*pi*(x - y))"}, "indefinite"},
		{model.Kernel{Features: []string{"1", "sin(2*pi*x)"}, Matrix: [][]float64{{0, 1}, {1, 0}}}, "indefinite"},
		{model.Kernel{Formula: "exp(50*(cos(2*pi*(x - y)) - 1))"}, "too few modes"},
		{model.Kernel{Type: "gaussian", Sigma: 0.02, Mu: 1}, "too few modes"},
		{model.Kernel{Type: "hat", Sigma: 0.02, Mu: 1}, "too few modes"},
		{model.Kernel{Formula: "exp(-1e12*sin(pi*(x - y))^2)"}, "too narrow"},
		{model.Kernel{Type: "gaussian", Sigma: 0.02}, ""},
		{model.Kernel{Formula: "0"}, ""},
		{model.Kernel{Formula: "1 + cos(2*pi*(x - y - 0.1))", Smoothing: "fejer"}, ""},
	} {
		if game := kernelGame(t, 1, 7, c.kernel); c.want == "" && len(game.Warnings()) > 0 || c.want != "" && !warns(game, c.want) {
			t.Errorf("%v: got %q, want %q", c.kernel, game.Warnings(), c.want)
		}
	}
}

func TestFeatures(t *testing.T) {
	p := model.Problem{Domain: "space", Initial: model.Initial{Sample: "box"}, Kernel: model.Kernel{
		Features: []string{"1", "x", "x^2"}, Matrix: [][]float64{{0, 0, 0.5}, {3, -1, 0}, {0.5, 0, 0}},
	}}
	near(t, "(x-y)²/2 + 3x", []float64{truncated(build(t, p), []float64{2}, []float64{7})}, []float64{12.5 + 6}, 1e-14)
	p.Kernel = model.Kernel{FeatureFuncs: []func([]float64) float64{func(x []float64) float64 { return x[0] }}}
	near(t, "x·y", []float64{truncated(build(t, p), []float64{2}, []float64{7})}, []float64{14}, 0)
}

func TestRBF(t *testing.T) {
	p := model.Problem{Dimension: 4, Domain: "space", Initial: model.Initial{Sample: "box"}, Kernel: model.Kernel{Sigma: 2, Mu: 50, Axes: []int{4, 2}}}
	game := build(t, p)
	for _, r := range []float64{0, 1, 3, 5, 8} {
		x, y := []float64{9, 1 + 1.2*r, -9, 1.6 * r}, []float64{0, 1, 0, 0}
		want := 50 * math.Exp(-r*r/2)
		near(t, "exact", []float64{discrete.Of(game).Exact(x, y)}, []float64{want}, 1e-13)
		near(t, "features", []float64{truncated(game, x, y)}, []float64{want}, 50*2e-4)
	}
	if g := discrete.Of(game); g.Basis.Size() != 512 || slices.Min(g.Kernel.Spectrum()) <= 0 || !math.IsNaN(game.KernelError()) {
		t.Errorf("%d features, error %v", g.Basis.Size(), game.KernelError())
	}
}

func largestBlock(m *kernel.Matrix) (size int) {
	m.Map(func(block *mat.Dense) *mat.Dense {
		size = max(size, block.RawMatrix().Rows)
		return block
	})
	return size
}
