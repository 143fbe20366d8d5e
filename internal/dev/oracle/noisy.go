package oracle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// leastDensity is added to a density, so that log(m) is finite where no one is.
const leastDensity = 1e-300

// NoisyGame is a discrete game with diffusion. Any of its costs may be nil, which
// means 0.
type NoisyGame struct {
	Dim, Cells, Steps  int
	Horizon, Diffusion float64
	// Bounds are those of a box on each axis. Nil means the torus.
	Bounds [][2]float64
	// Walls and Exits are asked at the cells' centres. Nil means nowhere.
	Walls, Exits func(x []float64) bool
	// LateWeight is as in Game.
	LateWeight float64
	// Inertia is c in the kinetic cost c|v|²/2. Zero means 1.
	Inertia float64
	// Initial is sampled at the cells' centres, and scaled to a mass of 1.
	Initial func(x []float64) float64

	// The running cost is Running + Congestion, and the terminal cost is
	// Terminal + TerminalCongestion.
	Running            func(x []float64, t float64) float64
	Congestion         func(x []float64, t, m float64) float64
	Terminal           func(x []float64) float64
	TerminalCongestion func(x []float64, m float64) float64

	// Basis returns as many functions as Kernel has rows. Both are nil without
	// interaction.
	Basis  func(x []float64) []float64
	Kernel mat.Matrix
}

// NoisyScore holds the figures of a density.
type NoisyScore struct {
	Kinetic, MeanCost, Objective, Exploitability float64
	// Exited is the mass that is missing at the end.
	Exited float64
	// PrimalResidual is the L² distance from the density to the best response.
	PrimalResidual float64
	// Mismatch is the most mass, at any node, by which the density differs from the
	// response to the given field. The figures hold only if it is next to nothing.
	Mismatch float64
	// Value is u in the field that the density makes, with the node's own charge.
	// Charge is that field. Both are indexed by node and cell.
	Value, Charge [][]float64
}

// noisy is a game laid out on its cells.
type noisy struct {
	NoisyGame
	cells
	room       *room // nil without walls and exits
	h, epsilon float64
	start      []float64
}

// EvaluateDensity scores a density that is the response to a field. Both have
// the shape (nodes, first axis, …), in row-major order.
func EvaluateDensity(game NoisyGame, density, field []float64) NoisyScore {
	return layOut(game).evaluate(density, field, nil)
}

// evaluate adds to the game's costs any charges that are given by node and cell.
func (g *noisy) evaluate(density, field []float64, charges [][]float64) NoisyScore {
	m, a := g.byNode(density), g.byNode(field)
	s := NoisyScore{Exited: 1 - floats.Sum(m[g.Steps])*g.volume}

	response, value := g.respond(a)
	s.Kinetic = g.mean(g.start, value[0])
	for i := range m {
		s.Kinetic -= g.mean(m[i], a[i])
		s.Mismatch = max(s.Mismatch, floats.Distance(m[i], response[i], 1)*g.volume)
	}

	s.MeanCost, s.Objective = s.Kinetic, s.Kinetic
	for i, interaction := range g.interaction(m) {
		charge, potential := g.local(i, m[i])
		floats.AddScaled(charge, g.weight(i), interaction)
		floats.AddScaled(potential, g.weight(i)/2, interaction)
		if charges != nil {
			floats.Add(charge, charges[i])
			floats.Add(potential, charges[i])
		}
		s.MeanCost += g.mean(m[i], charge)
		s.Objective += g.mean(m[i], potential)
		s.Charge = append(s.Charge, charge)
	}

	response, s.Value = g.respond(s.Charge)
	s.Exploitability = s.MeanCost - g.mean(g.start, s.Value[0])
	for i := range m {
		s.PrimalResidual = math.Hypot(s.PrimalResidual, floats.Distance(m[i], response[i], 2)*math.Sqrt(g.h*g.volume))
	}
	return s
}

func layOut(game NoisyGame) *noisy {
	g := &noisy{NoisyGame: game, h: game.Horizon / float64(game.Steps), epsilon: 2 * game.Diffusion * cmp.Or(game.Inertia, 1)}
	g.cells = newCells(game.Dim, game.Cells, game.Bounds, 2*game.Diffusion*g.h)
	if game.Walls != nil || game.Exits != nil {
		g.room = newRoom(game, g.centres)
	}
	g.start = make([]float64, len(g.centres))
	for cell, x := range g.centres {
		if g.free(cell) {
			g.start[cell] = game.Initial(x)
		}
	}
	floats.Scale(1/(floats.Sum(g.start)*g.volume), g.start)
	return g
}

