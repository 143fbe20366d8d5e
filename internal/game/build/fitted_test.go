package build_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	fitted = "grid.placement = 'fitted'\ngrid.rule = 'trapezoid'\nsolver.tol = 1e-9\n"
	line   = "domain = 'box'\nbounds = [[-4, 4]]\n"
	// bell is a normal density with a variance of 0.09.
	bell = "initial.density = 'exp(-norm2(x)/0.18)'\n"
	// inert agents cannot afford to steer, so their density only spreads.
	inert = "cost.kinetic = '1e7*norm2(v)/2'\n"
)

func newGame(t *testing.T, source string) *model.Game {
	t.Helper()
	if !strings.Contains(source, "dimension") {
		source = "dimension = 1\n" + source
	}
	return testgame.Parse(t, source)
}

func solve(t *testing.T, source string) *solver.Result {
	t.Helper()
	result, err := solver.Solve(t.Context(), newGame(t, source), solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != solver.Converged {
		t.Fatalf("%s\nended %v", source, result.Status)
	}
	return result
}

func integral(f func(float64) float64, from, to float64) float64 {
	return quad.Fixed(f, from, to, 200, nil, 0)
}

// below is the chance that a centred normal number is less than x.
func below(x, variance float64) float64 { return math.Erfc(-x/math.Sqrt(2*variance)) / 2 }

// hopfCole is the mean cost of the bell, with ν = 0.1 and T = 1, if it costs 1 to end between two places.
func hopfCole(from, to float64) float64 {
	return integral(func(x float64) float64 {
		chance := below(to-x, 0.2) - below(from-x, 0.2)
		return -0.2 * math.Log(1+chance*math.Expm1(-1/0.2)) * math.Exp(-x*x/0.18) / math.Sqrt(0.18*math.Pi)
	}, -3, 3)
}

// pushed is the least cost from 0 under the running cost x, while t is in some intervals.
func pushed(intervals ...[2]float64) float64 {
	const parts = 100_000
	sum := 0.0
	for n := range parts {
		speed := 0.0
		for _, interval := range intervals {
			speed += max(interval[1]-max(interval[0], (float64(n)+0.5)/parts), 0)
		}
		sum -= speed * speed / 2 / parts
	}
	return sum
}

// The error times the square of the size must be the same wherever the edges fall.
func TestFittedErrorsAreSmoothAndOfSecondOrder(t *testing.T) {
	const noisy, oneStep = line + "diffusion = 0.1\n", "grid.steps = 1\n"
	cells, steps, agents := []int{101, 137, 211, 256, 333}, []int{13, 20, 27, 41, 64}, []int{53, 71, 100, 137}
	const push = "cost.running = 'x*(t > 0.313 & t < 0.77)'\n"
	meanSquare := (math.Pow(1.31, 3) + math.Pow(0.47, 3)) / 3 / (1.31 + 0.47)
	const strip = "initial.density = 'x > -0.47 & x < 1.31'\ncost.terminal = 'x^2'\n"
	for _, c := range []struct {
		name, source, size string
		sizes              []int
		want               float64
	}{
		{"a step", noisy + bell + oneStep + "cost.terminal = 'x < 0.41'", "cells", cells, hopfCole(-9, 0.41)},
		{"a step in both costs", noisy + bell + oneStep + "cost.terminal = '(x < 0.41)/2'\ncost.running = '2*t*(x < 0.41)/2'", "cells", cells, hopfCole(-9, 0.41)},
		{"a slanted step", noisy + bell + oneStep + "dimension = 2\ncost.terminal = '0.6*x1 + 0.8*x2 < 0.41'", "cells", cells[:3], hopfCole(-9, 0.41)},
		{"a start on cells", noisy + oneStep + strip, "cells", cells, meanSquare/3 + 0.1*math.Log(3)},
		{"a start of agents", line + oneStep + strip, "agents", agents, meanSquare / 3},
		{"a pulse on cells", noisy + bell + push, "steps", steps, pushed([2]float64{0.313, 0.77})},
		{"a pulse on paths", line + bell + push, "steps", steps, pushed([2]float64{0.313, 0.77})},
	} {
		t.Run(c.name, func(t *testing.T) {
			var scaled []float64
			for _, size := range c.sizes {
				result := solve(t, fmt.Sprintf("%sgrid.%s = %d\n%s", fitted, c.size, size, c.source))
				scaled = append(scaled, (result.MeanCost-c.want)*float64(size*size))
			}
			t.Log(scaled)
			if least, most := slices.Min(scaled), slices.Max(scaled); most-least > 0.15*math.Abs(most) {
				t.Errorf("at %v %s, the errors times their squares are %.4g", c.sizes, c.size, scaled)
			}
		})
	}
}

func TestFittedCostsMeetTheirIntegrals(t *testing.T) {
	const noisy = line + bell + "diffusion = 0.1\ngrid.cells = 333\n"
	const even = "domain = 'box'\ndiffusion = 0.1\ngrid.cells = 37\n" + inert
	var wave [][2]float64
	for n := range 60 {
		wave = append(wave, [2]float64{float64(n) / 60, (float64(n) + 0.5) / 60})
	}
	// A path at a speed of 20s brakes for a time s, and then rests in the corner.
	s := (math.Sqrt(6.26*6.26+40) - 6.26) / 20
	for _, c := range []struct {
		name, source    string
		want, tolerance float64
	}{
		{"a strip inside a cell", noisy + "cost.terminal = 'abs(x - 0.107) < 0.002'", hopfCole(0.105, 0.109), 1e-6},
		{"a moving edge", noisy + inert + "cost.running = 'x < 0.7*t - 0.2'\ngrid.steps = 50",
			integral(func(t float64) float64 { return below(0.7*t-0.2, 0.09+0.2*t) }, 0, 1), 5e-5},
		{"an edge on the torus", "diffusion = 0.1\ngrid.cells = 37\n" + inert + "cost.running = 'x < 0.99'", 0.99, 1e-5},
		{"a disc", even + "dimension = 2\ncost.terminal = 'norm(x - 0.5) < 0.3'", 0.09 * math.Pi, 1e-5},
		{"the potential in closed form", even + "cost.running = 'm*(x < 0.41)*(t < 0.313)'", 0.41 * 0.313 / 2, 1e-5},
		{"the potential by quadrature", even + "cost.running = 'm*exp(m^2)*(x < 0.41)'", 0.41 * (math.E - 1) / 2, 1e-5},
		{"a planner", even + "solver.goal = 'planner'\ncost.running = 'm*(x < 0.41)'", 0.41, 1e-5},
		{"populations", even + "[populations.a]\ncost.running = 'x < 0.41'\n[populations.b]\ncost.running = 't < 0.313'", (0.41 + 0.313) / 2, 1e-5},
		{"a cost that ends at a wall", "domain = 'box'\ndiffusion = 0.1\ngrid.cells = 40\n" + inert + "walls = 'x > 0.5'\ncost.running = '1/(x < 0.5)'", 1, 1e-5},
		{"a wave in step with the nodes", line + bell + "cost.running = 'x*(sin(120*pi*t) > 0)'", pushed(wave...), 1e-4},
		{"a corner on paths", "domain = 'space'\ninitial = {centres = [[1]], spread = 0}\ngrid.agents = 1\ngrid.steps = 200\ncost.running = '20*abs(x)*(t > 0.313)'",
			200*s*s*0.313 + 400*s*s*s/3, 2e-4},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := solve(t, fitted+c.source).Objective
			t.Log(got - c.want)
			if !(math.Abs(got-c.want) < c.tolerance) {
				t.Errorf("the objective is %.8g, want %.8g", got, c.want)
			}
		})
	}
}

