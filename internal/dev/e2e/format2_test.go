package e2e

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/solver"
)

// format2Runs are the runs in testdata/format2, with the figures to which commit
// 6d3a258 resumes them, on amd64 with MFGTOP_SIMD=portable.
var format2Runs = []struct {
	name                                string
	status                              solver.Status
	iterations                          int
	objective, residual, exploitability float64
}{
	{"accuracy-grid", solver.Converged, 6, -0.26526808205023483, 2.707746923131567e-07, 2.19824158875781e-14},
	{"accuracy-paths", solver.Converged, 26, 0.87683497541873, 6.845136176531914e-07, 6.43232108456432e-09},
	{"best", solver.Converged, 32, 0.19572462726882262, 3.333106394217927e-07, 2.2778133975733664e-07},
	{"congestion", solver.Converged, 8, -0.4231461971063445, 1.7119791109268895e-07, 2.220446049250313e-15},
	{"hops", solver.Converged, 19, 2.168638660230504, 3.325748715941963e-13, 3.344707745837027e-09},
	{"large-crowd", solver.Converged, 3, 0.7603593974945348, 4.74448649398224e-08, 3.0519857777581577e-07},
	{"out-of-reach", solver.Stalled, 8, 1.5983256599763243, 8.592573414161364e-13, 2.220446049250313e-16},
	{"planner", solver.Converged, 17, 1.8880546442792079, 3.1499885453903687e-07, 1.0034501405382112e-08},
	{"populations-grid", solver.Converged, 4, 0.23155020388291744, 2.4697506820737226e-07, 5.2791104820926193e-14},
	{"populations-paths", solver.Converged, 45, 1.3174393948747163, 1.1758356647655902e-07, 3.946440031244262e-09},
	{"room", solver.Converged, 4, 1.1050783083203402, 4.1992821764393485e-08, 3.3306690738754696e-16},
	{"weak-search", solver.Stalled, 155, -0.48283942018177006, 1.0606518680309338e-05, 3.469446951953614e-17},
}

// format2Accuracies are those of the runs that have levels still to go.
var format2Accuracies = map[string]float64{"accuracy-grid": 5e-3, "accuracy-paths": 3e-3}

// oldRun is where withFormat2 puts its run: in the default place, so that it is listed.
const oldRun = "state/mfgtop/runs/old"

// withFormat2 is a working directory with a copy of a stored run, named old.
func withFormat2(t *testing.T, name string) workdir {
	d := newWorkdir(t)
	d.check(os.CopyFS(d.path(oldRun), os.DirFS("testdata/format2/"+name)))
	return d
}

// resumePortably resumes the old run with the instructions that wrote it.
func (d workdir) resumePortably(flags string) testbed.Result {
	cmd := d.command("resume old " + flags)
	cmd.Env = append(cmd.Env, "MFGTOP_SIMD=portable")
	return testbed.Start(d.T, cmd)()
}

// roundsAsRecorded reports whether this processor rounds as the one that wrote the runs.
func roundsAsRecorded() bool { return runtime.GOARCH == "amd64" && cpu.X86.HasFMA }

// members holds the JSON text of each number, string, boolean and null of a document, under its path.
type members map[string]string

func (d workdir) members(document string) members {
	d.Helper()
	found := members{}
	var walk func(path string, value json.RawMessage)
	walk = func(path string, value json.RawMessage) {
		switch value[0] {
		case '{':
			var object map[string]json.RawMessage
			d.check(json.Unmarshal(value, &object))
			for name, member := range object {
				walk(path+"."+name, member)
			}
		case '[':
			var list []json.RawMessage
			d.check(json.Unmarshal(value, &list))
			for i, element := range list {
				walk(fmt.Sprintf("%s[%d]", path, i), element)
			}
		default:
			found[path] = string(value)
		}
	}
	walk("", json.RawMessage(document))
	return found
}

// keeps fails the test unless a document has every member of an older one. The values
// must agree too, except under the paths that are free to change.
func (d workdir) keeps(what, document, older string, free ...string) {
	d.Helper()
	got := d.members(document)
	for path, want := range d.members(older) {
		value, present := got[path]
		if !present || value != want && !slices.Contains(free, path) {
			d.Errorf("%s: %s is %q, and was %s", what, path, value, want)
		}
	}
}

// arrays lists the members of the old run's solution.npz.
func (d workdir) arrays() (names []string) {
	archive, err := zip.OpenReader(d.path(oldRun + "/solution.npz"))
	d.check(err)
	defer archive.Close()
	for _, file := range archive.File {
		names = append(names, file.Name)
	}
	return names
}

func TestFormat2OpensWhole(t *testing.T) {
	t.Parallel()
	for _, c := range format2Runs {
		t.Run(c.name, func(t *testing.T) {
			d := withFormat2(t, c.name)
			summary := d.read(oldRun + "/summary.json")
			stored := d.members(summary)
			d.untouched(oldRun, func() {
				listed, manifest, status := d.members(d.run("runs --json", 0).Stdout), d.members(d.read(oldRun+"/run.json")), d.members(d.read(oldRun+"/status.json"))
				for name, want := range map[string]string{
					"problem": manifest[".problem"], "created": manifest[".created"], "host": status[".host"], "pid": status[".pid"],
					"status": stored[".status"], "iterations": stored[".iterations"], "objective": stored[".objective"],
					"mean_cost": stored[".mean_cost"], "cells": stored[".cells"],
				} {
					if got := listed["[0]."+name]; got != want {
						t.Errorf("the list has the %s %s, want %s", name, got, want)
					}
				}

				size, table := "agents", "paths.csv"
				if cells := regexp.MustCompile(`cells = (\d+)`).FindStringSubmatch(d.read(oldRun + "/problem.toml")); cells != nil {
					size, table = "cells "+cells[1], "velocity.csv"
				}
				d.keeps("attach", d.run("attach old --json", 3, size).Stdout, summary, ".run")
				exported := d.run("export old --out tables", 0, table)
				plotted := d.run("plot old --format svg --figure overview,paths,convergence --out figures", 0)
				if !strings.Contains(d.read("figures/overview.svg"), "</svg>") {
					t.Error("the overview was not drawn")
				}
				// Results that cannot be read are replaced by the checkpoint, with a warning.
				if said := exported.Stderr + plotted.Stderr; strings.Contains(said, "checkpoint") {
					t.Errorf("the results were not read:\n%s", said)
				}
			})
		})
	}
}

