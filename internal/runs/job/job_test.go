package job

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// newGame is a small game. With the method pdhg its steps are so short that
// it never ends.
func newGame(t *testing.T, method string) *model.Game {
	t.Helper()
	game, err := model.NewGame(model.Problem{
		Name:   "small",
		Cost:   model.Cost{Terminal: "cos(2*pi*x)"},
		Kernel: model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5},
		Grid:   model.Grid{Steps: 2, Agents: 8, Modes: 3},
		Solver: model.Solver{Method: method, Omega: 1e-12},
	})
	if err != nil {
		t.Fatal(err)
	}
	return game
}

func newHost(t *testing.T, config Config) *Host {
	host := NewHost(config)
	t.Cleanup(func() {
		if err := host.Close(); err != nil {
			t.Error(err)
		}
	})
	return host
}

func start(t *testing.T, host *Host, method string, warm bool) Job {
	t.Helper()
	j, err := host.Start(newGame(t, method), warm)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func awaitIteration(t *testing.T, j Job, iteration int) {
	t.Helper()
	testbed.Eventually(t, "the solve to advance", func() bool { s := j.Latest(); return s != nil && s.Iteration >= iteration })
}

func TestRecordingBeginsAfterTenSecondsOfSolving(t *testing.T) {
	game, place := newGame(t, "pdhg"), t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		var monitor solver.Monitor
		r := newRecorder(game, Config{RunsDir: place}, &monitor, func(error) {})
		r.start()
		defer r.close()
		time.Sleep(9 * time.Second)
		monitor.SetPaused(true)
		time.Sleep(time.Minute)
		monitor.SetPaused(false)
		if entries, _ := os.ReadDir(place); len(entries) > 0 || r.Due() {
			t.Fatal("recorded after nine seconds and a pause")
		}
		time.Sleep(2 * time.Second)
		if dir, _ := r.state(); !run.Is(dir) || !r.Due() {
			t.Fatal("not recorded after eleven seconds")
		}
	})
}

func TestWarmStartSurvivesSolvesThatNeverBegan(t *testing.T) {
	host := newHost(t, Config{MaxIterations: 1000})
	start(t, host, "auto", false)
	first := host.Wait()
	for range 20 {
		start(t, host, "pdhg", true)
	}
	// Standing still costs far more than the equilibrium, and pdhg hardly moves.
	if warm := host.Wait(); warm.Objective-first.Objective > 1e-3 {
		t.Errorf("objective %g after a warm start from %g", warm.Objective, first.Objective)
	}
	start(t, host, "pdhg", false)
	if cold := host.Wait(); cold.Objective-first.Objective < 0.1 {
		t.Errorf("objective %g after a cold start, as good as %g", cold.Objective, first.Objective)
	}
}

func TestWarmStartOfAGrid(t *testing.T) {
	host := newHost(t, Config{})
	solve := func(diffusion float64, warm bool) results.Summary {
		problem := newGame(t, "auto").Problem()
		problem.Diffusion = diffusion
		game, err := model.NewGame(problem)
		if err == nil {
			_, err = host.Start(game, warm)
		}
		if err != nil {
			t.Fatal(err)
		}
		return host.Wait()
	}
	paths, cold := solve(0, false), solve(0.05, true)
	if warm := solve(0.05, true); warm.Status != solver.Converged || warm.Iterations != 0 || cold.Iterations == 0 {
		t.Errorf("%d iterations from the equilibrium, and %d from nothing", warm.Iterations, cold.Iterations)
	}
	if again := solve(0, true); again.Iterations != paths.Iterations || again.Objective != paths.Objective {
		t.Errorf("paths after a grid end as %+v, and afresh as %+v", again, paths)
	}
}

func TestSupersededSolveIsKeptIfRecorded(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	host := newHost(t, Config{Out: out})
	awaitIteration(t, start(t, host, "pdhg", false), 1)
	start(t, host, "auto", true)
	if second := host.Wait(); second.Run != "" {
		t.Errorf("the second solve went to %s", second.Run)
	}
	if first, err := run.ReadSummary(out); err != nil || first.Status != solver.Interrupted || first.Method != "pdhg" {
		t.Errorf("the first solve left %+v, %v", first, err)
	}
}

