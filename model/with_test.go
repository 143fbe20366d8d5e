package model

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// fileOf writes keys, whose values are TOML, as a problem file.
func fileOf(keys map[string]string) []byte {
	var file []byte
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		file = append(file, key+" = "+keys[key]+"\n"...)
	}
	return file
}

// edit changes a key as a user would, with the replacements that the manual lists.
func edit(keys map[string]string, key, value string) {
	owner, name, _ := strings.Cut(key, "initial.")
	replaced := map[string][]string{
		"density": {"points", "sample", "centres", "spread", "weights"},
		"points":  {"density", "sample", "centres", "spread", "weights"},
		"sample":  {"density", "points"},
	}
	for _, other := range replaced[name] {
		delete(keys, owner+"initial."+other)
	}
	keys[key] = value
}

// outcomeOf is a problem with all its defaults written out, or nil if its keys are refused.
func outcomeOf(p Problem, err error) []byte {
	settled, fault := p.settled()
	if err != nil || fault != nil || settled.checkKeys() != nil {
		return nil
	}
	return settled.toml()
}

func TestWithEqualsEditingTheFile(t *testing.T) {
	writePoints(t, map[string]string{"a.csv": "x1\n0.1\n0.2\n"})
	values := map[string]string{
		"name": `"a"`, "description": `"a"`, "dimension": "2", "bounds": "[[0,2]]", "horizon": `2 "d/4"`, "diffusion": "0 0.2",
		"walls": `"x1>0.8"`, "exits": `"x1>0.8"`, "parameters.NAME": `3 "3*d"`,
		"initial.density": `"1+x1" "1"`, "initial.points": `"a.csv"`, "initial.centres": "[[0.2]]", "initial.spread": "0.2", "initial.weights": "[2]",
		"cost.terminal": `"x1"`, "cost.running": `"t"`, "cost.kinetic": `"norm2(v)"`,
		"kernel.sigma": `0.3 "d/8"`, "kernel.mu": "0 1 2", "kernel.axes": "[1]", "kernel.formula": `"1"`, "kernel.epsilon": "0.1",
		"kernel.features": `["x1"]`, "kernel.matrix": "[] [[2]]",
		"grid.steps": `5 "5"`, "grid.agents": "7 20", "grid.cells": "0 32", "grid.modes": "6 8",
		"solver.tol": "0.1", "solver.accuracy": "0.1", "solver.lambda": "2", "solver.omega": "2", "solver.theta": "0", "solver.seed": "0 2",
		"populations.NAME.mass": "2", "populations.NAME.minds.NAME": "0",
	}
	var changes [][2]string
	for _, e := range everyName().entries() {
		tried := strings.Fields(values[e.key] + " " + values[strings.TrimPrefix(e.key, "populations.NAME.")])
		for _, choice := range e.words() {
			tried = append(tried, `"`+choice+`"`)
		}
		if len(tried) == 0 {
			t.Errorf("%s has no value to try", e.key)
		}
		for _, value := range slices.Compact(slices.Sorted(slices.Values(tried))) {
			changes = append(changes, [2]string{e.key, value})
		}
	}
	// A second change shows a default that the first has left behind. Only the file with
	// the most defaults tries them all.
	seconds := [][2]string{{"solver.tol", "0.2"}, {"dimension", "3"}, {"domain", `"space"`}, {"kernel.mu", "3"}, {"initial.spread", "0.3"}}
	for _, file := range []string{
		"", `domain="box"`, `domain="space" initial.sample="box"`, `diffusion=0.1`, `initial.points="a.csv"`, `initial.centres=[[0.5]]`,
		`initial.density="2"`, `kernel.sigma=0.1`, `kernel.mu=2 domain="box"`, `kernel.type="none"`, `kernel.type="rbf" domain="box"`,
		`kernel.formula="1"`, `kernel.features=["1"]`, `populations.NAME.mass=1 kernel.mu=1`, `populations.NAME.initial.sample="box"`,
	} {
		keys := map[string]string{"dimension": "1", "parameters.NAME": `"2*d"`, "horizon": `"NAME"`}
		for _, line := range strings.Fields(file) {
			key, value, _ := strings.Cut(line, "=")
			keys[key] = value
		}
		p, err := Parse(fileOf(keys))
		if err != nil {
			t.Fatal(err)
		}
		for _, first := range changes {
			for _, second := range seconds {
				edited, set, err := maps.Clone(keys), p, error(nil)
				for _, change := range [][2]string{first, second} {
					edit(edited, change[0], change[1])
					if err == nil {
						set, err = set.With(change[0], change[1])
					}
				}
				if got, want := outcomeOf(set, err), outcomeOf(Parse(fileOf(edited))); !bytes.Equal(got, want) {
					t.Errorf("%s with %s and %s gives\n%s\nbut the edited file gives\n%s", file, first, second, got, want)
				}
			}
		}
		seconds = seconds[:1]
	}
}

func TestKernelKeysGiveAKernelToAFileWithoutOne(t *testing.T) {
	p, err := Parse([]byte("dimension = 1"))
	if err != nil {
		t.Fatal(err)
	}
	game, err := NewGame(p)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []Problem{p, game.Problem()} {
		p, _ = p.With("kernel.sigma", "0.3")
		game, err := NewGame(p)
		if err != nil {
			t.Fatal(err)
		}
		if k := p.Kernel; k.Type != "gaussian" || k.Sigma != 0.3 || k.Mu != 1 || discrete.Of(game).Basis.Size() != 8 || len(game.Warnings()) > 0 {
			t.Errorf("the kernel is %+v, with the warnings %q", k, game.Warnings())
		}
	}
}

func TestWithKeepsWhatGoHasSetSinceTheFileWasRead(t *testing.T) {
	p, err := Parse([]byte("parameters.a = '2*d'\ndimension = 2"))
	if err != nil || p.Parameters["a"] != 4 {
		t.Fatalf("a is %v; error %v", p.Parameters["a"], err)
	}
	p.Parameters["a"], p.Grid.Agents, p.Kernel = 5, 7, Kernel{Mu: 1}
	game, err := NewGame(p)
	if err != nil {
		t.Fatal(err)
	}
	p, err = game.Problem().With("dimension", "1")
	if err != nil || p.Parameters["a"] != 5 || p.Grid.Agents != 7 || p.Kernel.Type != "gaussian" {
		t.Errorf("got %+v; error %v", p, err)
	}
}