func TestFormat2ResumesToTheFiguresOfItsRelease(t *testing.T) {
	t.Parallel()
	for _, c := range format2Runs {
		t.Run(c.name, func(t *testing.T) {
			d := withFormat2(t, c.name)
			firstRow := strings.Fields(d.read(oldRun + "/history.csv"))[1]
			s := d.parse(d.resumePortably("--max-iter 0 --json").Stdout)
			near := s.Status == c.status && math.Abs(float64(s.Objective)-c.objective) < 2e-6
			same := s.Iterations == c.iterations && float64(s.Objective) == c.objective &&
				float64(s.PrimalResidual) == c.residual && float64(s.Exploitability) == c.exploitability
			// Levels are now planned by a mended estimate, so such a run owes only its accuracy.
			if accuracy, planned := format2Accuracies[c.name]; planned {
				near = s.Status == c.status && math.Abs(float64(s.Objective)-c.objective) <= accuracy && float64(s.DiscretisationError) <= accuracy
				same = true
			}
			if !near || roundsAsRecorded() && !same {
				t.Errorf("resumed to %+v, want %+v", s, c)
			}
			// A solve that began anew would have taken another time for its first row.
			if !strings.Contains(d.read(oldRun+"/history.csv"), firstRow) {
				t.Error("the resumed run has lost its history")
			}
		})
	}
}

// A run that is at its limit only evaluates its checkpoint when it is resumed, and
// writes its files again. Another number of threads makes it write run.json too.
func TestFormat2IsWrittenAgainWithEveryField(t *testing.T) {
	if !roundsAsRecorded() {
		t.Skip("other processors round differently")
	}
	t.Parallel()
	for _, name := range []string{"accuracy-grid", "accuracy-paths", "hops", "planner", "room", "weak-search"} {
		t.Run(name, func(t *testing.T) {
			d := withFormat2(t, name)
			before, arrays := d.files(oldRun), d.arrays()
			d.expect(d.resumePortably("--threads 2"), 3)
			after := d.files(oldRun)
			if d.members(after["run.json"])[".settings.threads"] != "2" {
				t.Fatal("run.json was not written again")
			}
			d.keeps("run.json", after["run.json"], before["run.json"], ".settings.threads", ".version")
			d.keeps("status.json", after["status.json"], before["status.json"], ".host", ".pid", ".token")
			d.keeps("summary.json", after["summary.json"], before["summary.json"], ".seconds", ".run", ".version")
			if columns := strings.Fields(before["history.csv"])[0]; !strings.HasPrefix(after["history.csv"], columns) {
				t.Errorf("history.csv has lost some of the columns %s", columns)
			}
			written := d.arrays()
			for _, array := range arrays {
				if !slices.Contains(written, array) {
					t.Errorf("solution.npz has lost %s", array)
				}
			}
		})
	}
}

// edit replaces the matches of a pattern in one of the old run's files.
func (d workdir) edit(file, pattern, replacement string) {
	name := d.path(oldRun + "/" + file)
	d.write(name+".new", regexp.MustCompile(pattern).ReplaceAllString(d.read(name), replacement))
	d.check(os.Rename(name+".new", name))
}

// No run at rest has this field: one process leaves it to the next.
func TestFormat2CountsTheTimeUsed(t *testing.T) {
	d := withFormat2(t, "room")
	d.edit("run.json", `"time_limit_ns": (\d+),`, `$0 "time_used_ns": $1,`)
	if s := d.summary("resume old --max-iter 0", 3); s.Status != solver.TimeLimit {
		t.Errorf("with all its time used, the run ended as %s", s.Status)
	}
}

// Only a live solver sets these fields. One on another host needs no lock to count as live.
func TestFormat2TellsOfAPauseAndOfTrouble(t *testing.T) {
	d := withFormat2(t, "room")
	d.edit("status.json", `"host": .*`, `"host": "another node",`)
	d.edit("status.json", `"released": true`, `"released": false`)
	d.edit("status.json", `"paused": false`, `"paused": true`)
	if status := d.members(d.run("runs --json", 0).Stdout)["[0].status"]; status != `"paused"` {
		t.Errorf("a paused run is listed as %s", status)
	}

	d.edit("status.json", `"paused": true`, `"paused": false, "trouble": "the disk is full"`)
	log, err := os.Create(d.path("log"))
	d.check(err)
	defer log.Close()
	cmd := d.command("attach old")
	cmd.Stderr = log
	wait := testbed.Start(t, cmd)
	testbed.Eventually(t, "the watcher to tell of the trouble", func() bool { return strings.Contains(d.read("log"), "the disk is full") })
	d.edit("status.json", `"released": false`, `"released": true`)
	d.expect(wait(), 3)
}
