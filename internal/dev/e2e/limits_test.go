package e2e

import (
	"archive/zip"
	"math"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// under runs a command line within a shell's limit.
func (d workdir) under(limit, line string) testbed.Result {
	if runtime.GOOS != "linux" {
		d.Skip("only Linux enforces limits on memory")
	}
	cmd := exec.CommandContext(d.Context(), "sh", "-c", "ulimit "+limit+" && exec "+testbed.Quote(testbed.Binary(d.T))+" "+line)
	cmd.Dir, cmd.Env = d.dir, testbed.Env(d.dir)
	return testbed.Start(d.T, cmd)()
}

func TestASolveBeyondAShellsLimitIsRefused(t *testing.T) {
	d := newWorkdir(t)
	for _, limit := range []string{"-v 2500000", "-d 1000000"} {
		d.expect(d.under(limit, "solve paper-2d-a --set grid.agents=1500"), 2, "grid.agents", "this process can have")
		// This is less than the limit on addresses, of which the runtime takes much.
		d.expect(d.under(limit, "solve paper-2d-a --set grid.agents=800"), 2, "grid.agents", "ulimit")
		d.expect(d.under(limit, "solve congestion-2d --set grid.cells=1024"), 2, "grid.cells", "this process can have")
		d.expect(d.under(limit, "solve paper-2d-a --set grid.agents=150 --method pdhg --set solver.check=false --max-iter 1"), 3)
	}
}

func TestALargeKernelIsStoredAsItsDiagonal(t *testing.T) {
	d := newWorkdir(t)
	const functions = 250 * 249 / 2
	d.expect(d.under("-d 1000000", "solve paper-2d-a --set grid.modes=250 --set grid.agents=4 --set grid.steps=2 --set solver.check=false --max-iter 1 --out run"), 3)
	archive, err := zip.OpenReader(d.path("run/solution.npz"))
	d.check(err)
	defer archive.Close()
	sizes := map[string]uint64{}
	for _, member := range archive.File {
		sizes[member.Name] = member.UncompressedSize64
	}
	if sizes["kernel.npy"] != 0 || sizes["kernel_diagonal.npy"] != 128+8*functions {
		t.Errorf("the members have the sizes %v", sizes)
	}
	d.expect(d.under("-d 1000000", "export run --out tables"), 0)
}

func TestARunThatIsStoppedWithinItsFirstEvaluationHasNoFigures(t *testing.T) {
	d := newWorkdir(t)
	const room = "evacuation --set diffusion=500 --set grid.cells=100 --set grid.steps=50 --threads 1"
	for _, line := range []string{"solve " + room + " --out run", "resume run"} {
		s := d.summary(line+" --time-limit 0.1", 3)
		if s.Status != "time-limit" || !math.IsNaN(float64(s.Objective)) || !d.has("run/checkpoint") {
			t.Errorf("%s: %s at %v", line, s.Status, s.Objective)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	d := newWorkdir(t)
	const array = "{'descr': '|u1', 'fortran_order': False, 'shape': (2,), }\n"
	d.write("starts.npy", "\x93NUMPY\x01\x00"+string(rune(len(array)))+"\x00"+array+"\x01\x02")
	d.write("game.toml", "description = \"\x8cQ\x8fO\x82\xcc\x95\\\"\ndimension = 1\ndomain = 'SPACE'\ninitial.points = 'starts.npy'\ncost.terminal = 'x^2'\n")
	d.run("solve game.toml --set grid.rule=Ｌeft --method PDHG --max-iter 1 --out run", 3)
	d.write("starts.npy", "")
	// An agent from y pays y²/3.
	if got := float64(d.summary("resume run --method Auto --max-iter 0", 0).Objective); !(max(got-5.0/6, 5.0/6-got) < 1e-6) {
		t.Errorf("the objective is %v", got)
	}
	for _, line := range []string{`"群衆の表"`, `domain = "space"`, `rule = "left"`} {
		if problem := d.read("run/problem.toml"); !strings.Contains(problem, line) {
			t.Errorf("no %s in\n%s", line, problem)
		}
	}
}
