package model_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/model"
)

const noisyLine = "dimension = 1\ndiffusion = 0.01"

// The words are the key, the cause and the way out.
func TestRefusalsOfGamesWithDiffusion(t *testing.T) {
	const start = "initial.density=max(0, 0.1 - abs(x - 0.2))"
	expectRefusals(t, noisyLine, map[string][]string{
		"diffusion=-0.1":                          {"diffusion: ", "from 0"},
		"domain=space;initial.sample=box":         {"diffusion: ", "bounded domain", "diffusion = 0"},
		"dimension=4":                             {"diffusion: ", "at most 3 dimensions", "diffusion = 0"},
		"solver.method=pdhg":                      {"solver.method: ", "no diffusion", "use auto"},
		"cost.kinetic=v^4":                        {"cost.kinetic: ", "c*norm2(v)/2", "diffusion = 0"},
		"cost.kinetic=(1 + x)*v^2":                {"cost.kinetic: ", "c*norm2(v)/2"},
		"cost.kinetic=-v^2":                       {"cost.kinetic: ", "positive number"},
		"dimension=2;cost.kinetic=v1^2 + 2*v2^2":  {"cost.kinetic: ", "c*norm2(v)/2"},
		"diffusion=0;cost.running=m":              {"cost.running: ", "needs diffusion", "kernel"},
		"diffusion=0;cost.terminal=log(m)":        {"cost.terminal: ", "needs diffusion"},
		"initial.density=1 + m":                   {"initial.density: ", "only in cost.running and cost.terminal"},
		"cost.kinetic=m*v^2":                      {"cost.kinetic: ", "only in cost.running and cost.terminal"},
		"cost.terminal=1/(x - 0.5);grid.cells=99": {"cost.terminal: ", "not finite", "x = 0.5"},
		"cost.running=1/(t - 0.5)":                {"cost.running: ", "not finite", "t = 0.5"},
		"cost.running=-log(2 - m);" + start:       {"cost.running: ", "not finite", "the crowd starts with m = 2."},
		"cost.running=sqrt(m - 0.5)":              {"cost.running: ", "not finite", "m = 0", "max"},
		"cost.running=-1/m":                       {"cost.running: ", "integral", "add a small number"},
		"cost.running=exp(m) - 1/m":               {"cost.running: ", "integral", "add a small number"},
		"cost.terminal=-1/(m^2 + m^3)":            {"cost.terminal: ", "integral", "add a small number"},
		"diffusion=1e-10":                         {"diffusion: ", "affordable grid", "diffusion = 0"},
		"dimension=3;grid.cells=2000":             {"grid.cells: ", "memory", "fewer cells"},
		"dimension=3;grid.cells=4000000000000":    {"grid.cells: ", "memory"},
		"grid.cells=-1":                           {"grid.cells: ", "at least 0"},
	})
}

// One step's noise is √(2·0.01/20) = 1/31.6.
func TestWarningsOfGamesWithDiffusion(t *testing.T) {
	expectWarnings(t, noisyLine, map[string][]string{
		"grid.cells=32": nil,
		"cost.running=log(m^2) - 1/(m + 1e-3);initial.density=max(0, cos(2*pi*x))": nil,
		"grid.cells=31":                                    {"grid.cells = 31", "too coarse", "at least 32"},
		"grid.cells=64;diffusion=1e-10":                    {"too coarse", "diffusion = 0"},
		"grid.cells=40;kernel.type=gaussian;grid.modes=50": {"too coarse for grid.modes = 50"},
		"diffusion=0;grid.cells=40":                        {"grid.cells is ignored"},
		"diffusion=1e9":                                    {"rounding", "rescale"},
	})
}

func TestChosenCellsResolveTheNoiseAndTheKernel(t *testing.T) {
	for dim, least := range map[int]float64{1: 1e-7, 2: 2e-4, 3: 2e-3} {
		for _, nu := range []float64{least, 0.01, 100} {
			game := build(t, model.Problem{Dimension: dim, Diffusion: nu, Horizon: 2, Grid: model.Grid{Steps: 30}})
			if cells := float64(game.Cells()); 1/cells > math.Sqrt(2*nu*2/30) || cells < 32 || len(game.Warnings()) > 0 || game.Agents() != 0 {
				t.Errorf("%dD, diffusion %v: %v cells, warnings %q", dim, nu, cells, game.Warnings())
			}
		}
	}
	if cells := build(t, parse(t, noisyLine), "kernel.type=gaussian", "grid.modes=600").Cells(); cells <= 600 {
		t.Errorf("%d cells for 600 modes", cells)
	}
}

func TestWhichCostsRiseWithTheDensity(t *testing.T) {
	for cost, want := range map[string]bool{
		"x": true, "log(m)": true, "-1/sqrt(m)": true, "max(m - 2, 0)": true, "exp(m)": true, "-log(2 - m)": true,
		"-m": false, "(m - 1)^2": false, "(x - 0.1)*m": false, "(0.9 - t)*m": false, "1/(2 - m)": false, "1/(2 - m)^2": false,
	} {
		if got := discrete.Of(build(t, parse(t, noisyLine), "cost.running="+cost)).Local.Rising; got != want {
			t.Errorf("%s: rising is %v", cost, got)
		}
	}
}

// oldFile has parameters with the names of newer things. The first release
// stored it as oldFileStored.
const oldFile = `name = "old"
dimension = 1
[parameters]
m = 3
diffusion = 0.25
[cost]
running = "m*cos(2*pi*x) + diffusion"
[kernel]
type = "gaussian"
sigma = "diffusion"
`

const oldFileStored = `name = "old"
dimension = 1
domain = "torus"
horizon = 1

[parameters]
diffusion = 0.25
m = 3

[initial]
density = "1"

[cost]
terminal = "0"
running = "m*cos(2*pi*x) + diffusion"
kinetic = "norm2(v)/2"

[kernel]
type = "gaussian"
sigma = "diffusion"
mu = 1

[grid]
steps = 20
agents = 20
modes = 8
rule = "right"
placement = "paper"

[solver]
method = "auto"
tol = 1e-6
lambda = 1
omega = 0.08333333333333333
theta = 1
check = true
seed = 1
`

func TestParametersKeepTheirNames(t *testing.T) {
	old := build(t, parse(t, oldFile))
	for _, game := range []*model.Game{old, build(t, old.Problem(), "diffusion=0.01")} {
		g := discrete.Of(game)
		near(t, "the running cost", scalar.Sample(g.Running, 1, []float64{0, 0.5}, 0), []float64{3.25, -2.75}, 1e-14)
		if game.Problem().Kernel.Sigma != 0.25 || (g.Mesh == nil) != (game == old) || g.Mesh != nil && g.Local.Running != nil && g.Local.Running.Congested {
			t.Errorf("sigma %v, noise %+v", game.Problem().Kernel.Sigma, g.Local)
		}
	}
}

// A run's identity is the hash of these bytes. Earlier releases gave every size.
func TestAGameWithoutDiffusionIsStoredAsItAlwaysWas(t *testing.T) {
	sizes := []string{"grid.steps=20", "grid.agents=20", "grid.modes=8", "grid.rule=right", "grid.placement=paper"}
	for _, settings := range [][]string{sizes, append([]string{"diffusion=0.1", "diffusion=0"}, sizes...)} {
		files, err := build(t, parse(t, oldFile), settings...).Problem().Files("problem")
		if err != nil || len(files) != 1 || string(files[0].Data) != oldFileStored {
			t.Errorf("after %q: %s, %v", settings, files, err)
		}
	}
}
