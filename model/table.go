package model

import (
	"math"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/input/schema"
)

// entry is a row of the settings table.
type entry struct {
	key, help string
	schema.Row
	// field finds the key's value in a problem.
	field func(*Problem) field
	// inherited finds the value in force, for a population's key that takes the
	// problem's while its own is zero.
	inherited func(*Problem) field
	// standard is the default, as With takes it. Where it depends on the
	// problem, standardFor gives it and standard describes it.
	standard    string
	standardFor func(*Problem) string
	// unset takes the default away again, if it depends on other keys or decides how
	// they are read. With then chooses it anew.
	unset func(*Problem)
	// optional keys are not written at their default. So a problem
	// that has no use for them has the bytes, and the hash, that it always had.
	optional bool
	// switched numbers have no default, and the value "off" takes them away again.
	switched bool
	// keepsZero says whether a zero in a problem is meant, and is not the default.
	keepsZero func(p *Problem, key string) bool
	// applies says whether a problem reads the key. Nil means always.
	applies func(*Problem) bool
	// inGo says whether a Go function takes the key's place.
	inGo func(*Problem) bool
	// displace clears the fields that would compete with a value from With.
	displace func(*Problem)

	// choices lists the words that the key takes. It is nil if the key takes any.
	choices func() []string
	span    span
	step    stepper
}

// span is the range of a number, or of each number in a list. The zero value
// is every finite number.
type span struct {
	low, high float64
	open      bool // low itself is left out
}

var (
	positive    = span{0, math.Inf(1), true}
	nonNegative = span{0, math.Inf(1), false}
	counting    = span{1, math.Inf(1), false}
)

func among(words ...string) func() []string {
	return func() []string { return slices.Clone(words) }
}

// words is the result of choices, or nil.
func (e *entry) words() []string {
	if e.choices == nil {
		return nil
	}
	return e.choices()
}

func kernelIs(types ...string) func(*Problem) bool {
	return func(p *Problem) bool { return slices.Contains(types, p.kernelType()) }
}

func crowdReads(key string) func(*Problem) bool {
	return func(p *Problem) bool { return p.reads(key) }
}

