package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

func (d workdir) listed() []run.Info {
	d.Helper()
	var runs []run.Info
	d.check(json.Unmarshal([]byte(d.run("runs --json", 0).Stdout), &runs))
	return runs
}

func TestDetachAttachStopResume(t *testing.T) {
	d := newWorkdir(t)
	dir := strings.TrimSpace(d.run("solve "+endless+" --detach", 0).Stdout)
	name := filepath.Base(dir)
	if runs := d.listed(); len(runs) != 1 || runs[0].Name != name || runs[0].Dir != dir || runs[0].Status != "solving" {
		t.Fatalf("listed %+v", runs)
	}
	_, watcher := d.start("attach --json")
	d.advances(dir)
	d.run("resume "+name, 1, "is being solved")
	d.run("clean --yes "+name, 1, "is being solved")
	d.run("solve paper-1d-a --out "+dir, 2, "already holds a run")
	d.run("clean --yes", 0)

	d.run("stop "+name, 0)
	if s := d.parse(d.expect(watcher(), 130).Stdout); s.Status != solver.Interrupted || s.Iterations != d.info(dir).Iteration {
		t.Errorf("the watcher saw %+v", s)
	}
	if r := d.run("stop "+name, 0); !strings.Contains(r.Stdout, "not running") {
		t.Errorf("a second stop says %q", r.Stdout)
	}
	d.run("resume --detach "+name, 0)
	if d.has(dir + "/summary.json") {
		t.Error("a resumed run keeps the summary of its earlier ending")
	}
	d.run("stop "+name, 0)
	d.continuesExactly(dir)
}

func TestSignalsWriteACheckpointFirst(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			d := newWorkdir(t)
			process, wait := d.start("solve " + endless + " --out out --json")
			d.awaitFile("out/snapshot")
			d.check(process.Signal(signal))
			s := d.parse(d.expect(wait(), 130).Stdout)
			if saved, err := run.ReadCheckpoint(d.path("out")); err != nil || saved.Checkpoint.Iteration() != s.Iterations {
				t.Fatalf("no checkpoint of iteration %d: %v", s.Iterations, err)
			}
			d.continuesExactly("out")
		})
	}
}

func TestRecordedSolveOutlivesItsTerminalAndItsReader(t *testing.T) {
	d := newWorkdir(t)
	reader, writer, err := os.Pipe()
	d.check(err)
	cmd := d.command("solve " + endless + " --out out")
	cmd.Stdout, cmd.Stderr = writer, writer
	reader.Close()
	wait := testbed.Start(t, cmd)
	writer.Close()
	d.awaitFile("out/snapshot")
	d.check(cmd.Process.Signal(syscall.SIGHUP))
	d.advances("out")
	d.run("stop out", 0)
	d.expect(wait(), 130)
}

func TestAttachTellsOfADeadSolver(t *testing.T) {
	d := newWorkdir(t)
	process, wait := d.start("solve " + endless + " --out out --checkpoint-every 20ms")
	d.awaitFile("out/checkpoint")
	d.run("export out --table paths --out -", 0, "has not ended")
	_, watcher := d.start("attach out")
	d.check(process.Kill())
	wait()
	d.expect(watcher(), 1, "died", "resume")
	if runs := d.listed(); len(runs) != 1 || runs[0].Status != "died" {
		t.Errorf("listed %+v", runs)
	}
}

