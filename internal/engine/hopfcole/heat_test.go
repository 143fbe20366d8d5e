package hopfcole

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// torusCells has one step, whose noise has a deviation of so many cells.
func torusCells(t *testing.T, dim, side int, deviation float64) *cells {
	threads := pool.New(2)
	t.Cleanup(threads.Close)
	return newCells(&discrete.Game{Dim: dim, Domain: mesh.Torus(), TimeAxis: mesh.TimeAxis{Horizon: 1, Steps: 1},
		Diffusion: math.Pow(deviation/float64(side), 2) / 2, Mesh: mesh.Cubic(mesh.Torus(), dim, side), Start: make([]float64, int(math.Round(math.Pow(float64(side), float64(dim))))),
	}, threads)
}

// logHeat is log G exp(v) in one cell, as a sum over every cell and image.
func logHeat(c *cells, deviation float64, v []float64, to int) float64 {
	taps := make([]float64, c.side)
	for offset := range taps {
		var images []float64
		for image := -20; image <= 20; image++ {
			images = append(images, -math.Pow(float64(offset+image*c.side)/deviation, 2)/2)
		}
		taps[offset] = floats.LogSumExp(images)
	}
	floats.AddConst(-floats.LogSumExp(taps), taps)
	terms := append([]float64(nil), v...)
	for from := range terms {
		for j, a, b := 0, from, to; j < c.game.Dim; j, a, b = j+1, a/c.side, b/c.side {
			terms[from] += taps[(a%c.side-b%c.side+c.side)%c.side]
		}
	}
	return floats.LogSumExp(terms)
}

func TestTheHeatFlowKeepsSmallValues(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 7}, {1, 300}, {2, 5}, {2, 21}, {2, 150}, {3, 18}} {
		for _, deviation := range []float64{0.7, 3} {
			for _, height := range []float64{1, 500, 1e5} {
				t.Run(fmt.Sprint(size, deviation, height), func(t *testing.T) {
					c, random := torusCells(t, size[0], size[1], deviation), rand.New(rand.NewPCG(1, 2))
					logs, plain, got, gotLogs := vec.Rows(c.rows), vec.Rows(c.rows), vec.Rows(c.rows), vec.Rows(c.rows)
					for cell := range c.count {
						// A plain with a few peaks, whose tails must reach far.
						c.numbers(logs)[cell] = -height * (1 - math.Pow(random.Float64(), 200))
						c.numbers(plain)[cell] = math.Exp(c.numbers(logs)[cell])
					}
					heat := newGaussian(c)
					heat.applyLog(gotLogs, logs)
					heat.apply(got, plain, height)
					for range 20 {
						cell := random.IntN(c.count)
						want := logHeat(c, deviation, c.numbers(logs), cell)
						if got := c.numbers(gotLogs)[cell]; !(math.Abs(got-want) < 1e-13*(10+height)) {
							t.Fatalf("in logarithms, cell %d has %v, want %v", cell, got, want)
						}
						if got := math.Log(c.numbers(got)[cell]); height < 600 && !(math.Abs(got-want) < 1e-12) {
							t.Fatalf("cell %d has the logarithm %v, want %v", cell, got, want)
						}
					}
				})
			}
		}
	}
}

func TestDrawsFollowTheTiltedGaussian(t *testing.T) {
	// A weight exp(slope·y) shifts the mean by slope·deviation², and keeps the variance.
	const side, deviation, slope, draws = 64, 2.0, 0.5, 4000
	c, random := torusCells(t, 2, side, deviation), rand.New(rand.NewPCG(3, 4))
	heat, logWeight := newGaussian(c), make([]float64, c.count)
	for cell := range logWeight {
		logWeight[cell] = slope * float64(cell/side)
	}
	var mean, squares [2]float64
	for range draws {
		cell := []int{30, 1}
		heat.draw(random, cell, nil, logWeight)
		for j, move := range []float64{float64(cell[0]-30) - slope*deviation*deviation, float64(cell[1] - 1)} {
			mean[j], squares[j] = mean[j]+move/draws, squares[j]+move*move/draws
		}
	}
	for j := range mean {
		if math.Abs(mean[j]) > 0.15 || math.Abs(squares[j]-deviation*deviation) > 0.4 {
			t.Errorf("axis %d: mean error %v, variance %v", j, mean[j], squares[j])
		}
	}
}

func TestCovarianceIsTheDerivativeOfTheResponse(t *testing.T) {
	for _, height := range []float64{1, 3000} {
		c := torusCells(t, 1, 200, 2)
		c.game.Steps, c.game.Horizon, c.game.Inertia = 3, 3, []float64{1}
		p := newResponders(c)[0]
		a, v, Hv := c.newArray(), c.newArray(), c.newArray()
		for cell, x := range c.game.Mesh.Axis(0) {
			c.game.Start[cell] = 1 + math.Sin(2*math.Pi*x)
			for i := 1; i <= 3; i++ {
				c.numbers(c.node(a, i))[cell] = height * p.epsilon * math.Cos(2*math.Pi*x+float64(i))
				c.numbers(c.node(v, i))[cell] = p.epsilon * math.Sin(40*math.Pi*x*float64(i))
			}
		}
		r := p.newResponse()
		p.respond(t.Context(), r, a)
		if r.steps[0][2].logarithmic != (height > 1) {
			t.Fatalf("height %v: the steps are %v", height, r.steps)
		}
		p.covariance(t.Context(), r, Hv, v)
		const step = 1e-4
		for _, side := range []float64{-1, 1} {
			moved := c.newArray()
			c.combine(t.Context(), moved, a, v, side*step)
			p.respond(t.Context(), r, moved)
			c.combine(t.Context(), Hv, Hv, r.density, side/(2*step))
		}
		if miss := floats.Norm(vec.Flat(Hv), math.Inf(1)); !(miss < 1e-5) {
			t.Errorf("height %v: Hv misses the central difference by %v", height, miss)
		}
	}
}