// table describes every fixed key, in the order of a problem file. The reader, the
// writer, With, the fingerprint, the stored format, the panel and the manual follow it.
var table = []entry{
	{
		key: "name", help: "What the game is called in lists and summaries.",
		Row:   schema.Row{Format: 1, Effect: schema.ChangesNeither, Text: true},
		field: func(p *Problem) field { return label{word{&p.Name}} },
	}, {
		key: "description", help: "One line about the game.",
		Row:   schema.Row{Format: 1, Effect: schema.ChangesNeither, Text: true},
		field: func(p *Problem) field { return label{word{&p.Description}} },
	}, {
		key: "dimension", help: "d, the number of axes: up to 3 on the torus or in a box.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesSize, Group: schema.Space, Rank: 2, Symbol: "d"},
		field:    func(p *Problem) field { return integer[int]{&p.Dimension} },
		standard: "1", span: span{1, maxDimension, false}, step: stepCount,
	}, {
		key: "domain", help: "Where agents move: the unit torus, a box with reflecting sides, or open space.",
		Row:      schema.Row{Format: 1, ChoiceFormats: map[string]int{"box": 2}, Group: schema.Space, Rank: 1},
		field:    func(p *Problem) field { return word{&p.Domain} },
		standard: "torus", choices: among("torus", "space", "box"),
	}, {
		key: "bounds", help: "The box: [[lo, hi], ...] for each axis, or one pair for all.",
		Row:      schema.Row{Format: 2, Group: schema.Space, Rank: 1},
		field:    func(p *Problem) field { return intervals{rows{&p.Bounds}} },
		standard: "[[0, 1]]", span: span{-mostBound, mostBound, false}, applies: (*Problem).inBox,
	}, {
		key: "horizon", help: "T, the final time.",
		Row:      schema.Row{Format: 1, Group: schema.Game, Rank: 3, Symbol: "T"},
		field:    func(p *Problem) field { return number{&p.Horizon} },
		standard: "1", span: span{1e-9, 1e9, false}, step: stepScale,
	}, {
		key: "diffusion", help: "nu, the noise: volatility^2/2. Above 0 the crowd is a density, and costs may use m.",
		Row:      schema.Row{Format: 2, Group: schema.Game, Rank: 2},
		field:    func(p *Problem) field { return number{&p.Diffusion} },
		standard: "0", span: span{0, 1e24, false}, step: stepAmount, optional: true,
	}, {
		key: "walls", help: "A formula of x that is true where walls are; needs diffusion.",
		Row:     schema.Row{Format: 2, Group: schema.Space},
		field:   func(p *Problem) field { return region{word{&p.Walls}} },
		applies: crowdReads("walls"),
	}, {
		key: "exits", help: "A formula of x that is true where agents leave; needs diffusion.",
		Row:     schema.Row{Format: 2, Group: schema.Space},
		field:   func(p *Problem) field { return region{word{&p.Exits}} },
		applies: crowdReads("exits"),
	},

	{
		key: "initial.density", help: "M(x), the density of starts on the torus or in a box; normalised for you.",
		Row:      schema.Row{Format: 1, Group: schema.Start, Symbol: "M"},
		field:    func(p *Problem) field { return expression{word{&p.Initial.Density}} },
		standard: "1", applies: (*Problem).fromDensity,
		unset:    func(p *Problem) { p.Initial.Density = "" },
		inGo:     func(p *Problem) bool { return p.Initial.DensityFunc != nil },
		displace: func(p *Problem) { p.Initial = Initial{} },
	}, {
		key: "initial.points", help: "A table of starts, with columns x1, x2, ... and optionally mass.",
		Row:      schema.Row{Format: 1, Text: true, File: true, Group: schema.Start},
		field:    func(p *Problem) field { return word{&p.Initial.PointsFile} },
		applies:  (*Problem).fromPoints,
		inGo:     func(p *Problem) bool { return p.Initial.Points != nil },
		displace: func(p *Problem) { p.Initial = Initial{} },
	}, {
		key: "initial.sample", help: "Draws the starts from a mixture of normals or of boxes.",
		Row:      schema.Row{Format: 1, Group: schema.Start},
		field:    func(p *Problem) field { return word{&p.Initial.Sample} },
		standard: "normal", choices: among("normal", "box"), applies: (*Problem).fromSample,
		displace: func(p *Problem) {
			p.Initial = Initial{Centres: p.Initial.Centres, Spread: p.Initial.Spread, Weights: p.Initial.Weights}
		},
	}, {
		key: "initial.centres", help: "The centre of each component; short ones are padded with zeros.",
		Row:      schema.Row{Format: 1, FormulaFormat: 2, Group: schema.Start},
		field:    func(p *Problem) field { return rows{&p.Initial.Centres} },
		standard: "[[0]]", applies: (*Problem).fromSample,
	}, {
		key: "initial.spread", help: "Deviation of a normal or half-width of a box, by axis; the last repeats.",
		Row:      schema.Row{Format: 1, FormulaFormat: 2, Group: schema.Start},
		field:    func(p *Problem) field { return numbers{&p.Initial.Spread} },
		standard: "0.1", span: nonNegative, step: stepScale, applies: (*Problem).fromSample,
	}, {
		key: "initial.weights", help: "Each component's share of the agents; empty for equal shares.",
		Row:   schema.Row{Format: 1, FormulaFormat: 2, Group: schema.Start},
		field: func(p *Problem) field { return numbers{&p.Initial.Weights} },
		span:  nonNegative, applies: (*Problem).fromSample,
	},

	{
		key: "cost.terminal", help: "U(x), paid at the final time.",
		Row:      schema.Row{Format: 1, Group: schema.Costs, Symbol: "U"},
		field:    func(p *Problem) field { return expression{word{&p.Cost.Terminal}} },
		standard: "0",
		inGo:     func(p *Problem) bool { return p.Cost.TerminalFunc != nil },
		displace: func(p *Problem) { p.Cost.TerminalFunc, p.Cost.TerminalGradient = nil, nil },
	}, {
		key: "cost.running", help: "V(x, t), paid along the way.",
		Row:      schema.Row{Format: 1, Group: schema.Costs, Rank: -1, Symbol: "V"},
		field:    func(p *Problem) field { return expression{word{&p.Cost.Running}} },
		standard: "0",
		inGo:     func(p *Problem) bool { return p.Cost.RunningFunc != nil },
		displace: func(p *Problem) { p.Cost.RunningFunc, p.Cost.RunningGradient = nil, nil },
	}, {
		key: "cost.kinetic", help: "L(x, v), the cost of moving: strictly convex and superlinear in v.",
		Row:      schema.Row{Format: 1, Group: schema.Costs, Symbol: "L"},
		field:    func(p *Problem) field { return expression{word{&p.Cost.Kinetic}} },
		standard: "norm2(v)/2",
		inGo:     func(p *Problem) bool { return p.Cost.KineticFunc != nil },
		displace: func(p *Problem) { p.Cost.KineticFunc, p.Cost.KineticGradient = nil, nil },
	},

	{
		key: "kernel.type", help: "The form of K(x, y), what an agent at x pays for mass at y.",
		Row:      schema.Row{Format: 1, Group: schema.Costs, Label: "kernel"},
		field:    func(p *Problem) field { return word{&p.Kernel.Type} },
		standard: "that of the keys given, or none", standardFor: (*Problem).kernelType, unset: (*Problem).unsetKernelType,
		choices: among("gaussian", "hat", "formula", "features", "rbf", "none"),
	}, {
		key: "kernel.sigma", help: "The kernel's width: how far away agents mind each other.",
		Row:      schema.Row{Format: 1, Group: schema.Game, Rank: 1, Symbol: "σ"},
		field:    func(p *Problem) field { return number{&p.Kernel.Sigma} },
		standard: "0.2", span: span{1e-9, 1e9, false}, step: stepScale, applies: kernelIs("gaussian", "hat", "rbf"),
	}, {
		key: "kernel.mu", help: "The kernel's strength: how much agents mind each other.",
		Row:      schema.Row{Format: 1, Group: schema.Game, Rank: 1, Symbol: "μ"},
		field:    func(p *Problem) field { return number{&p.Kernel.Mu} },
		standard: "1", span: span{0, 1e24, false}, step: stepAmount, applies: kernelIs("gaussian", "hat", "rbf"),
		keepsZero: func(*Problem, string) bool { return true }, // nobody who writes Mu: 0 in Go wants 1
	}, {
		key: "kernel.axes", help: "The axes on which rbf measures distance, from 1; empty for all.",
		Row:   schema.Row{Format: 1, Group: schema.Costs},
		field: func(p *Problem) field { return integers{&p.Kernel.Axes} },
		span:  counting, applies: kernelIs("rbf"),
	}, {
		key: "kernel.formula", help: "K(x, y), which is projected on the Fourier basis.",
		Row:      schema.Row{Format: 1, Group: schema.Costs},
		field:    func(p *Problem) field { return expression{word{&p.Kernel.Formula}} },
		applies:  kernelIs("formula"),
		inGo:     func(p *Problem) bool { return p.Kernel.Func != nil },
		displace: func(p *Problem) { p.Kernel.Func = nil },
	}, {
		key: "kernel.smoothing", help: "Partial sums, or Fejer averages, which do not ring.",
		Row:      schema.Row{Format: 1, Group: schema.Costs},
		field:    func(p *Problem) field { return word{&p.Kernel.Smoothing} },
		standard: "none", choices: among("none", "fejer"), applies: kernelIs("formula"),
	}, {
		key: "kernel.epsilon", help: "Added to the diagonal of the projected kernel's matrix.",
		Row:      schema.Row{Format: 1, Group: schema.Costs},
		field:    func(p *Problem) field { return number{&p.Kernel.Epsilon} },
		standard: "0", span: span{0, 1e12, false}, step: stepAmount, applies: kernelIs("formula"),
	}, {
		key: "kernel.features", help: "The functions of x in which the kernel is written.",
		Row:      schema.Row{Format: 1, Group: schema.Costs},
		field:    func(p *Problem) field { return expressions{&p.Kernel.Features} },
		applies:  kernelIs("features"),
		inGo:     func(p *Problem) bool { return p.Kernel.FeatureFuncs != nil },
		displace: func(p *Problem) { p.Kernel.FeatureFuncs = nil },
	}, {
		key: "kernel.matrix", help: "Row k, column l weighs feature k at x times l at y; empty for the identity.",
		Row:     schema.Row{Format: 1, FormulaFormat: 2, Group: schema.Costs},
		field:   func(p *Problem) field { return rows{&p.Kernel.Matrix} },
		applies: kernelIs("features"),
	},

	{
		key: "grid.steps", help: "N, the number of time steps.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesSize, Group: schema.Grid, Symbol: "N"},
		field:    func(p *Problem) field { return integer[int]{&p.Grid.Steps} },
		standard: "20", span: counting, step: stepCount,
	}, {
		key: "grid.agents", help: "Q, the number of agents: on each axis for a density, in all for a sample.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesSize, Group: schema.Grid, Symbol: "Q"},
		field:    func(p *Problem) field { return integer[int]{&p.Grid.Agents} },
		standard: "20, or 256 for a sample", span: counting, step: stepCount,
		standardFor: func(p *Problem) string {
			if slices.ContainsFunc(p.perPopulation(), func(part *Problem) bool { return part.fromDensity() && part.reads("grid.agents") }) {
				return "20"
			}
			return "256"
		},
		unset:   func(p *Problem) { p.Grid.Agents = 0 },
		applies: func(p *Problem) bool { return p.fromSample() || p.fromDensity() && p.reads("grid.agents") },
	}, {
		key: "grid.cells", help: "Cells on each axis, with diffusion; 0 chooses them for the game.",
		Row:      schema.Row{Format: 2, Effect: schema.ChangesSize, Group: schema.Grid},
		field:    func(p *Problem) field { return integer[int]{&p.Grid.Cells} },
		standard: "0", span: nonNegative, step: stepCount, applies: crowdReads("grid.cells"), optional: true,
	}, {
		key: "grid.modes", help: "r, the order of the Fourier basis; for rbf, the number of features.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesSize, Group: schema.Grid, Symbol: "r"},
		field:    func(p *Problem) field { return integer[int]{&p.Grid.Modes} },
		standard: "8, or 512 for rbf", span: counting, step: stepCount,
		standardFor: func(p *Problem) string {
			if p.kernelType() == "rbf" {
				return "512"
			}
			return "8"
		},
		unset:   func(p *Problem) { p.Grid.Modes = 0 },
		applies: kernelIs("gaussian", "hat", "formula", "rbf"),
	}, {
		key: "grid.rule", help: "Where in a step its costs are taken; trapezoid is second order.",
		Row:      schema.Row{Format: 1, Group: schema.Grid},
		field:    func(p *Problem) field { return word{&p.Grid.Rule} },
		standard: "right", choices: among("right", "trapezoid", "left"),
	}, {
		key: "grid.placement", help: "A density's starts: a/(Q+1) as in the paper, or (a-1/2)/Q; fitted also resolves jumps.",
		Row:      schema.Row{Format: 1, ChoiceFormats: map[string]int{"fitted": 3}, Group: schema.Grid},
		field:    func(p *Problem) field { return word{&p.Grid.Placement} },
		standard: "paper", choices: among("paper", "centred", "fitted"),
		applies: func(p *Problem) bool { return p.fitted() || p.fromDensity() && p.reads("grid.placement") && !p.inBox() },
	},

	{
		key: "solver.method", help: "auto finds a checked equilibrium; pdhg is the paper's iteration.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver},
		field:    func(p *Problem) field { return word{&p.Solver.Method} },
		standard: "auto", choices: engines.Methods,
	}, {
		key: "solver.goal", help: "Each agent minds its own cost, or a planner the mean cost of all.",
		Row:      schema.Row{Format: 2, Group: schema.Solver},
		field:    func(p *Problem) field { return word{&p.Solver.Goal} },
		standard: "equilibrium", choices: among("equilibrium", "planner"), optional: true,
	}, {
		key: "solver.tol", help: "The tolerance for both residuals and the exploitability.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver},
		field:    func(p *Problem) field { return number{&p.Solver.Tol} },
		standard: "1e-6", span: positive, step: stepDecade,
	}, {
		key: "solver.accuracy", help: "Refine the grid until the objective is this close to the continuous game's, or off.",
		Row:   schema.Row{Format: 2, Effect: schema.ChangesNeither, Group: schema.Solver},
		field: func(p *Problem) field { return number{&p.Solver.Accuracy} },
		span:  positive, step: stepDecade, optional: true, switched: true,
	}, {
		key: "solver.lambda", help: "pdhg's step for the field.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver, Symbol: "λ", Method: "pdhg"},
		field:    func(p *Problem) field { return number{&p.Solver.Lambda} },
		standard: "1", span: positive, step: stepScale,
	}, {
		key: "solver.omega", help: "pdhg's step for the paths.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver, Symbol: "ω", Method: "pdhg"},
		field:    func(p *Problem) field { return number{&p.Solver.Omega} },
		standard: "0.08333333333333333", span: positive, step: stepScale,
	}, {
		key: "solver.theta", help: "pdhg's extrapolation of the paths.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver, Symbol: "θ", Method: "pdhg"},
		field:    func(p *Problem) field { return number{&p.Solver.Theta} },
		standard: "1", span: span{0, 1, false}, step: stepTenth, keepsZero: (*Problem).given,
	}, {
		key: "solver.check", help: "Search for better routes; without it a solve never says converged.",
		Row:      schema.Row{Format: 1, Effect: schema.ChangesNeither, Group: schema.Solver},
		field:    func(p *Problem) field { return unless{&p.Solver.SkipCheck} },
		standard: "true", choices: among("true", "false"),
	}, {
		key: "solver.seed", help: "Fixes the sample, the rbf features and the search's random starts.",
		Row:      schema.Row{Format: 1, Group: schema.Solver},
		field:    func(p *Problem) field { return integer[int64]{&p.Solver.Seed} },
		standard: "1", step: stepOne, keepsZero: (*Problem).given,
	},
}

// splitKey separates a key's section, which may be empty, from its name.
func splitKey(key string) (section, name string) {
	if section, name, ok := strings.Cut(key, "."); ok {
		return section, name
	}
	return "", key
}

// appliesTo reports whether a problem reads the key. With populations, one of them
// must take it from there.
func (e *entry) appliesTo(p *Problem) bool {
	reads := func(p *Problem) bool { return e.applies == nil || e.applies(p) }
	if f, _, _ := splitMember(e.key); f != nil || len(p.Populations) == 0 {
		return reads(p)
	}
	return (reads(p) || !canBeOwn(e.key)) && slices.ContainsFunc(p.perPopulation(), func(part *Problem) bool { return reads(part) && !part.owns(e.key) })
}

func (e *entry) isGo(p *Problem) bool { return e.inGo != nil && e.inGo(p) }