func TestResumeKeepsSettingsUnlessFlagsChangeThem(t *testing.T) {
	d := newWorkdir(t)
	d.run("solve paper-1d-a --method pdhg --max-iter 10 --out out", 3)
	for _, c := range []struct {
		flags     string
		objective float64
	}{{"", pdhg1dAAfter10}, {"--max-iter 1000 --tol 1e-7", pdhg1dAAfter1000}, {"", pdhg1dAAfter1000}} {
		if s := d.summary("resume out "+c.flags, 3); math.Abs(float64(s.Objective)/c.objective-1) > 1e-9 {
			t.Errorf("resume %s: objective %v after %d iterations", c.flags, s.Objective, s.Iterations)
		}
	}
	d.untouched("out", func() {
		d.run("resume out --set kernel.mu=1.5", 2, "kernel.mu", "--out")
		// That is paper-1d-b.
		if s := d.summary("resume out --set kernel.mu=1.5 --method auto --max-iter 0 --out other", 0); math.Abs(float64(s.Objective)-quiet1dB) > 2e-6 {
			t.Errorf("objective %v of the changed game", s.Objective)
		}
	})
	if s := d.summary("resume out --method auto --max-iter 0", 0); s.Exploitability > 1e-7 || math.Abs(float64(s.Objective)-equilibrium1dA) > 2e-6 {
		t.Errorf("with auto and the earlier tolerance: %+v", s)
	}
}

func TestCleanDeletesOnlyWhatItIsToldTo(t *testing.T) {
	d := newWorkdir(t)
	old := strings.TrimSpace(d.run("solve "+endless+" --max-iter 1 --detach", 0).Stdout)
	d.run("attach", 3)
	d.run("solve "+endless+" --max-iter 1 --out mine", 3)
	d.write("mine/notes.txt", "mine")
	d.untouched(old, func() {
		d.run("clean", 0, "1 run", "--yes")
		d.run("clean --older-than 1d --yes", 0)
	})
	d.untouched("mine", func() { d.run("clean --yes", 0) })
	d.run("clean mine --yes", 0, "stays")
	if d.has(old) || len(d.files("mine")) != 1 || len(d.listed()) != 0 {
		t.Errorf("left %+v", d.listed())
	}
}

func TestSolveIsRecordedAfterTenSeconds(t *testing.T) {
	if !testbed.Long() {
		t.Skip("takes over ten seconds; set MFGTOP_LONG=1")
	}
	d := newWorkdir(t)
	if s := d.summary("solve "+endless+" --time-limit 12s", 3); s.Run == "" || !d.has(string(s.Run)+"/solution.npz") {
		t.Errorf("recorded in %q", s.Run)
	}
}

// The directories in testdata/format1 were written by the first release, and
// are never made again: every later one must read them.
func TestFormat1(t *testing.T) {
	for _, c := range []struct {
		method, flags        string
		code                 int
		objective, tolerance float64
	}{
		{"pdhg", "--max-iter 1000", 3, pdhg1dAAfter1000, 1e-10},
		{"auto", "--max-iter 0", 0, equilibrium1dA, 2e-6},
	} {
		t.Run(c.method, func(t *testing.T) {
			d := newWorkdir(t)
			d.check(os.CopyFS(d.path("old"), os.DirFS("testdata/format1/"+c.method)))
			d.untouched("old", func() {
				if s := d.summary("attach old", 3, "objective"); s.Status != solver.IterationLimit || s.Method != c.method {
					t.Errorf("attach shows %+v", s)
				}
				if r := d.run("export old --format csv --out tables", 0); strings.Contains(r.Stderr, "checkpoint") {
					t.Errorf("the results were not read:\n%s", r.Stderr)
				}
			})
			if rows, want := strings.Count(d.read("tables/paths.csv"), "\n"), 1+21*d.parse(d.read("old/summary.json")).Paths; rows != want {
				t.Errorf("%d rows of paths, want %d", rows, want)
			}
			start := strings.SplitN(d.read("old/history.csv"), "\n", 3)[1]
			s := d.summary("resume old "+c.flags, c.code)
			if math.Abs(float64(s.Objective)-c.objective) > c.tolerance {
				t.Errorf("resumed to %+v", s)
			}
			// A solve that began anew would have taken another time for its first row.
			if !strings.Contains(d.read("old/history.csv"), start) {
				t.Error("the resumed run has lost its history")
			}
		})
	}
}
