package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

// keyUse is a line of a problem file, with the other lines that it needs, and the
// oldest format that can hold a run of that file.
type keyUse struct {
	format     int
	line, with string
}

const (
	inSpace    = "domain = 'space'\n"
	withSample = inSpace + "initial.sample = 'normal'\n"
	withNoise  = "diffusion = 0.1\n"
)

// keyUses has every key of a problem file, and each of its choices. The rows of
// formats 1 and 2 never change: a later key gets a row with a later format.
var keyUses = []keyUse{
	{1, "name = 'game'", ""},
	{1, "description = 'A game'", ""},
	{1, "dimension = 1", ""},
	{1, "domain = 'torus'", ""},
	{1, "domain = 'space'", "initial.sample = 'normal'"},
	{1, "horizon = 2", ""},
	{1, "parameters.rate = 2", "cost.terminal = 'rate'"},
	{1, "initial.density = '1 + x'", ""},
	{1, "initial.points = 'starts.csv'", ""},
	{1, "initial.sample = 'normal'", inSpace},
	{1, "initial.sample = 'box'", inSpace},
	{1, "initial.centres = [[1]]", withSample},
	{1, "initial.spread = 0.5", withSample},
	{1, "initial.weights = [1, 3]", withSample + "initial.centres = [[0], [1]]"},
	{1, "cost.terminal = 'cos(2*pi*x)'", ""},
	{1, "cost.running = 't'", ""},
	{1, "cost.kinetic = 'v^2'", ""},
	{1, "kernel.type = 'none'", ""},
	{1, "kernel.type = 'gaussian'", ""},
	{1, "kernel.type = 'hat'", ""},
	{1, "kernel.type = 'formula'", "kernel.formula = '1'"},
	{1, "kernel.type = 'features'", "kernel.features = ['1']"},
	{1, "kernel.type = 'rbf'", withSample},
	{1, "kernel.sigma = 0.3", "kernel.type = 'gaussian'"},
	{1, "kernel.mu = 2", "kernel.type = 'gaussian'"},
	{1, "kernel.axes = [1]", withSample + "kernel.type = 'rbf'"},
	{1, "kernel.formula = 'cos(2*pi*(x - y))'", ""},
	{1, "kernel.smoothing = 'none'", "kernel.formula = '1'"},
	{1, "kernel.smoothing = 'fejer'", "kernel.formula = '1'"},
	{1, "kernel.epsilon = 0.5", "kernel.formula = '1'"},
	{1, "kernel.features = ['1']", ""},
	{1, "kernel.matrix = [[2]]", "kernel.features = ['1']"},
	{1, "grid.steps = 3", ""},
	{1, "grid.agents = 3", ""},
	{1, "grid.modes = 3", "kernel.type = 'gaussian'"},
	{1, "grid.rule = 'right'", ""},
	{1, "grid.rule = 'left'", ""},
	{1, "grid.rule = 'trapezoid'", ""},
	{1, "grid.placement = 'paper'", ""},
	{1, "grid.placement = 'centred'", ""},
	{1, "solver.method = 'auto'", ""},
	{1, "solver.method = 'pdhg'", ""},
	{1, "solver.tol = 0.5", ""},
	{1, "solver.lambda = 2", ""},
	{1, "solver.omega = 0.5", ""},
	{1, "solver.theta = 0.5", ""},
	{1, "solver.check = false", ""},
	{1, "solver.seed = 2", ""},

	{2, "domain = 'box'", ""},
	{2, "bounds = [[0, 2]]", "domain = 'box'"},
	{2, "diffusion = 0.1", ""},
	{2, "walls = 'x > 0.8'", withNoise},
	{2, "exits = 'x > 0.8'", withNoise},
	{2, "grid.cells = 8", withNoise},
	{2, "solver.goal = 'planner'", ""},
	{2, "solver.accuracy = 0.5", ""},
	{2, "populations.a.mass = 2", ""},
	{2, "populations.a.minds.b = 2", "populations.b.mass = 1\nkernel.type = 'gaussian'"},
	{2, "populations.a.initial.density = '1 + x'", ""},
	{2, "populations.a.initial.points = 'starts.csv'", ""},
	{2, "populations.a.initial.sample = 'box'", inSpace},
	{2, "populations.a.initial.centres = [[1]]", withSample},
	{2, "populations.a.initial.spread = 0.5", withSample},
	{2, "populations.a.initial.weights = [1, 3]", withSample + "populations.a.initial.centres = [[0], [1]]"},
	{2, "populations.a.cost.terminal = 'cos(2*pi*x)'", ""},
	{2, "populations.a.cost.running = 't'", ""},
	{2, "populations.a.cost.kinetic = 'v^2'", ""},
}

func (u keyUse) key() string {
	key, _, _ := strings.Cut(u.line, " = ")
	return key
}

func TestEachKeyIsStoredInItsFormat(t *testing.T) {
	t.Parallel()
	for _, use := range keyUses {
		t.Run(use.key(), func(t *testing.T) {
			d := newWorkdir(t)
			file := use.line + "\n" + use.with
			if use.key() != "dimension" {
				file += "\ndimension = 1"
			}
			d.write("game.toml", file)
			d.write("starts.csv", "x1\n0.5\n")
			_, wait := d.start("solve game.toml --max-iter 1 --out out")
			if r := wait(); r.Code != 0 && r.Code != 3 {
				t.Fatalf("%s: exit %d: %s", use.line, r.Code, r.Stderr)
			}
			if got := d.members(d.read("out/run.json"))[".format"]; got != fmt.Sprint(use.format) {
				t.Errorf("%s is stored in format %s, want %d", use.line, got, use.format)
			}
			name := use.key()[strings.LastIndex(use.key(), ".")+1:]
			if stored := d.read("out/problem.toml"); !strings.Contains(stored, name+" = ") {
				t.Errorf("%s is not in the stored problem:\n%s", use.key(), stored)
			}
		})
	}
}

func TestEveryKeyHasAFormat(t *testing.T) {
	problem, err := model.Parse([]byte("dimension = 1\nparameters.rate = 1\nkernel.type = 'gaussian'\n[populations.a]\n[populations.b]"))
	if err != nil {
		t.Fatal(err)
	}
	keys := model.Keys()
	for _, setting := range problem.Settings() {
		// The second population is there to be minded, and has the same keys.
		if !strings.HasPrefix(setting.Key, "populations.b.") && setting.Key != "populations.a.minds.a" {
			keys = append(keys, setting.Key)
		}
	}
	for _, key := range keys {
		if !slices.ContainsFunc(keyUses, func(use keyUse) bool { return use.key() == key }) {
			t.Errorf("%s has no row in keyUses; a new key needs a format newer than 2", key)
		}
	}
}