func TestHasEdges(t *testing.T) {
	for source, want := range map[string]bool{
		"": false, "cost.terminal = 'x < 0.3'": false, "initial.density = 'x < 0.3'": true, "cost.running = 'floor(3*t)'": true,
		"diffusion = 0.1\ncost.running = 'abs(x - t) + (m > 2)'": false, "diffusion = 0.1\nexits = 'x - 0.9'": true,
		"diffusion = 0.1\n[populations.a]\n[populations.b]\ncost.terminal = 'm_a*sign(x - 0.3)'": true,
	} {
		if got := discrete.Of(newGame(t, source)).HasEdges; got != want {
			t.Errorf("%q: HasEdges is %v", source, got)
		}
	}
}

// The rule right never charges the first density, so it is a second way to the value.
func TestAnEmptyStartIsNotCharged(t *testing.T) {
	for _, density := range []string{"x < 0.2", "exp(-x^2/1e-3)"} {
		source := "domain = 'box'\ndiffusion = 0.02\ncost.running = 'log(m)'\ngrid.cells = 250\ngrid.steps = 40\ninitial.density = '" + density + "'\n"
		want := solve(t, source).Grid.Value[:55]
		for _, rule := range []string{"trapezoid", "left"} {
			got := solve(t, source+"grid.rule = '"+rule+"'").Grid.Value
			for cell := range want {
				if math.Abs(got[cell]-want[cell]) > 0.15 {
					t.Fatalf("%s, %s: u is %.3g in cell %d, want about %.3g", density, rule, got[cell], cell, want[cell])
				}
			}
		}
	}
}
