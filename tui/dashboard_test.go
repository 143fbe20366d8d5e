package tui

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func TestChangeUndoAndReset(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		r.see("▸depth", "parameters.depth")
		r.press("e", "0.7", "enter")
		r.solved(2, "parameters.depth", "0.7")
		if !r.last().warm {
			r.Error("a change did not continue from the present paths")
		}
		r.see("0.7*", "(was 0.5)", "1 changed")
		r.press("j", "e", "0.3", "enter", "m")
		r.solved(4, "solver.method", "pdhg")
		r.press("u")
		r.solved(5, "solver.method", "auto")
		r.press("0")
		r.solved(6, "kernel.sigma", "0.1")
		r.press("R")
		r.solved(7, "parameters.depth", "0.5")
		r.miss("changed")
		r.press("u")
		r.solved(8, "parameters.depth", "0.7")
		r.press("r")
		if r.solved(9, "parameters.depth", "0.7"); r.last().warm {
			r.Error("a restart continued from the present paths")
		}
	})
}

func TestBadValueLeavesTheSolve(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		r.press("j", "e", "-1", "enter")
		r.see("kernel.sigma = -1", "solving")
		r.press("esc")
		r.choose("initial.density")
		r.press("e", " - 5", "enter")
		r.see("negative", "solving")
		r.miss("changed")
		r.press("e")
		r.see("+ 1) - 5") // to be amended
		r.press("esc")
		r.solved(1, "kernel.sigma", "0.1")
		r.press("m")
		r.solved(2, "solver.method", "pdhg")
	})
}

func (r *harness) choose(key string) {
	for range r.d.editor.rows {
		if r.d.editor.rows[r.d.editor.chosen].Key == key {
			return
		}
		r.press("j")
	}
	r.Fatalf("%s is not in the panel", key)
}

func TestChangeThatNeedsAnotherWaits(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.choose("kernel.type")
		r.press("e", "formula", "enter")
		r.see("Not applied", "solving", "!")
		r.choose("kernel.formula")
		r.press("e", "1+cos(2*pi*(x-y))", "enter")
		r.miss("Not applied")
		r.solved(2, "kernel.type", "formula")
	})
}

func TestHeldKeyDoesNotPileUpSolves(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		const presses, gap = 30, 20 * time.Millisecond
		for range presses {
			r.send(keyMsg("right"))
			r.wait(gap)
		}
		r.wait(time.Second)
		if most := 2 + int(presses*gap/settleTime) + 1; len(r.jobs) > most {
			r.Errorf("%d solves were started, want at most %d", len(r.jobs), most)
		}
		r.solved(len(r.jobs), "parameters.depth", "500") // ten steps to a decade
		r.press("u")
		r.solved(len(r.jobs), "parameters.depth", "0.5")
	})
}

func TestOldFiguresAreNotShownAsCurrent(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		// 0.9 exp(-40/6) was found three iterations ago.
		r.see("exploitability 0.0011 @40", "iter 43")
		r.press("5")
		r.see("at iteration 40")
		r.publish(50, solver.Solving)
		r.miss("at iteration")
		r.press("1")
		r.miss("@5")

		r.onFrame = func(frame string) {
			if frame = ansi.Strip(frame); strings.Contains(frame, "1.000632") || strings.Contains(frame, "iter 50") {
				r.Fatalf("the old solve's figures are shown after a change:\n%s", frame)
			}
		}
		r.see("1.000632") // 1 + 0.8 exp(-50/7)
		r.press("right")
		r.see("preparing", "(previous)")
		r.publish(20, solver.Solving)
		r.see("iter 20", "depth 0.6")
	})
}

func TestIdleDashboardAsksForNothing(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		r.publish(60, solver.Converged)
		r.wait(2 * time.Second)
		r.see("converged")
		r.onFrame = func(string) { r.Fatal("a finished dashboard was woken") }
		r.wait(time.Hour)
	})
}

func TestLiveFramesKeepToTheirBudget(t *testing.T) {
	for _, c := range []struct{ width, height, most int }{{80, 24, 30_000}, {160, 48, 100_000}} {
		withHarness(t, &fakeHost{}, planFor(t, planeGame), theme.Look{}, func(r *harness) {
			const seconds = 3
			r.send(tea.WindowSizeMsg{Width: c.width, Height: c.height})
			r.press("a")
			sent, frames, before := 0, 0, windowFrame{}
			r.onFrame = func(frame string) {
				if next := (windowFrame{text: frame, width: c.width, height: c.height}); next != before {
					sent, frames, before = sent+len(changes(before, next)), frames+1, next
				}
			}
			for i := range seconds * 20 {
				r.last().publish(fakeSnapshot(r.last().game, i+1, solver.Solving))
				r.wait(time.Second / 20)
			}
			if sent > c.most*seconds || frames < 2*seconds {
				r.Errorf("%d×%d: %d bytes in %d frames over %d s", c.width, c.height, sent, frames, seconds)
			}
		})
	}
}

