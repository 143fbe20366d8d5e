package e2e

import (
	"math"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/results"
)

// shrunk makes each preset with diffusion, and two without, cheap enough to emulate.
var shrunk = map[string]string{
	"beach-bar":       "grid.cells=48 grid.steps=6",
	"noisy-paper-2d":  "grid.cells=16 grid.steps=4",
	"congestion-2d":   "grid.cells=12 grid.steps=4",
	"interval":        "grid.cells=32 grid.steps=6",
	"target":          "grid.cells=16 grid.steps=4",
	"doorway":         "grid.cells=20 grid.steps=4",
	"evacuation":      "grid.cells=20 grid.steps=4",
	"chase":           "grid.cells=32 grid.steps=4",
	"counterflow":     "grid.cells=16 grid.steps=4",
	"paper-1d-c":      "grid.steps=4 solver.check=false",
	"eight-gaussians": "dimension=2 grid.agents=8 grid.modes=8 grid.steps=3 kernel.mu=0.1 solver.check=false",
}

// meanCosts are reference figures, to 2e-5, of the presets that are cheap at full size.
var meanCosts = map[string]float64{"beach-bar": 1.734152, "interval": 0.1035588, "chase": 0.9408266}

func TestOtherProcessorsAgreeAndResume(t *testing.T) {
	qemu, err := exec.LookPath("qemu-aarch64")
	if err != nil || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("needs qemu-aarch64 on amd64 Linux")
	}
	d := newWorkdir(t)
	d.check(testbed.Build(d.path("arm64"), "GOARCH=arm64", "CGO_ENABLED=0"))
	for name, settings := range shrunk {
		t.Run(name, func(t *testing.T) {
			d := workdir{t, d.dir}
			summary := func(program []string, line string) results.Summary {
				cmd := exec.CommandContext(t.Context(), program[0], append(program[1:], strings.Fields(line+" --json")...)...)
				cmd.Dir, cmd.Env = d.dir, testbed.Env(d.dir)
				cmd.Stderr = t.Output()
				out, _ := cmd.Output() // the summary has the status
				return d.parse(string(out))
			}
			amd64, arm64 := []string{testbed.Binary(t)}, []string{qemu, d.path("arm64")}
			solve := "solve --quiet " + name
			if want, ok := meanCosts[name]; ok {
				if got := summary(arm64, solve); got.Status != "converged" || !(math.Abs(float64(got.MeanCost)-want) < 2e-5) {
					t.Errorf("on arm64: %s at the mean cost %v, want %v", got.Status, got.MeanCost, want)
				}
			}
			if !testbed.Long() || strings.Contains(settings, "check=false") {
				solve += " --set " + strings.ReplaceAll(settings, " ", " --set ")
			}
			// The check of such coarse sizes goes on to far finer ones, which only the cheap presets afford.
			if _, cheap := meanCosts[name]; !cheap && !testbed.Long() {
				solve += " --set solver.check=false"
			}
			want := summary(amd64, solve)
			d.run(solve+" --max-iter 1 --out "+name, 3)
			for how, got := range map[string]results.Summary{
				"solved on arm64":      summary(arm64, solve),
				"resumed on arm64":     summary(arm64, "resume --quiet --max-iter 0 --out "+name+"-arm64 "+name),
				"resumed without SIMD": summary([]string{"env", "MFGTOP_SIMD=portable", amd64[0]}, "resume --quiet --max-iter 0 "+name),
			} {
				if distance := math.Abs(float64(got.Objective-want.Objective)) + math.Abs(float64(got.MeanCost-want.MeanCost)); got.Status != want.Status || !(distance < 4e-6) {
					t.Errorf("%s: %s at %v and %v, want %s at %v and %v", how, got.Status, got.Objective, got.MeanCost, want.Status, want.Objective, want.MeanCost)
				}
			}
		})
	}
}
