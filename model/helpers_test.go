package model_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/model"
)

const wells = `name = "two wells"
dimension = 2
[parameters]
depth = 0.5
[initial]
density = "1 + 0.5*cos(2*pi*x1)"
[cost]
terminal = "depth * cos(4*pi*x1) - sin(2*pi*x2)^2"
[kernel]
type = "gaussian"
sigma = 0.3
mu = 0.75
[grid]
steps = 10
agents = 6
modes = 8
`

// write saves a file in a folder, and returns its path.
func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// try applies settings of the form key=value, and builds the game.
func try(p model.Problem, settings ...string) (game *model.Game, err error) {
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if p, err = p.With(key, value); err != nil {
			return nil, err
		}
	}
	return model.NewGame(p)
}

func build(t *testing.T, p model.Problem, settings ...string) *model.Game {
	t.Helper()
	game, err := try(p, settings...)
	if err != nil {
		t.Fatalf("%q: %v", settings, err)
	}
	return game
}

func parse(t *testing.T, content string) model.Problem {
	t.Helper()
	p, err := model.Parse([]byte(content))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func load(t *testing.T, path string) model.Problem {
	t.Helper()
	p, err := model.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// numbers lists all that defines a game, with its costs at its starts.
func numbers(game *model.Game) []float64 {
	g, s := discrete.Of(game), game.Problem().Solver
	all := slices.Concat([]float64{g.Horizon, float64(g.Steps), g.LateWeight, s.Tol, s.Lambda, s.Omega, s.Theta, float64(s.Seed)},
		g.Starts, g.Mass, g.Kernel.Dense(), scalar.Sample(g.Terminal, g.Dim, g.Starts, 0),
		scalar.Sample(g.Kinetic, 2*g.Dim, slices.Concat(g.Starts, g.Starts), 0))
	if g.Mesh != nil {
		all = slices.Concat(all, []float64{g.Diffusion}, g.Start)
	}
	if g.Running != nil {
		all = append(all, scalar.Sample(g.Running, g.Dim, g.Starts, 0.3)...)
	}
	return all
}

// distance is the largest difference, or NaN if there is none to speak of.
func distance(a, b []float64) float64 {
	if len(a) != len(b) {
		return math.NaN()
	}
	largest := 0.0
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	return largest
}

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if d := distance(got, want); !(d <= tolerance) {
		t.Errorf("%s: off by %.3g\n got %.6g\nwant %.6g", what, d, got[:min(len(got), 12)], want[:min(len(want), 12)])
	}
}

func warns(game *model.Game, words ...string) bool {
	return slices.ContainsFunc(game.Warnings(), func(warning string) bool { return containsAll(warning, words...) })
}

func containsAll(s string, words ...string) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(s, word) })
}

// expectRefusals changes a file by settings, which semicolons part, and expects some words in each error.
func expectRefusals(t *testing.T, file string, cases map[string][]string) {
	t.Helper()
	for settings, words := range cases {
		if _, err := try(parse(t, file), strings.Split(settings, ";")...); err == nil || !containsAll(err.Error(), words...) {
			t.Errorf("%s: got %v, want %q", settings, err, words)
		}
	}
}

// expectWarnings is expectRefusals for warnings. No words mean no warning.
func expectWarnings(t *testing.T, file string, cases map[string][]string) {
	t.Helper()
	for settings, words := range cases {
		game := build(t, parse(t, file), strings.Split(settings, ";")...)
		if words == nil && len(game.Warnings()) > 0 || words != nil && !warns(game, words...) {
			t.Errorf("%s: got %q, want %q", settings, game.Warnings(), words)
		}
	}
}