func TestHangUp(t *testing.T) {
	for _, c := range []struct{ recorded, paused, carriesOn bool }{{true, false, true}, {true, true, false}, {false, false, false}} {
		config := Config{RunsDir: t.TempDir()}
		if c.recorded {
			config.Out = t.TempDir()
		}
		host := newHost(t, config)
		j := start(t, host, "pdhg", false)
		j.SetPaused(c.paused)
		host.HangUp()
		if stopped := j.(*local).ctx.Err() != nil; stopped == c.carriesOn {
			t.Errorf("%+v: stopped is %v", c, stopped)
		}
		host.Close()
		if _, err := run.ReadSummary(config.Out); c.recorded && err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestWatchersSeeTheWholeHistoryAndLeaveFreely(t *testing.T) {
	out := t.TempDir()
	solving := start(t, newHost(t, Config{Out: out, Threads: 1}), "pdhg", false)
	leaver, stayer := newHost(t, Config{}), newHost(t, Config{})
	var seen Job
	for _, host := range []*Host{leaver, stayer} {
		var err error
		if seen, err = host.Attach(out); err != nil {
			t.Fatal(err)
		}
		awaitIteration(t, seen, 2)
		if s := seen.Latest(); s.History[0].Iteration > 1 || s.Status != solver.Solving {
			t.Errorf("status %s, history from iteration %d", s.Status, s.History[0].Iteration)
		}
	}
	leaver.Close()
	awaitIteration(t, solving, solving.Latest().Iteration+1)
	seen.Stop()
	testbed.Eventually(t, "the watcher to see the end", func() bool { return seen.State().Finished })
	if got, want := seen.Latest(), solving.Latest(); got.Status != solver.Interrupted || got.Iteration != want.Iteration || got.Objective != want.Objective {
		t.Errorf("the watcher ends with %+v, the solver with %+v", got.Figures, want.Figures)
	}
}

func TestFailedDetachLeavesTheSolveRunning(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	os.WriteFile(file, nil, 0o666)
	host := newHost(t, Config{RunsDir: filepath.Join(file, "runs"), Program: "unused", Threads: 1})
	j := start(t, host, "pdhg", false)
	awaitIteration(t, j, 1)
	if _, err := host.Detach(j); err == nil {
		t.Fatal("detached into a directory that cannot exist")
	}
	awaitIteration(t, j, j.Latest().Iteration+1)
}

func TestRemovedDirectoryComesBack(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	host := newHost(t, Config{Out: out, Threads: 1})
	j := start(t, host, "pdhg", false)
	awaitIteration(t, j, 1)
	if err := os.Rename(out, out+"-gone"); err != nil {
		t.Fatal(err)
	}
	j.Stop()
	want := host.Wait()
	if stored, err := run.Load(out); err != nil || stored.Snapshot.Iteration != want.Iterations {
		t.Errorf("got %v", err)
	}
}

func TestComplete(t *testing.T) {
	dir, game := t.TempDir(), newGame(t, "auto")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if s, err := Complete(cancelled, dir, game, Config{}); err != nil || s.Status != solver.Interrupted {
		t.Fatalf("cancelled: %s, %v", s.Status, err)
	}
	first, err := Complete(t.Context(), dir, game, Config{})
	if err != nil || first.Status != solver.Converged {
		t.Fatalf("resumed: %s, %v", first.Status, err)
	}
	if again, err := Complete(cancelled, dir, game, Config{}); err != nil || again.Seconds != first.Seconds || again.Status != first.Status {
		t.Errorf("a finished run was solved again: %+v, %v", again, err)
	}
	if _, err := Complete(t.Context(), dir, newGame(t, "pdhg"), Config{}); err == nil {
		t.Error("took another problem's run for its own")
	}
}

func TestNothingGrowsWithTheIterations(t *testing.T) {
	out := t.TempDir()
	j := start(t, newHost(t, Config{Out: out, Threads: 1, CheckpointEvery: 50 * time.Millisecond}), "pdhg", false)
	// The least of several looks leaves out buffers that are in use just then.
	measure := func(iteration int) (heap uint64, disk int64) {
		awaitIteration(t, j, iteration)
		heap, disk = 1<<62, 1<<62
		for range 5 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap, disk = min(heap, stats.HeapAlloc), min(disk, run.Size(out))
		}
		return heap, disk
	}
	early, _ := measure(20_000)
	// Seven figures for each of these iterations would be 22 MB.
	heap, disk := measure(j.Latest().Iteration + 400_000)
	if heap > early+3<<20 || disk > 3<<20 {
		t.Errorf("the heap went from %d to %d bytes, and the directory holds %d", early, heap, disk)
	}
}

func TestWatchdogTellsSlowFromDead(t *testing.T) {
	for _, c := range []struct {
		name           string
		skew           time.Duration // of the solver's clock
		beats, iterate bool
		notice         string
		dead           bool
	}{
		{"well", 0, true, true, "", false},
		{"well, clock behind", -time.Hour, true, true, "", false},
		{"slow", 0, true, false, "alive but slow", false},
		{"dead", 0, false, false, "no sign of life", true},
		{"dead, clock ahead", time.Hour, false, false, "no sign of life", true},
	} {
		var v watchdog
		var notice string
		var dead bool
		now := time.Unix(1e9, 0)
		info := run.Info{Status: string(solver.Solving), Host: "node7", Modified: now.Add(c.skew)}
		for range 60 {
			if notice, dead = v.observe(info, now); dead && !c.dead || notice != "" && c.notice == "" {
				t.Fatalf("%s: %s", c.name, notice)
			}
			if now = now.Add(time.Second); c.beats {
				info.Modified = now.Add(c.skew)
			}
			if c.iterate {
				info.Iteration++
			}
		}
		if dead != c.dead || !strings.Contains(notice, c.notice) || (notice == "") != (c.notice == "") {
			t.Errorf("%s: dead %v, notice %q", c.name, dead, notice)
		}
	}
}

func TestTheNextSolveStartsFromTheChosenLevel(t *testing.T) {
	game, err := model.NewGame(model.Problem{
		Domain: "space", Horizon: 20, Initial: model.Initial{Points: [][]float64{{1}}}, Cost: model.Cost{Running: "2*x^2"},
	})
	if err != nil {
		t.Fatal(err)
	}
	host := newHost(t, Config{ChooseSizes: true})
	if _, err := host.Start(game, false); err != nil {
		t.Fatal(err)
	}
	chosen := host.Wait()
	// On the chosen grid, a start from that level is the equilibrium already.
	problem := game.Problem()
	problem.Grid = chosen.Grid()
	if game, err = model.NewGame(problem); err == nil {
		_, err = host.Start(game, true)
	}
	if err != nil {
		t.Fatal(err)
	}
	if warm := host.Wait(); chosen.Steps <= 20 || warm.Status != solver.Converged || warm.Iterations != 0 {
		t.Errorf("after a solve on %d steps, the next took %d iterations", chosen.Steps, warm.Iterations)
	}
}
