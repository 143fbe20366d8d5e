package model

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/schema"
)

// gameWith builds a small game with settings of the form key=value, parted by spaces.
func gameWith(t *testing.T, settings string) *discrete.Game {
	t.Helper()
	p := Problem{Kernel: Kernel{Mu: 1}, Grid: Grid{Steps: 4, Agents: 6, Modes: 4}}
	for _, setting := range strings.Fields(settings) {
		key, value, _ := strings.Cut(setting, "=")
		changed, err := p.With(key, value)
		if err != nil {
			t.Fatal(err)
		}
		p = changed
	}
	game, err := NewGame(p)
	if err != nil {
		t.Fatalf("%s: %v", settings, err)
	}
	return discrete.Of(game)
}

func fingerprintsDiffer(t *testing.T, first, second string) string {
	t.Helper()
	return gameWith(t, first).Fingerprint().Difference(gameWith(t, second).Fingerprint())
}

func writePoints(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEveryRowHasItsEffect(t *testing.T) {
	writePoints(t, map[string]string{"a.csv": "x1\n0.1\n0.2\n", "b.csv": "x1\n0.1\n0.3\n"})
	const (
		sample   = "initial.sample=normal initial.centres=[[0.2],[0.7]]"
		noisy    = "diffusion=0.1 grid.cells=16"
		formula  = "kernel.type=formula kernel.formula=cos(2*pi*(x-y))"
		features = "kernel.type=features kernel.features=1,sin(2*pi*x)"
	)
	// Each case is a game that reads the key, and a new value.
	cases := map[string][2]string{
		"name": {"", "a"}, "description": {"", "a"}, "dimension": {"", "2"}, "domain": {"", "box"}, "bounds": {"domain=box", "0,2"},
		"horizon": {"", "2"}, "diffusion": {noisy, "0.2"}, "walls": {noisy, "x>0.8"}, "exits": {noisy, "x>0.8"},
		"parameters.NAME": {"parameters.NAME=1 cost.running=NAME", "2"},
		"initial.density": {"", "1+x"}, "initial.points": {"initial.points=a.csv", "b.csv"}, "initial.sample": {sample, "box"},
		"initial.centres": {sample, "[[0.2],[0.6]]"}, "initial.spread": {sample, "0.2"}, "initial.weights": {sample, "1,5"},
		"cost.terminal": {"", "1"}, "cost.running": {"", "t"}, "cost.kinetic": {"", "v^2"},
		"kernel.type": {"", "hat"}, "kernel.sigma": {"", "0.3"}, "kernel.mu": {"", "2"},
		"kernel.axes":    {"dimension=2 domain=box kernel.type=rbf", "1"},
		"kernel.formula": {formula, "1"}, "kernel.smoothing": {formula, "fejer"}, "kernel.epsilon": {formula, "0.1"},
		"kernel.features": {features, "1,cos(2*pi*x)"}, "kernel.matrix": {features, "[[1,0],[0,2]]"},
		"grid.steps": {"", "5"}, "grid.agents": {"", "7"}, "grid.cells": {noisy, "32"}, "grid.modes": {"", "5"},
		"grid.rule": {"", "left"}, "grid.placement": {"", "centred"},
		"solver.method": {"", "pdhg"}, "solver.goal": {"", "planner"}, "solver.tol": {"", "0.1"}, "solver.accuracy": {"", "0.1"},
		"solver.lambda": {"", "2"}, "solver.omega": {"", "2"}, "solver.theta": {"", "0"}, "solver.check": {"", "false"}, "solver.seed": {sample, "2"},
		"populations.NAME.mass": {"", "2"}, "populations.NAME.minds.NAME": {"", "2"},
	}
	sizes := func(g *discrete.Game) [5]int {
		return [5]int{g.Dim, g.Steps, len(g.Mass), len(g.Start), g.Basis.Size()}
	}
	for _, e := range everyName().entries() {
		key := e.key
		if e.inherited != nil {
			key = strings.TrimPrefix(key, "populations.NAME.")
		}
		c, ok := cases[key]
		if !ok {
			t.Errorf("%s has no case", e.key)
			continue
		}
		if e.Group == schema.Populations {
			c[0] += " populations.NAME.mass=1"
		}
		before, after := gameWith(t, c[0]), gameWith(t, c[0]+" "+e.key+"="+c[1])
		effect := schema.ChangesNeither
		if sizes(before) != sizes(after) {
			effect = schema.ChangesSize
		} else if before.Fingerprint().Difference(after.Fingerprint()) != "" {
			effect = schema.ChangesGame
		}
		if effect != e.Effect {
			t.Errorf("%s has effect %d, but its row says %d", e.key, effect, e.Effect)
		}
	}
}

func TestEveryRowIsRegisteredWithAFormatAndAGroup(t *testing.T) {
	for _, e := range everyName().entries() {
		row, names := schema.Lookup(e.key)
		if row.Format < 1 || row.Format != e.Format || len(names) != strings.Count(e.key, schema.AnyName) {
			t.Errorf("%s: format %d, names %q", e.key, row.Format, names)
		}
		if !slices.Contains(schema.Groups, row.Group) && e.key != "name" && e.key != "description" {
			t.Errorf("%s is in no group of the panel", e.key)
		}
	}
}

func TestTheSameGameInOtherWordsHasTheSameFingerprint(t *testing.T) {
	writePoints(t, map[string]string{"a.csv": "x1\n0.1\n0.2\n", "moved.csv": "x1\n.1\n.20\n"})
	for first, second := range map[string]string{
		"initial.points=a.csv":      "initial.points=moved.csv",
		"cost.terminal=2*sin(x)":    "parameters.k=2 cost.terminal=sin(x)*k",
		"horizon=0.5 kernel.mu=0.5": "horizon=1/2 kernel.mu=d/2",
	} {
		if trait := fingerprintsDiffer(t, first, second); trait != "" {
			t.Errorf("%s and %s differ in %s", first, second, trait)
		}
	}
}

// The new rows borrow fields that no part of the game reads.
func TestANewRowReachesTheFingerprint(t *testing.T) {
	const later = lastSampledFormat + 1
	release := gameWith(t, "").Fingerprint()
	defer func(rows []entry) { table = rows }(table)
	table = append(slices.Clip(table),
		entry{key: "rate", Row: schema.Row{Format: later}, standard: "1", field: func(p *Problem) field { return number{&p.Solver.Lambda} }},
		entry{key: "push", Row: schema.Row{Format: later}, field: func(p *Problem) field { return expression{word{&p.Description}} }},
		entry{key: "hint", Row: schema.Row{Format: later, Effect: schema.ChangesNeither}, field: func(p *Problem) field { return number{&p.Solver.Omega} }},
	)
	for pair, want := range map[[2]string]string{
		{"", "rate=1"}: "", {"", "hint=2"}: "", {"rate=0.3", "rate=0.1+0.2"}: "",
		{"push=2*x+v", "parameters.k=2 push=v+x*k"}: "",
		{"", "rate=2"}: "setting rate", {"rate=2", ""}: "setting rate", {"rate=2", "rate=2.001"}: "setting rate",
		{"push=x", "push=x*t"}: "setting push", {"push=other", "push=another"}: "setting push",
		{"parameters.k=1 push=k*v", "parameters.k=2 push=k*v"}:         "setting push",
		{"parameters.k=1 push=k*other", "parameters.k=2 push=k*other"}: "setting push",
	} {
		if got := fingerprintsDiffer(t, pair[0], pair[1]); got != want {
			t.Errorf("%q differ in %q, want %q", pair, got, want)
		}
	}
	if same, other := release.Difference(gameWith(t, "").Fingerprint()), release.Difference(gameWith(t, "rate=2").Fingerprint()); same != "" || other == "" {
		t.Errorf("an older checkpoint differs from its game in %q, and from another in %q", same, other)
	}
}
