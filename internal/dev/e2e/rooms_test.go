package e2e

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// The cells' centres are −0.75, −0.25, … on the first axis, and 2.125, 2.375, … on the second.
const smallRoom = `dimension = 2
domain = "box"
bounds = [[-1, 1], [2, 3]]
diffusion = 0.5
walls = "0 < x1 < 0.5 and x2 < gap"
exits = "x1 > 0.5 and x2 < 2.25"
parameters.gap = 2.5
cost.running = "1 + 0.2*m"
grid = {steps = 2, cells = 4}`

func TestARoomIsStoredExportedAndStudied(t *testing.T) {
	d := newWorkdir(t)
	d.write("room.toml", smallRoom)
	printed := func(line, want string) {
		t.Helper()
		if got := d.run(line, 0).Stdout; !strings.Contains(got, want) {
			t.Errorf("%s printed %s, without %s", line, got, want)
		}
	}
	printed("solve room.toml --out out", "exited")
	s := d.summary("attach out", 0)
	stored, err := run.Load(d.path("out"))
	d.check(err)
	if s.Exited <= 0 || stored.Snapshot.Exited != float64(s.Exited) {
		t.Errorf("exited is %v in the summary, and %v in the snapshot", s.Exited, stored.Snapshot.Exited)
	}

	d.run("export out --out tables", 0)
	if got := d.read("tables/bounds.csv"); got != "axis,lo,hi\n1,-1,1\n2,2,3\n" {
		t.Errorf("the bounds are %q", got)
	}
	var blocked []string
	for row := range strings.FieldsSeq(d.read("tables/room.csv")) {
		if !strings.HasSuffix(row, ",0,0") {
			blocked = append(blocked, row)
		}
	}
	if got := strings.Join(blocked, " "); got != "x1,x2,wall,exit 0.25,2.125,1,0 0.25,2.375,1,0 0.75,2.125,0,1" {
		t.Errorf("the room has %s", got)
	}
	printed("export out --table room --format json --out -", `{"x1":0.75,"x2":2.125,"wall":0,"exit":1}`)

	d.run("sweep room.toml --vary parameters.gap=2.5,2.75 --out study", 0)
	if rows := sweepRows(t, d.path("study")); rows[0]["exited"] != fmt.Sprint(s.Exited) {
		t.Errorf("the sweep has %q, and the solve exited = %v", rows, s.Exited)
	}
	printed("refine room.toml --set grid.cells=16", "converging")
	d.run("resume out --set parameters.gap=2.75 --out narrow", 0)
	if warm, cold := d.summary("attach narrow", 0), d.summary("solve narrow/problem.toml", 0); math.Abs(float64(warm.Exited-cold.Exited)) > 1e-6 {
		t.Errorf("exited is %v from a warm start, and %v from a cold one", warm.Exited, cold.Exited)
	}
}

func TestNumPyReadsARoom(t *testing.T) {
	d := newWorkdir(t)
	python := d.numPy()
	d.write("room.toml", smallRoom)
	want := float64(d.summary("solve room.toml --out out", 0).Exited)
	if got := python(`
import numpy as np
z = np.load("out/solution.npz")
m, u, walls, exits = z["density"], z["value"], z["walls"], z["exits"]
assert z["bounds"].tolist() == [[-1, 1], [2, 3]] and walls.dtype == exits.dtype == bool
assert np.argwhere(walls).tolist() == [[2, 0], [2, 1]] and np.argwhere(exits).tolist() == [[3, 0]]
assert (np.isnan(u) == walls).all() and not u[:, exits].any() and not m[:, walls | exits].any()
print(repr(float(1 - m[-1].sum() / 8)))
`); !(math.Abs(got-want) < 1e-12) {
		t.Errorf("NumPy gets %v, the summary says %v", got, want)
	}
}