func TestColourScaleHoldsWhileTimeMoves(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		r.publish(60, solver.Converged)
		r.press("2", "{")
		bar := func() string { return ansi.Cut(strings.Split(r.screen(), "\n")[19], 0, 38) }
		first := bar()
		if !strings.Contains(first, "#%") {
			r.Fatalf("no colour bar in %q", first)
		}
		for range 10 {
			if r.press("]"); bar() != first {
				r.Fatalf("the colour bar went from %q to %q", first, bar())
			}
		}
	})
}

func (r *harness) runFor(seconds float64) {
	s := fakeSnapshot(r.last().game, 43, solver.Solving)
	s.Seconds = seconds
	r.show(s)
}

func TestQuitting(t *testing.T) {
	for name, c := range map[string]struct {
		seconds        float64
		keys           []string
		quit, detached bool
	}{
		"short":        {5, []string{"q"}, true, false},
		"typed fast":   {5, []string{"jjq"}, true, false},
		"from help":    {5, []string{"?", "ctrl+c"}, true, false},
		"long asks":    {11, []string{"q"}, false, false},
		"go back":      {11, []string{"q", "esc", "s", "esc"}, false, false},
		"stop":         {11, []string{"q", "s"}, true, false},
		"insist":       {11, []string{"ctrl+c", "ctrl+c"}, true, false},
		"detach":       {11, []string{"q", "d"}, true, true},
		"detach by d":  {1, []string{"d"}, true, true},
		"from picker":  {11, []string{"p", "q"}, false, false},
		"while typing": {1, []string{"e", "q"}, false, false},
	} {
		t.Run(name, func(t *testing.T) {
			plan := planFor(t, lineGame)
			plan.Limits = job.Config{Program: "mfgtop", RunsDir: "runs"}
			withHarness(t, &fakeHost{}, plan, plainLook, func(r *harness) {
				r.runFor(c.seconds)
				if r.press(c.keys...); r.quit != c.quit || r.detached != c.detached {
					r.Errorf("quit %v and detached %v:\n%s", r.quit, r.detached, r.screen())
				}
			})
		})
	}
}

func TestClockRunsDuringALongIteration(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.wait(9 * time.Second)
		r.press(" ")
		r.wait(time.Hour)
		r.press(" ")
		r.last().with(func() { r.last().state.Dir = "runs/line-1" })
		r.wait(3 * time.Second)
		r.press("q")
		r.see("Quit?", "has run for 12.4 s")
	})
}

func TestLongWorkIsNotLostUnasked(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.runFor(600)
		for _, key := range []string{"right", "r", "m"} {
			r.press(key)
			r.see("Discard this solve?", "run for 10m")
			r.press("esc")
		}
		r.solved(1, "kernel.sigma", "0.2")
		r.press("right", "y")
		r.solved(2, "kernel.sigma", "0.25")

		r.last().with(func() { r.last().state.Dir = "runs/line-1" })
		r.runFor(600)
		r.press("right")
		r.solved(3, "kernel.sigma", "0.3")
		r.see("kept in runs/line-1")
	})
}

func TestAttachedIsReadOnly(t *testing.T) {
	game := planFor(t, lineGame).Game
	remote := &fakeJob{game: game, state: job.State{Attached: true, Dir: "runs/far"}}
	remote.publish(fakeSnapshot(game, 43, solver.Solving))
	withHarness(t, &fakeHost{attached: remote}, launch.Plan{Watch: "runs/far"}, plainLook, func(r *harness) {
		r.see("far", "attached", "read only", "iter 43")
		r.press("right", "m", "r", " ", "e", "R", "c", "esc")
		if len(r.jobs) > 0 || remote.stopped || remote.State().Paused {
			r.Error("watching changed the run")
		}
		remote.with(func() { remote.state.Died, remote.state.Notice = true, "no sign of life for 40 s" })
		r.wait(2 * time.Second)
		r.see("silent", "no sign of life for 40 s")
		if r.press("q"); !r.quit || remote.stopped {
			r.Errorf("quit %v, stopped %v", r.quit, remote.stopped)
		}
		if r.press("c", "y"); !remote.stopped {
			r.Error("the run was not stopped when asked")
		}
	})
}

