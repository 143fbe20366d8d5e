package search_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/model"
)

// Games with many wells, a moving running cost and a field, under each time rule.
func TestExploitabilityAgreesWithTheOracle(t *testing.T) {
	const steps, agents, modes = 5, 6, 7
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 12 {
		dim, rule, open, general := 1+n%2, n%3, n/2%2 == 1, n >= 8
		a, b := random.Float64(), random.Float64()
		game := oracle.Game{Dim: dim, Horizon: 1, Steps: steps, LateWeight: float64(rule) / 2}
		game.Terminal = func(x oracle.Point) float64 {
			return math.Cos(2*math.Pi*(2*x[0]+a))/5 + math.Sin(2*math.Pi*(x[0]+x[1]+b))/4
		}
		game.Running = func(x oracle.Point, t float64) float64 { return math.Sin(2*math.Pi*(3*x[dim-1]-t+b)) / 3 }
		var starts [][]float64
		var crowd []oracle.Path
		for range agents {
			x := oracle.Point{random.Float64(), random.Float64() * float64(dim-1)}
			starts, crowd = append(starts, x[:dim]), append(crowd, oracle.Path{Nodes: slices.Repeat([]oracle.Point{x}, steps+1), Mass: 1.0 / agents})
		}
		p := problem("torus", model.Cost{
			Terminal: fmt.Sprintf("cos(2*pi*(2*x1 + %v))/5 + sin(2*pi*(x1 + %d*x%d + %v))/4", a, dim-1, dim, b),
			Running:  fmt.Sprintf("sin(2*pi*(3*x%d - t + %v))/3", dim, b),
		}, starts...)
		p.Grid = model.Grid{Steps: steps, Rule: []string{"left", "trapezoid", "right"}[rule]}
		effort := oracle.Quick(dim)
		effort.Points /= 2
		if general {
			p.Cost.Kinetic, game.MaxSpeed = "(2 + sin(2*pi*x1))*norm2(v)/2 + norm2(v)^2", 1.5
			game.Kinetic = func(x, v oracle.Point) float64 {
				squared := v[0]*v[0] + v[1]*v[1]
				return (2+math.Sin(2*math.Pi*x[0]))*squared/2 + squared*squared
			}
			effort.Points /= 2
		}
		if open {
			p.Domain, game.Box = "space", &oracle.Box{Min: oracle.Point{-1, -1}, Max: oracle.Point{2, 2}}
		} else {
			p.Kernel, p.Grid.Modes = model.Kernel{Type: "gaussian", Mu: 1}, modes
			game.Basis, game.Kernel = oracle.Fourier(dim, modes), oracle.Diagonal(dim, modes, func(float64) float64 { return 0.25 })
		}
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			want, err := oracle.Evaluate(game, crowd).Exploitability(effort)
			if err != nil {
				t.Fatal(err)
			}
			f := newFixture(t, p, 1)
			f.Refine = dim == 1
			// The field is the oracle's Kp, whatever the problem's own kernel.
			for i := 0; !open && i <= steps; i++ {
				field := f.evaluator.Node(f.Field, i)
				phi := make([]float64, len(field))
				for _, path := range crowd {
					game.Basis(phi, path.Nodes[i])
					floats.AddScaled(field, path.Mass*game.Kernel.At(0, 0), phi)
				}
			}
			expect(t, "exploitability", []float64{f.run(t).Exploitability}, 1e-7, want)
		})
	}
}
