// Command bench prints the table of docs/performance.md. Run it from the top of
// the repository, on an idle machine:
//
//	go run ./internal/dev/bench NATIVE [NUMPY]
//
// NATIVE is the yardstick: a program that takes a number of iterations, makes
// them on paper-2d-a, and prints a JSON object with "iterations" and "seconds".
// NUMPY takes a problem file with diffusion, solves it, and prints "seconds" too.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/presets"
)

func main() {
	log.SetFlags(0)
	pattern := regexp.MustCompile("")
	flag.TextVar(pattern, "only", pattern, "measure only the rows that match this regular expression")
	flag.Parse()
	if flag.NArg() < 1 || flag.NArg() > 2 {
		log.Fatal("usage: go run ./internal/dev/bench [-only PATTERN] NATIVE [NUMPY]")
	}
	dir, err := os.MkdirTemp("", "mfgtop-bench")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	b := bench{dir: dir, binary: filepath.Join(dir, "mfgtop"), only: pattern}
	if output, err := exec.Command("go", "build", "-o", b.binary, ".").CombinedOutput(); err != nil {
		log.Fatalf("%s%v", output, err)
	}
	native := func() float64 { return b.run(nil, flag.Arg(0), "3000").perIteration() }
	b.solves(native, flag.Arg(1))
	fmt.Println("\n| measure | result |\n|---|---|")
	b.iterations(native)
	b.growth()
	b.sizes()
}

// solves prints the whole process of each solve in native iterations, on each
// instruction set. The slower ones and NumPy get one run, and no run of minutes.
func (b bench) solves(native func() float64, numpyPath string) {
	levels := slices.Clone(vec.Levels())
	slices.Reverse(levels)
	fmt.Printf("| `mfgtop solve …` | seconds | memory | %s | NumPy |\n|%s\n", strings.Join(levels, " | "), strings.Repeat("---|", len(levels)+4))
	for _, c := range []struct {
		args   string
		rounds int
		numpy  bool
	}{
		{"noisy-paper-2d", 9, true},
		{"doorway", 9, true},
		{"congestion-2d", 5, true},
		{"congestion-2d --set grid.cells=256", 3, false},
		{"paper-2d-a", 15, false},
		{"paper-2d-a --set grid.modes=33 --set grid.agents=40 --set grid.rule=trapezoid --set grid.placement=centred", 3, false},
		{"paper-2d-a --accuracy 1e-3", 3, false},
		{"eight-gaussians", 3, false},
		{"bottleneck", 3, false},
		{"large-2d", 1, false},
	} {
		b.row("`"+c.args+"`", func() string {
			var cells []string
			for n, level := range levels {
				var r report
				ratio := median([]int{c.rounds, 1}[min(n, 1)], func() float64 {
					r = b.run([]string{"MFGTOP_SIMD=" + level}, b.binary, append([]string{"solve", "--json"}, strings.Fields(c.args)...)...).converged()
					return r.wall / native()
				})
				if n == 0 {
					cells = append(cells, fmt.Sprintf("%.3g", r.wall), fmt.Sprintf("%.0f MB", r.peak/1e6))
				}
				cells = append(cells, rounded(ratio))
			}
			cells = append(cells, "")
			if c.numpy && numpyPath != "" {
				cells[len(cells)-1] = rounded(b.run(nil, numpyPath, b.presetFile(c.args)).Seconds / native())
			}
			return strings.Join(cells, " | ")
		})
	}
}

// rounded has two significant digits, which is all that a noisy machine gives.
func rounded(x float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return message.NewPrinter(language.English).Sprintf("%.0f", math.Round(x/unit)*unit)
}

