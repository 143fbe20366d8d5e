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

var unitBox = mesh.Box([2]float64{0, 1})

// fittedRoom has one step of length 1.
func fittedRoom(t *testing.T, m *mesh.Mesh, diffusion float64, kindAt func(x []float64) mesh.Cell) *responder {
	shape := func(points []float64) (kinds []mesh.Cell) {
		for n := 0; n < len(points); n += m.Dim() {
			kinds = append(kinds, kindAt(points[n:]))
		}
		return kinds
	}
	m.Kinds = shape(m.Centres())
	var all []int
	for cell := range m.Len() {
		all = append(all, cell)
	}
	m.Fit(shape, all)
	threads := pool.New(2)
	t.Cleanup(threads.Close)
	p := newResponders(newCells(&discrete.Game{Dim: m.Dim(), Domain: m.Domain, TimeAxis: mesh.TimeAxis{Horizon: 1, Steps: 1},
		Diffusion: diffusion, Mesh: m, Start: make([]float64, m.Len()), Inertia: []float64{1}}, threads))[0]
	p.heat.begin(t.Context())
	return p
}

// flowOf is the heat flow of a function, which it also checks in logarithms.
func flowOf(t *testing.T, p *responder, f func(x []float64) float64) []float64 {
	m, logs, got, gotLogs := p.game.Mesh, vec.Rows(p.rows), vec.Rows(p.rows), vec.Rows(p.rows)
	for cell, x := 0, m.Centroids(); cell < p.count; cell++ {
		p.numbers(p.in)[cell] = f(x[cell*m.Dim():]) * m.Share(cell)
		p.numbers(logs)[cell] = math.Log(p.numbers(p.in)[cell])
	}
	p.heat.apply(got, p.in, math.Inf(1))
	p.heat.applyLog(gotLogs, logs)
	for cell, value := range p.numbers(got) {
		if log := p.numbers(gotLogs)[cell]; value > leastPlain && !(math.Abs(log-math.Log(value)) < 1e-10) {
			t.Fatalf("cell %d has %v, but the logarithm %v", cell, value, log)
		}
	}
	return p.numbers(got)
}

// meanError compares the flow of an eigenfunction with its decay, as a share of that.
func meanError(t *testing.T, p *responder, eigenvalue float64, f func(x []float64) float64) (mean float64) {
	m, decay := p.game.Mesh, math.Exp(-p.game.Diffusion*eigenvalue)
	centroids := m.Centroids()
	// A constant makes the function positive.
	constant := flowOf(t, p, func([]float64) float64 { return 1 })
	for cell, got := range flowOf(t, p, func(x []float64) float64 { return 1 + f(x) }) {
		if m.Kind(cell) == mesh.Free {
			mean += math.Abs((got-constant[cell])/decay-f(centroids[cell*m.Dim():])) * m.Share(cell) * p.volume
		}
	}
	return mean
}

func between(lo, hi float64, below, above mesh.Cell) func(x []float64) mesh.Cell {
	return func(x []float64) mesh.Cell {
		if x[0] < lo {
			return below
		} else if x[0] > hi {
			return above
		}
		return mesh.Free
	}
}

func TestEigenfunctionsOfAnIntervalDecayToSecondOrder(t *testing.T) {
	const lo, hi = 0.0713, 0.9291
	for _, ends := range []struct {
		below, above mesh.Cell
		waves, phase float64
	}{{mesh.Exit, mesh.Exit, 1, 0}, {mesh.Exit, mesh.Wall, 0.5, 0}, {mesh.Wall, mesh.Exit, 0.5, math.Pi / 2}} {
		k := ends.waves * math.Pi / (hi - lo)
		for dim, sides := range [][]int{{23, 50, 137, 1001}, {23, 37}} {
			for _, side := range sides {
				for _, diffusion := range []float64{0.01, 0.3 / float64(1+4*dim)} {
					p := fittedRoom(t, mesh.Cubic(unitBox, dim+1, side), diffusion, between(lo, hi, ends.below, ends.above))
					miss := meanError(t, p, k*k, func(x []float64) float64 { return math.Sin(k*(x[0]-lo) + ends.phase) })
					if !(miss < 2/float64(side*side)) {
						t.Errorf("%v, %d cells on %d axes, diffusion %v: the error is %v", ends, side, dim+1, diffusion, miss)
					}
				}
			}
		}
	}
}

