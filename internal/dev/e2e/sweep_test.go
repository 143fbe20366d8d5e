package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// sweepRows reads sweep.csv by its header, as a user's script would.
func sweepRows(t testing.TB, dir string) []map[string]string {
	t.Helper()
	f, err := os.Open(filepath.Join(dir, "sweep.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	records, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func sweepColumn(t testing.TB, dir, name string) []string {
	t.Helper()
	var cells []string
	for _, row := range sweepRows(t, dir) {
		cells = append(cells, row[name])
	}
	return cells
}

// runStudy runs mfgtop and insists on an exit status.
func runStudy(t testing.TB, dir string, code int, args ...string) testbed.Result {
	t.Helper()
	result := testbed.Run(t, dir, args...)
	if result.Code != code {
		t.Fatalf("%q: exit %d, want %d\n%s%s", args, result.Code, code, result.Stdout, result.Stderr)
	}
	return result
}

func sweepFiles(dir, pattern string) []string {
	entries, _ := os.ReadDir(dir) // not Glob, which would interpret dir
	var found []string
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name(), pattern)
		if _, err := os.Stat(path); err == nil {
			found = append(found, path)
		}
	}
	return found
}

var paperSweep = []string{"sweep", "paper-1d-a", "--vary", "kernel.sigma=0.2,0.8", "--vary", "kernel.mu=0.5,1.5"}

// checkPaperSweep compares with the equilibria of paper-1d-a, b and c.
func checkPaperSweep(t *testing.T, dir string) {
	t.Helper()
	rows := sweepRows(t, dir)
	if len(rows) != 4 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, want := range []struct {
		sigma, mu string
		objective float64
	}{{"0.2", "0.5", 0.32600523}, {"0.2", "1.5", 0.88381231}, {"0.8", "0.5", 0.26160764}} {
		row := rows[i]
		objective, err := strconv.ParseFloat(row["objective"], 64)
		if err != nil || row["kernel.sigma"] != want.sigma || row["kernel.mu"] != want.mu || row["status"] != "converged" || math.Abs(objective-want.objective) > 2e-6 {
			t.Errorf("row %d is %v, want %+v", i, row, want)
		}
	}
}

func TestSweepReproducesThePresets(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	runStudy(t, dir, 0, append(paperSweep, "--out", "study")...)
	checkPaperSweep(t, out)

	first := sweepRows(t, out)
	var alone struct{ Objective float64 }
	solved := runStudy(t, dir, 0, "solve", filepath.Join(first[3]["run"], "problem.toml"), "--json")
	if err := json.Unmarshal([]byte(solved.Stdout), &alone); err != nil || fmt.Sprint(alone.Objective) != first[3]["objective"] {
		t.Errorf("alone the objective is %v (%v), in the sweep %s", alone.Objective, err, first[3]["objective"])
	}

	// A run that is solved again takes another time, to the nanosecond.
	os.RemoveAll(first[1]["run"])
	os.Remove(filepath.Join(out, "sweep.csv"))
	runStudy(t, dir, 0, append(paperSweep, "--out", "study")...)
	for i, row := range sweepRows(t, out) {
		if row["objective"] != first[i]["objective"] || i != 1 && row["seconds"] != first[i]["seconds"] {
			t.Errorf("row %d was %v, and is now %v", i, first[i], row)
		}
	}
}