func (b bench) presetFile(name string) string {
	path := filepath.Join(b.dir, name+".toml")
	source, err := presets.Source(name)
	if err == nil {
		err = os.WriteFile(path, source, 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
	return path
}

func (b bench) iterations(native func() float64) {
	b.row("a native iteration", func() string { return fmt.Sprintf("%.0f µs", 1e6*median(9, native)) })
	for _, level := range vec.Levels() {
		b.ratio("one `pdhg` iteration of `paper-2d-a`, one thread, "+level, "%.2f native", 9, native, func() float64 {
			return b.run([]string{"MFGTOP_SIMD=" + level}, b.binary, pdhg("paper-2d-a", 1, 5000)...).perIteration()
		})
	}
}

func (b bench) growth() {
	timed := func(args []string) func() float64 {
		return func() float64 { return b.run(nil, b.binary, args...).perIteration() }
	}
	for _, c := range []struct {
		name, preset, setting string
		iterations            int
	}{
		{"10,000 agents", "paper-2d-a", "grid.agents=100", 1000},
		{"400 agents", "paper-2d-a", "grid.agents=20", 10000},
		{"81 agents", "paper-2d-a", "grid.agents=9", 30000},
		{"50 agents in 1D", "paper-1d-a", "grid.agents=50", 30000},
	} {
		b.ratio("two threads against one, `pdhg`, "+c.name, "%.2f×", 9,
			timed(pdhg(c.preset, 2, c.iterations, c.setting)), timed(pdhg(c.preset, 1, c.iterations, c.setting)))
	}
	for _, c := range []struct {
		name   string
		args   []string
		rounds int
	}{
		{"`paper-2d-a`", solve("paper-2d-a"), 15},
		{"`beach-bar`", solve("beach-bar"), 15},
		{"`noisy-paper-2d`", solve("noisy-paper-2d"), 15},
		{"`congestion-2d` with 256 cells", solve("congestion-2d", "grid.cells=256"), 3},
	} {
		b.ratio("two threads against one, `auto`, "+c.name, "%.2f×", c.rounds, timed(slices.Concat(c.args, []string{"--threads=2"})), timed(slices.Concat(c.args, []string{"--threads=1"})))
	}
	base := timed(pdhg("paper-2d-a", 1, 300, "grid.agents=100"))
	b.ratio("time per `pdhg` iteration, 99,856 agents against 10,000", "%.1f×", 3, base, timed(pdhg("paper-2d-a", 1, 300, "grid.agents=316")))
	b.ratio("time per `pdhg` iteration, 200 steps against 20", "%.1f×", 3, base, timed(pdhg("paper-2d-a", 1, 300, "grid.agents=100", "grid.steps=200")))
	// One iteration, from a field of 0, makes the same passes at every size.
	grid := func(settings ...string) func() float64 {
		return timed(append(solve("noisy-paper-2d", settings...), "--threads=1", "--max-iter=1"))
	}
	b.ratio("time of a grid iteration, 200 steps against 20", "%.1f×", 5, grid("grid.cells=64"), grid("grid.cells=64", "grid.steps=200"))
	b.ratio("time of a grid iteration, 208² cells against 64², which is 34 times the operations", "%.1f×", 5, grid("grid.cells=64"), grid("grid.cells=208"))
	wide := func(settings ...string) func() float64 {
		return timed(append(solve("eight-gaussians", append(settings, "solver.check=false")...), "--threads=1", "--max-iter=2", "--tol=1e-12"))
	}
	for _, setting := range []string{"dimension=400", "grid.agents=1024", "grid.modes=2048"} {
		b.ratio("time per `auto` iteration of `eight-gaussians`, four times larger: `"+setting+"`", "%.1f×", 5, wide(), wide(setting))
	}
}

func (b bench) sizes() {
	for _, c := range []struct {
		name string
		args []string
	}{
		{"`noisy-paper-2d`, 200 steps", solve("noisy-paper-2d", "grid.cells=64", "grid.steps=200")},
		{"`noisy-paper-2d`, 208² cells", solve("noisy-paper-2d", "grid.cells=208")},
		{"1,000,000 agents, 100 `pdhg` iterations", pdhg("paper-2d-a", 0, 100, "grid.agents=1000")},
		{"250,000 agents, `auto`", solve("paper-2d-a", "grid.agents=500")},
		{"1,000,000 agents, `auto`", solve("paper-2d-a", "grid.agents=1000")},
	} {
		b.row(c.name, func() string {
			r := b.run(nil, b.binary, c.args...)
			return fmt.Sprintf("%s in %.3g s, %.0f MB", r.Status, r.wall, r.peak/1e6)
		})
	}
}

func solve(preset string, settings ...string) []string {
	args := []string{"solve", preset, "--json"}
	for _, setting := range settings {
		args = append(args, "--set", setting)
	}
	return args
}

// pdhg makes a fixed number of iterations without the check; 0 threads is the default.
func pdhg(preset string, threads, iterations int, settings ...string) []string {
	args := append(solve(preset, append(settings, "solver.check=false")...), "--method=pdhg", "--tol=1e-12", fmt.Sprint("--max-iter=", iterations))
	if threads > 0 {
		args = append(args, fmt.Sprint("--threads=", threads))
	}
	return args
}