func TestEigenfunctionsOfADiscDecayToSecondOrder(t *testing.T) {
	// The first zeros of the Bessel function J₀, and of its derivative.
	for outside, zero := range map[mesh.Cell]float64{mesh.Exit: 2.404825557695773, mesh.Wall: 3.831705970207512} {
		const radius, diffusion = 0.43, 0.02
		k, r := zero/radius, func(x []float64) float64 { return math.Hypot(x[0]-0.51, x[1]-0.48) }
		for _, side := range []int{21, 40, 67} {
			p := fittedRoom(t, mesh.Cubic(unitBox, 2, side), diffusion, func(x []float64) mesh.Cell {
				if r(x) > radius {
					return outside
				}
				return mesh.Free
			})
			miss := meanError(t, p, k*k, func(x []float64) float64 { return math.J0(k * r(x)) })
			if !(miss < 4/float64(side*side)) {
				t.Errorf("kind %v, %d cells: the error is %v", outside, side, miss)
			}
		}
	}
}

func TestFittedFlowsKeepMassAndAreSymmetric(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 54 {
		dim, domain := 1+trial%3, []mesh.Domain{unitBox, mesh.Torus(), mesh.Box([2]float64{0, 1}, [2]float64{0.49, 0.51})}[trial/3%3]
		side, diffusion := []int{60, 17, 5}[dim-1]+random.IntN(3), math.Pow(10, -4.5+4*random.Float64())
		wall, exit, width, slope := random.Float64(), random.Float64(), math.Pow(10, -1-2*random.Float64()), float64(trial/9%2)*random.Float64()
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			p := fittedRoom(t, mesh.Cubic(domain, dim, side), diffusion, func(x []float64) mesh.Cell {
				if math.Abs(x[0]+slope*(x[dim-1]-0.5)-wall) < width {
					return mesh.Wall
				} else if trial%5 > 0 && math.Abs(x[dim-1]-slope*(x[0]-0.5)-exit) < width {
					return mesh.Exit
				}
				return mesh.Free
			})
			m := p.game.Mesh
			for cell, stays := range flowOf(t, p, func([]float64) float64 { return 1 }) {
				if p.exits {
					stays += p.numbers(p.absorbed)[cell]
				}
				if m.Kind(cell) == mesh.Free && !(math.Abs(stays-1) < 1e-12) {
					t.Fatalf("cell %d keeps the mass %v", cell, stays)
				}
			}
			a, b, Ga, Gb := vec.Rows(p.rows), vec.Rows(p.rows), vec.Rows(p.rows), vec.Rows(p.rows)
			for cell := range p.count {
				p.numbers(a)[cell], p.numbers(b)[cell] = random.Float64(), random.Float64()
			}
			p.heat.apply(Ga, a, 10)
			p.heat.apply(Gb, b, 10)
			if one, other := p.inner(a, Gb), p.inner(b, Ga); !(math.Abs(one-other) < 1e-12*one) || floats.Min(p.numbers(Ga)) < 0 {
				t.Errorf("⟨a, Gb⟩ = %v, but ⟨b, Ga⟩ = %v", one, other)
			}
		})
	}
}

func TestAThinWallOrExitHolds(t *testing.T) {
	for _, kind := range []mesh.Cell{mesh.Wall, mesh.Exit} {
		for _, room := range []struct {
			dim   int
			slope float64
		}{{1, 0}, {2, 0}, {2, 0.37}, {2, 1}, {3, 0}} {
			beyond := func(x []float64) float64 { return x[0] + room.slope*(x[room.dim-1]-0.5) - 0.519 }
			p := fittedRoom(t, mesh.Cubic(unitBox, room.dim, 14), 0.05, func(x []float64) mesh.Cell {
				if math.Abs(beyond(x)) < 0.004 {
					return kind
				}
				return mesh.Free
			})
			centroids := p.game.Mesh.Centroids()
			for cell, got := range flowOf(t, p, func(x []float64) float64 { return max(beyond(x), 0) }) {
				if beyond(centroids[cell*room.dim:]) < 0 && got != 0 {
					t.Fatalf("kind %v in %v: %v has reached cell %d", kind, room, got, cell)
				}
			}
		}
	}
}