func TestSweepRefusesBeforeTouchingAnything(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for cause, args := range map[string][]string{
		"did you mean kernel.sigma": {"--vary", "kernel.sigm=1,2"},
		"kernel.sigma":              {"--vary", "kernel.sigma=0.2,0.3,-1"},
		"initial.density":           {"--vary", "kernel.mu=1,2", "--vary", "initial.density=1,sin(2*pi*x)"},
		"grid.agents":               {"--vary", "grid.agents=10,90000000000"},
		"comes twice":               {"--vary", "kernel.mu=1,1.0"},
		"given twice":               {"--vary", "kernel.mu=1", "--vary", "kernel.mu=2"},
		"too many":                  {"--vary", "solver.seed=1..1000", "--vary", "grid.steps=1..1000"},
		"--vary":                    {},
		"needs --slurm":             {"--vary", "kernel.mu=1", "--partition", "p"},
		"TERM@SECONDS":              {"--vary", "kernel.mu=1", "--slurm", "--print-script", "--sbatch=--signal=TERM@5m"},
		"--array":                   {"--vary", "kernel.mu=1", "--slurm", "--print-script", "--sbatch=--array=1"},
	} {
		if result := runStudy(t, dir, 2, append([]string{"sweep", "paper-1d-a", "--out", "study"}, args...)...); !strings.Contains(result.Stderr, cause) {
			t.Errorf("%q: no %q in %q", args, cause, result.Stderr)
		}
		if _, err := os.Stat(filepath.Join(dir, "study")); err == nil {
			t.Fatalf("%q created the directory", args)
		}
	}

	short := []string{"sweep", "paper-1d-a", "--method", "pdhg", "--max-iter", "2", "--vary", "kernel.mu=1,2"}
	runStudy(t, dir, 3, append(short, "--out", "study")...)
	before := sweepColumn(t, filepath.Join(dir, "study"), "seconds")
	for cause, args := range map[string][]string{
		"another sweep":   {"--out", "study", "--vary", "kernel.sigma=1"},
		"another problem": {"--out", "study", "--set", "grid.steps=7"},
		"something else":  {"--out", "."},
		"is a file":       {"--out", "study/sweep.csv"},
	} {
		if result := runStudy(t, dir, 2, append(short, args...)...); !strings.Contains(result.Stderr, cause) {
			t.Errorf("%q: no %q in %q", args, cause, result.Stderr)
		}
	}
	if after := sweepColumn(t, filepath.Join(dir, "study"), "seconds"); !slices.Equal(before, after) {
		t.Errorf("the table changed from %v to %v", before, after)
	}
}

func TestSweepGoesOnAfterFailuresAndLimits(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	args := []string{"sweep", "paper-1d-a", "--method", "pdhg", "--out", "study", "--vary", "name==1+1", "--vary", "solver.omega=1000,0.05,0.06"}
	expect := func(column string, want ...string) {
		t.Helper()
		if got := sweepColumn(t, out, column); !slices.Equal(got[3-len(want):], want) {
			t.Fatalf("%s: got %q, want %q at the end", column, got, want)
		}
	}
	runStudy(t, dir, 3, append(args, "--max-iter", "200")...)
	expect("status", "diverged", "iteration-limit", "iteration-limit")
	expect("name", "'=1+1")

	obstacle := filepath.Join(out, "run-0002")
	os.RemoveAll(obstacle)
	if err := os.WriteFile(obstacle, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	runStudy(t, dir, 1, append(args, "--max-iter", "300")...)
	expect("status", "diverged", "failed", "iteration-limit")
	expect("iterations", "", "300")
	if message := sweepColumn(t, out, "message")[1]; !strings.Contains(message, "run-0002") {
		t.Errorf("the failure's message is %q", message)
	}

	os.Remove(obstacle)
	seconds := sweepColumn(t, out, "seconds")[2]
	runStudy(t, dir, 3, append(args, "--max-iter", "300")...)
	expect("iterations", "300", "300")
	expect("seconds", seconds)
}

// endlessSweep has runs that end only at an iteration limit.
func endlessSweep(out, values string) []string {
	return []string{"sweep", "paper-2d-a", "--method", "pdhg", "--set", "solver.check=false", "--set", "grid.agents=14",
		"--tol", "1e-12", "--vary", "kernel.mu=" + values, "--checkpoint-every", "100ms", "--out", out}
}

func TestSweepContinuesOnlyPastARaisedTimeLimit(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var seconds []string
	for _, limit := range []string{"20ms", "20ms", "1h"} {
		args := append(endlessSweep("study", "0.5"), "--time-limit", limit)
		want := "time-limit"
		if limit == "1h" {
			args, want = append(args, "--max-iter", "1"), "iteration-limit"
		}
		runStudy(t, dir, 3, args...)
		row := sweepRows(t, filepath.Join(dir, "study"))[0]
		seconds = append(seconds, row["seconds"])
		if row["status"] != want {
			t.Errorf("with %s: %v", limit, row)
		}
	}
	if seconds[0] != seconds[1] {
		t.Errorf("the same limit solved again: seconds %v", seconds)
	}
}

// historyStart is a run's first iteration with its time, which a run that
// began again would not repeat.
func historyStart(t *testing.T, run string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(run, "history.csv"))
	lines := strings.Split(string(data), "\n")
	if err != nil || len(lines) < 3 {
		t.Fatalf("the history of %s is %q, %v", run, data, err)
	}
	return lines[1]
}