func TestSave(t *testing.T) {
	solving(t, planeGame, func(r *harness) {
		saved := func() float64 {
			problem, err := model.Load("my-plane.toml")
			if err != nil {
				r.Fatal(err)
			}
			return problem.Parameters["depth"]
		}
		r.press("right", "s", "enter")
		r.see("Saved my-plane.toml")
		r.press("right", "s", "enter")
		r.see("my-plane.toml exists")
		if r.press("esc"); saved() != 0.6 {
			r.Errorf("depth is %v in the file that was to be left", saved())
		}
		if r.press("s", "enter", "y"); saved() != 0.75 {
			r.Errorf("depth is %v in the file that was to be replaced", saved())
		}
		r.press("s", "nowhere/x", "enter")
		r.see("not saved", "nowhere")
	})
}

func TestPicker(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		for name, source := range map[string]string{"good.toml": planeGame, "bad.toml": "dimenson = 2"} {
			if err := os.WriteFile(name, []byte(source), 0o666); err != nil {
				r.Fatal(err)
			}
		}
		r.press("p", "end")
		r.see("files here", "good.toml", "recent runs", "last-night")
		r.press("/", "bad.", "enter")
		r.see("dimenson", "dimension")
		r.solved(1, "name", "line")
		r.press("esc", "/no such thing")
		r.see("nothing matches")
		r.press("esc", "/GOOD.")
		r.see("Two wells on the torus.", "terminal U")
		r.press("enter")
		r.solved(2, "name", "plane")
	})
}

func TestPastedTextIsNotCommands(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("lrq"), Paste: true})
		if r.wait(time.Second); r.quit || len(r.jobs) > 1 {
			r.Error("a paste was obeyed")
		}
	})
}

func TestMouse(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		click := func(text string) {
			for y, line := range strings.Split(r.screen(), "\n") {
				if before, _, found := strings.Cut(line, text); found {
					r.send(tea.MouseMsg{X: ansi.StringWidth(before), Y: y, Button: tea.MouseButtonLeft})
					return
				}
			}
		}
		click("Paths")
		click("modes")
		r.see("split", "grid.modes")
		r.send(tea.MouseMsg{Button: tea.MouseButtonWheelUp})
		r.see("grid.agents")
	})
}

func TestSweepSorts(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.showSweep()
		for _, c := range []struct {
			keys []string
			want []int
		}{
			{[]string{"right"}, []int{1, 3, 2, 0}}, // as numbers, not as text
			{[]string{"right"}, []int{1, 2, 0, 3}},
			{[]string{"right", "right"}, []int{2, 0, 3, 1}},
			{[]string{"r"}, []int{3, 0, 2, 1}}, // the unknown stays last
		} {
			if r.press(c.keys...); !slices.Equal(r.d.table.order, c.want) {
				r.Errorf("the order is %v, want %v:\n%s", r.d.table.order, c.want, r.screen())
			}
			r.see("study/run-1") // the choice follows its run
		}
		r.press("end", "enter")
		r.see("has not begun")
	})
}

func TestNoKeyHasTwoMeanings(t *testing.T) {
	taken := map[string]place{}
	for _, b := range allKeys(t) {
		for _, key := range b.Keys() {
			if taken[key]&b.places != 0 {
				t.Errorf("%q is bound twice", key)
			}
			taken[key] |= b.places
		}
	}
}

func TestTimeLeft(t *testing.T) {
	history := func(residual func(seconds float64) float64) *solver.Snapshot {
		s := &solver.Snapshot{Method: "pdhg"}
		for i := range 101 {
			seconds := float64(i) / 5
			s.Figures = solver.Figures{Iteration: 30 * i, Seconds: seconds, PrimalResidual: residual(seconds), Exploitability: 0.03}
			s.History = append(s.History, s.Figures)
		}
		return s
	}
	// A decade in 10 s reaches 1e-6 at 60 s, of which 20 have passed.
	steady := history(func(s float64) float64 { return math.Pow(10, -s/10) })
	if left, speed := timeLeft(steady, 1e-6), rate(steady); math.Abs(left-40) > 1e-9 || math.Abs(speed-150) > 1e-9 {
		t.Errorf("%v s left at %v it/s, want 40 and 150", left, speed)
	}
	steady.Method = "auto" // which must also bring down the exploitability
	for name, s := range map[string]*solver.Snapshot{
		"exploitable": steady,
		"flat":        history(func(float64) float64 { return 0.1 }),
		"rising":      history(math.Exp),
		"swinging":    history(func(s float64) float64 { return math.Exp(3*math.Sin(5*s) - s/100) }),
		"ever slower": history(func(s float64) float64 { return 1 / (1 + s) }),
		"empty":       {},
	} {
		if left := timeLeft(s, 1e-6); !math.IsNaN(left) {
			t.Errorf("%s: %v s left, want no estimate", name, left)
		}
	}
}