func TestANarrowChannelCarriesItsFlux(t *testing.T) {
	// Two chambers mix far faster than the channel drains them. The difference between
	// them then decays at the rate 2ν·width/(length·chamber), less about 2% for the channel's mouths.
	const width, length, diffusion = 0.002, 0.31, 3.0
	for _, side := range []int{9, 12, 17} {
		p := fittedRoom(t, mesh.Cubic(unitBox, 2, side), diffusion, func(x []float64) mesh.Cell {
			if math.Abs(x[0]-0.5) < length/2 && math.Abs(x[1]-0.43) > width/2 {
				return mesh.Wall
			}
			return mesh.Free
		})
		got := flowOf(t, p, func(x []float64) float64 { return 1 + math.Copysign(1, 0.5-x[0]) })[0] - 1
		if rate, want := -math.Log(got), 2*diffusion*width/(length*(1-length)/2); !(math.Abs(rate/want-1) < 0.03) {
			t.Errorf("%d cells: the rate is %v, want %v", side, rate, want)
		}
	}
}

func TestIntervalsKeepTheTailsOfAStrongDrift(t *testing.T) {
	// The flow of exp(slope·x) is exp(slope·x + ν·slope²), far from the ends.
	const diffusion, side = 2e-5, 2000
	for _, slope := range []float64{500, 2000, 10000} {
		p := fittedRoom(t, mesh.Cubic(unitBox, 1, side), diffusion, between(0.0123, 0.9871, mesh.Exit, mesh.Wall))
		for cell, x := range p.game.Mesh.Centroids() {
			p.numbers(p.in)[cell] = slope * x
		}
		p.heat.applyLog(p.out, p.in)
		const cell = side / 4
		if got, want := p.numbers(p.out)[cell], slope*(cell+0.5)/side+diffusion*slope*slope; !(math.Abs(got-want) < 1e-9) {
			t.Errorf("slope %v: the logarithm is %v, want %v", slope, got, want)
		}
	}
}

func TestDrawsLeaveAsOftenAsBrownianMotion(t *testing.T) {
	const diffusion, exit, draws = 0.01, 0.7123, 4000
	for dim, side := range []int{400, 40} {
		p := fittedRoom(t, mesh.Cubic(unitBox, dim+1, side), diffusion, between(0.013, exit, mesh.Wall, mesh.Exit))
		m, random, start := p.game.Mesh, rand.New(rand.NewPCG(7, 8)), side*6/10
		left, moved := 0.0, 0.0
		for range draws {
			cell := []int{start, 3}[:dim+1]
			p.heat.draw(random, cell, make([]float64, p.count), p.numbers(p.logShare))
			if m.Kind(cell[0]*m.Stride(0)) == mesh.Exit {
				left += 1.0 / draws
			}
			moved += float64(cell[0]-start) * m.Width(0) / draws
		}
		// Stopped at the exit, the motion is a martingale.
		if want := math.Erfc((exit - m.Axis(0)[start]) / math.Sqrt(4*diffusion)); math.Abs(left-want) > 0.03 || math.Abs(moved) > 0.01 {
			t.Errorf("%d axes: %v leave, want %v; the mean move is %v", dim+1, left, want, moved)
		}
	}
}

func TestALongThinRoomTakesFewSteps(t *testing.T) {
	const lo, hi, length = 0.0713, 0.9291, 30.0
	long := func(dim int) mesh.Domain { return mesh.Box([][2]float64{{0, 1}, {0, length}, {0, 1.3}}[:dim]...) }
	for _, size := range [][2]int{{2, 31}, {2, 64}, {3, 16}} {
		dim, side := size[0], size[1]
		p := fittedRoom(t, mesh.Cubic(long(dim), dim, side), 0.2, between(lo, hi, mesh.Wall, mesh.Exit))
		if r := p.heat.(*room); len(r.implicit) == 0 || r.moves > side*side/16 {
			t.Fatalf("%v: %d substeps", size, r.moves)
		}
		across, along := math.Pi/2/(hi-lo), 3*math.Pi/length
		miss := meanError(t, p, across*across+along*along, func(x []float64) float64 { return math.Cos(across*(x[0]-lo)) * math.Cos(along*x[1]) })
		if !(miss/length < 5/float64(side*side)) {
			t.Errorf("%v: the error is %v", size, miss/length)
		}
	}
}

func TestLogarithmsOfAWideSpanAgreeWithPlainSumsBesideTheEnds(t *testing.T) {
	for _, ends := range [][2]mesh.Cell{{mesh.Exit, mesh.Wall}, {mesh.Wall, mesh.Exit}} {
		for _, peak := range []float64{0, 1} {
			// The far cells underflow, so that every cell takes a scale of its own.
			p := fittedRoom(t, mesh.Cubic(unitBox, 1, 300), 2e-5, between(0.0123, 0.9871, ends[0], ends[1]))
			flowOf(t, p, func(x []float64) float64 { return math.Exp(-700 * math.Abs(x[0]-peak)) })
		}
	}
}