// finishEndlessSweep continues an interrupted endlessSweep a little, and checks
// that its first run went on from its checkpoint, and that all end to the bit
// as if never interrupted.
func finishEndlessSweep(t *testing.T, dir, out, values string, more ...string) {
	t.Helper()
	rows, limit := sweepRows(t, out), 0
	for _, row := range rows {
		iterations, _ := strconv.Atoi(row["iterations"])
		limit = max(limit, iterations+10)
	}
	if rows[0]["status"] != "interrupted" {
		t.Fatalf("the first row is %v", rows[0])
	}
	start := historyStart(t, filepath.Join(out, "run-0001"))
	runStudy(t, dir, 3, slices.Concat(endlessSweep(out, values), more, []string{"--max-iter", strconv.Itoa(limit)})...)
	if now := historyStart(t, filepath.Join(out, "run-0001")); now != start {
		t.Errorf("the run began again: its history started with %s, and now with %s", start, now)
	}
	unbroken := filepath.Join(dir, "unbroken")
	runStudy(t, dir, 3, append(endlessSweep(unbroken, values), "--max-iter", strconv.Itoa(limit))...)
	for _, column := range []string{"status", "iterations", "objective", "primal_residual"} {
		if got, want := sweepColumn(t, out, column), sweepColumn(t, unbroken, column); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, unbroken %v", column, got, want)
		}
	}
}

func TestSweepIsStoppedAndContinued(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	wait := testbed.Start(t, testbed.Command(t, dir, append(endlessSweep(out, "0.5,0.6"), "--threads", "1")...))
	testbed.Eventually(t, "a checkpoint", func() bool { return len(sweepFiles(out, "checkpoint.prev")) > 0 })
	runStudy(t, dir, 0, "stop", out)
	if got := sweepColumn(t, out, "status"); !slices.Equal(got, []string{"interrupted", "pending"}) {
		t.Errorf("after stop: %v", got)
	}
	if result := wait(); result.Code != 130 {
		t.Errorf("the sweep ended with %+v", result)
	}
	finishEndlessSweep(t, dir, out, "0.5,0.6")
}

func TestSweepHasOneOwner(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	first := testbed.Command(t, dir, append(endlessSweep(out, "0.5"), "--threads", "1")...)
	wait := testbed.Start(t, first)
	testbed.Eventually(t, "a run", func() bool { return len(sweepFiles(out, "run.json")) > 0 })
	first.Process.Signal(syscall.SIGHUP) // it carries on
	if result := runStudy(t, dir, 1, endlessSweep(out, "0.5")...); !strings.Contains(result.Stderr, "another process") {
		t.Errorf("the second said %q", result.Stderr)
	}
	first.Process.Signal(syscall.SIGTERM)
	if result := wait(); result.Code != 130 || len(sweepFiles(out, "checkpoint")) != 1 {
		t.Errorf("after SIGTERM: %+v, checkpoints %v", result, sweepFiles(out, "checkpoint"))
	}
}

