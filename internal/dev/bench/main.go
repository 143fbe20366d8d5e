// Command bench prints the table of docs/performance.md. Run it from the top of
// the repository, on an idle machine:
//
//	go run ./internal/dev/bench NATIVE [NUMPY]
//
// NATIVE is the yardstick: a program that takes a number of iterations, makes
// them on paper-2d-a, and prints a JSON object with "iterations" and "seconds".
// NUMPY does the same, given a preset's name first.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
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
	fmt.Println("| measure | result |\n|---|---|")
	b.iterations(flag.Arg(0), flag.Arg(1))
	b.growth()
	b.sizes()
}

func (b bench) iterations(nativePath, numpyPath string) {
	native := func() float64 { return b.run(nil, nativePath, "3000").perIteration() }
	b.row("a native iteration", func() string { return fmt.Sprintf("%.0f µs", 1e6*median(9, native)) })
	for _, level := range vec.Levels() {
		b.ratio("one `pdhg` iteration of `paper-2d-a`, one thread, "+level, "%.2f native", 9, native, func() float64 {
			return b.run([]string{"MFGTOP_SIMD=" + level}, b.binary, pdhg("paper-2d-a", 1, 5000)...).perIteration()
		})
	}
	if numpyPath != "" {
		b.ratio("the same in NumPy", "%.0f native", 3, native, func() float64 { return b.run(nil, numpyPath, "paper-2d-a", "300").perIteration() })
	}
	for _, level := range vec.Levels() {
		b.ratio("`mfgtop solve paper-2d-a`, whole process, checked, "+level, "%.0f native", 15, native, func() float64 {
			return b.run([]string{"MFGTOP_SIMD=" + level}, b.binary, solve("paper-2d-a")...).converged().wall
		})
	}
	for _, preset := range []string{"eight-gaussians", "beach-bar", "noisy-paper-2d", "congestion-2d"} {
		b.ratio("`mfgtop solve "+preset+"`, whole process, checked", "%.0f native", 5, native, func() float64 {
			return b.run(nil, b.binary, solve(preset)...).converged().wall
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
	b.ratio("two threads against one, `auto`, `paper-2d-a`", "%.2f×", 15,
		timed(append(solve("paper-2d-a"), "--threads=2")), timed(append(solve("paper-2d-a"), "--threads=1")))
	base := timed(pdhg("paper-2d-a", 1, 300, "grid.agents=100"))
	b.ratio("time per `pdhg` iteration, 99,856 agents against 10,000", "%.1f×", 3, base, timed(pdhg("paper-2d-a", 1, 300, "grid.agents=316")))
	b.ratio("time per `pdhg` iteration, 200 steps against 20", "%.1f×", 3, base, timed(pdhg("paper-2d-a", 1, 300, "grid.agents=100", "grid.steps=200")))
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
		{"`paper-2d-a`", solve("paper-2d-a")},
		{"`eight-gaussians`", solve("eight-gaussians")},
		{"`bottleneck`", solve("bottleneck")},
		{"`large-2d`", solve("large-2d")},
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
