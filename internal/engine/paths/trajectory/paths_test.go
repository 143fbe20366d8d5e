package trajectory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// eachGame draws games of every dimension, time rule and kind of kinetic cost,
// each with a random field and a random path in lane 0.
func eachGame(t *testing.T, test func(t *testing.T, w *worker, x []vec.Row, field *Field)) {
	random := rand.New(rand.NewPCG(7, 8))
	for n := range 27 {
		dim, last := 1+n%3, fmt.Sprint(1+n%3)
		kinetic := []string{"norm2(v)/2", "norm2(v) + norm2(v)^2", "(2 + sin(2*pi*x1))*norm2(v) + v1*v" + last + "/3 + v1*cos(2*pi*x" + last + ")"}[n/3%3]
		game := GameOf(t, fmt.Sprintf(`dimension = %d
horizon = %v
cost = {terminal = "cos(2*pi*(x1 + 2*x%[1]d))/9", running = "sin(2*pi*(x%[1]d - t))", kinetic = %[3]q}
kernel = {sigma = 0.3, mu = 1}
grid = {steps = %d, agents = 1, modes = %d, rule = %q}`,
			dim, 0.1+random.Float64()/2, kinetic, 1+random.IntN(6), dim+3, []string{"right", "left", "trapezoid"}[n/9]))
		e := NewEvaluator(game, pool.New(1))
		a, x := e.NewMoments(), vec.Rows(e.Rows())
		for k := range a {
			a[k] = random.NormFloat64() / 10
		}
		for r := range x {
			vec.Fill(&x[r], random.Float64())
		}
		t.Run(fmt.Sprint(n), func(t *testing.T) { test(t, e.worker(0), x, e.Pack(new(Field), a, scalar.Hessian)) })
	}
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	eachGame(t, func(t *testing.T, w *worker, x []vec.Row, field *Field) {
		const step = 1e-6
		for r := w.dim; r < len(x); r++ {
			x[r][1+2*r] += step
			x[r][2+2*r] -= step
		}
		w.evaluate(x, field, request{order: scalar.Gradient})
		for r := w.dim; r < len(x); r++ {
			got, want := w.gradient[r][0], (w.cost[parts][1+2*r]-w.cost[parts][2+2*r])/(2*step)
			if math.Abs(got-want) > 1e-6*(1+math.Abs(want)) {
				t.Errorf("row %d: %v, want %v", r, got, want)
			}
		}
	})
}

// Along an undamped Newton step, the gradient changes by minus itself. Along a
// damped one the cost still falls at the predicted rate.
func TestNewtonStepsSolveTheHessian(t *testing.T) {
	undamped := 0
	eachGame(t, func(t *testing.T, w *worker, x []vec.Row, field *Field) {
		var damping, decrement vec.Row
		w.evaluate(x, field, request{order: scalar.Hessian})
		gradient := slices.Clone(w.gradient)
		w.factor(w.factors, &damping)
		w.solve(w.factors, &decrement)
		const step = 1e-6
		for r := range x {
			x[r][1] += step * w.step[r][0]
			x[r][2] -= step * w.step[r][0]
		}
		w.evaluate(x, field, request{order: scalar.Gradient})
		if fall := (w.cost[parts][2] - w.cost[parts][1]) / (2 * step); !(fall > 0) || math.Abs(fall-decrement[0]) > 1e-5*(1+fall) {
			t.Errorf("the cost falls at %v, but %v was predicted", fall, decrement[0])
		}
		if damping[0] > 0 {
			return
		}
		undamped++
		for r := w.dim; r < len(x); r++ {
			if got, want := (w.gradient[r][2]-w.gradient[r][1])/(2*step), gradient[r][0]; math.Abs(got-want) > 1e-5*(1+math.Abs(want)) {
				t.Errorf("row %d: H·step = %v, want %v", r, -got, -want)
			}
		}
	})
	if undamped < 10 {
		t.Errorf("only %d Hessians were positive definite", undamped)
	}
}