func smallGames(n int, out string) []string {
	return []string{"sweep", "paper-1d-a", "--set", "grid.agents=12", "--set", "grid.steps=8", "--out", out,
		"--vary", "kernel.sigma=lin:0.2:0.8:10", "--vary", fmt.Sprintf("kernel.mu=lin:0.1:1.5:%d", n/10)}
}

// followPeakMemory sends a process's peak in bytes when it has ended, or 0
// where there is no /proc. Its rusage would include the test's own peak.
func followPeakMemory(pid int) <-chan int {
	peak := make(chan int, 1)
	go func() {
		for kibibytes := 0; ; time.Sleep(20 * time.Millisecond) {
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
			_, rest, alive := strings.Cut(string(status), "VmHWM:")
			if !alive {
				peak <- kibibytes << 10
				return
			}
			fmt.Sscan(rest, &kibibytes)
		}
	}()
	return peak
}

func TestSweepSurvivesKills(t *testing.T) {
	t.Parallel()
	games, kills := 30, 3
	if testbed.Long() {
		games, kills = 1000, 20
	}
	dir := t.TempDir()
	out, unbroken := filepath.Join(dir, "killed"), filepath.Join(dir, "unbroken")
	whole := testbed.Command(t, dir, append(smallGames(games, unbroken), "--threads", "2")...)
	wait := testbed.Start(t, whole)
	peak := followPeakMemory(whole.Process.Pid)
	if result := wait(); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	megabytes := <-peak / 1e6
	if t.Logf("%d games: peak memory %d MB", games, megabytes); megabytes > 200 {
		t.Error("that is too much")
	}

	finished := map[string]string{}
	for kill := range kills {
		cmd := testbed.Command(t, dir, smallGames(games, out)...)
		wait := testbed.Start(t, cmd)
		testbed.Eventually(t, "more runs", func() bool { return len(sweepFiles(out, "summary.json")) > kill*games/kills })
		cmd.Process.Kill()
		wait()
		if rows := sweepRows(t, out); len(rows) != games {
			t.Fatalf("%d rows after a kill", len(rows))
		}
		for _, path := range sweepFiles(out, "summary.json") {
			if _, seen := finished[path]; !seen {
				data, _ := os.ReadFile(path)
				finished[path] = string(data)
			}
		}
	}
	runStudy(t, dir, 0, smallGames(games, out)...)
	for _, column := range []string{"kernel.sigma", "kernel.mu", "status", "objective"} {
		if got, want := sweepColumn(t, out, column), sweepColumn(t, unbroken, column); len(got) != games || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, unbroken %v", column, got, want)
		}
	}
	for path, before := range finished {
		if now, _ := os.ReadFile(path); string(now) != before {
			t.Errorf("%s was solved twice", path)
		}
	}
}

// BenchmarkSweepOnTwoCores times a sweep of 1,000 small games on one core and
// on two. An idle second core would serve the kernel and the garbage
// collector, so where there is taskset the first sweep is pinned too.
func BenchmarkSweepOnTwoCores(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("needs two cores")
	}
	testbed.Binary(b)
	var took [3]time.Duration
	for b.Loop() {
		for cores := 1; cores <= 2; cores++ {
			dir := b.TempDir()
			cmd := testbed.Command(b, dir, smallGames(1000, "study")...)
			cmd.Env = append(cmd.Env, fmt.Sprint("GOMAXPROCS=", cores))
			if taskset, err := exec.LookPath("taskset"); err == nil {
				cmd.Path, cmd.Args = taskset, append([]string{taskset, "-c", fmt.Sprint("0-", cores-1)}, cmd.Args...)
			}
			began := time.Now()
			if result := testbed.Start(b, cmd)(); result.Code != 0 {
				b.Fatalf("%+v", result)
			}
			took[cores] += time.Since(began)
		}
	}
	b.ReportMetric(took[1].Seconds()/float64(b.N), "s/one-core")
	b.ReportMetric(took[2].Seconds()/float64(b.N), "s/two-cores")
	b.ReportMetric(float64(took[1])/float64(took[2]), "speedup")
}