func (g *noisy) free(cell int) bool { return g.room == nil || g.room.moves[cell] != nil }

// flow returns log G exp(logs), to which an agent who leaves adds exp(atExit).
func (g *noisy) flow(logs []float64, atExit float64) []float64 {
	if g.room == nil {
		return g.heat(logs)
	}
	return g.room.heat(logs, atExit)
}

func (g *noisy) byNode(values []float64) [][]float64 {
	return slices.Collect(slices.Chunk(values, len(g.centres)))
}

func (g *noisy) weight(node int) float64 { return ruleWeight(node, g.Steps, g.LateWeight) * g.h }

// respond is the best response to a field, by the Hopf–Cole transform, in logarithms.
func (g *noisy) respond(field [][]float64) (density, value [][]float64) {
	size := len(g.centres)
	density, value = make([][]float64, g.Steps+1), make([][]float64, g.Steps+1)
	logPsi := make([][]float64, g.Steps+1)
	logPsi[g.Steps] = make([]float64, size)
	for i := g.Steps; i >= 0; i-- {
		value[i] = floats.AddScaledTo(make([]float64, size), field[i], -g.epsilon, logPsi[i])
		if i > 0 {
			logPsi[i-1] = g.flow(floats.ScaleTo(make([]float64, size), -1/g.epsilon, value[i]), 0)
		}
	}
	logEta := make([]float64, size)
	for cell := range logEta {
		logEta[cell] = math.Log(g.start[cell]) - logPsi[0][cell]
	}
	for i := range density {
		if i > 0 {
			logEta = g.flow(logEta, math.Inf(-1))
			floats.AddScaled(logEta, -1/g.epsilon, field[i])
		}
		for cell := range size {
			density[i] = append(density[i], 0)
			if g.free(cell) {
				density[i][cell] = math.Exp(logPsi[i][cell] + logEta[cell])
			}
		}
	}
	return density, value
}

// interaction is K m at each node.
func (g *noisy) interaction(m [][]float64) [][]float64 {
	var phi [][]float64
	if g.Kernel != nil {
		for _, x := range g.centres {
			phi = append(phi, g.Basis(x))
		}
	}
	all := make([][]float64, len(m))
	for i := range all {
		all[i] = make([]float64, len(g.centres))
		if phi == nil {
			continue
		}
		moments := make([]float64, len(phi[0]))
		for cell, density := range m[i] {
			floats.AddScaled(moments, density*g.volume, phi[cell])
		}
		var field mat.VecDense
		field.MulVec(g.Kernel, mat.NewVecDense(len(moments), moments))
		for cell := range phi {
			all[i][cell] = floats.Dot(phi[cell], field.RawVector().Data)
		}
	}
	return all
}

// local is what a node charges apart from the kernel, and the mean of that
// charge over the densities from 0 to m.
func (g *noisy) local(node int, m []float64) (charge, potential []float64) {
	t, w, last := float64(node)*g.h, g.weight(node), node == g.Steps
	for cell, x := range g.centres {
		if !g.free(cell) {
			charge, potential = append(charge, 0), append(potential, 0)
			continue
		}
		fixed := 0.0
		if g.Running != nil && w > 0 {
			fixed += w * g.Running(x, t)
		}
		if g.Terminal != nil && last {
			fixed += g.Terminal(x)
		}
		congestion := func(share float64) (cost float64) {
			density := share*m[cell] + leastDensity
			if g.Congestion != nil && w > 0 {
				cost += w * g.Congestion(x, t, density)
			}
			if g.TerminalCongestion != nil && last {
				cost += g.TerminalCongestion(x, density)
			}
			return cost
		}
		charge, potential = append(charge, fixed+congestion(1)), append(potential, fixed)
		if g.Congestion != nil || g.TerminalCongestion != nil {
			for _, q := range tanhSinh {
				potential[cell] += q.weight * congestion(q.at)
			}
		}
	}
	return charge, potential
}

type abscissa struct{ at, weight float64 }

// tanhSinh is a quadrature on (0, 1) that bears a logarithm or a root at an end.
var tanhSinh = func() (rule []abscissa) {
	const spacing, reach = 1.0 / 8, 29
	for k := -reach; k <= reach; k++ {
		s := spacing * float64(k)
		at := 1 / (1 + math.Exp(-math.Pi*math.Sinh(s)))
		rule = append(rule, abscissa{at, spacing * math.Pi * math.Cosh(s) * at * (1 - at)})
	}
	return rule
}()
