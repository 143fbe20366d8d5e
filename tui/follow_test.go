package tui

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/watch"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

const followed = "game.toml"

// following runs a test on a problem file that was picked. Files are pairs of a
// name and a content.
func following(t *testing.T, files []string, test func(*harness)) {
	withHarness(t, &fakeHost{}, launch.Plan{}, plainLook, func(r *harness) {
		for i := 0; i < len(files); i += 2 {
			r.saveFile(files[i], files[i+1])
		}
		r.d.picker.reload()
		r.press("/", followed, "enter")
		r.publish(43, solver.Converged)
		test(r)
	})
}

// saveFile renames a new file into place, and waits until that has been noticed.
func (r *harness) saveFile(name, content string) {
	r.Helper()
	if err := os.WriteFile("new", []byte(content), 0o666); err != nil {
		r.Fatal(err)
	}
	if err := os.Rename("new", name); err != nil {
		r.Fatal(err)
	}
	r.wait(2 * watch.Interval)
}

func (r *harness) setInPanel(key, value string) {
	r.Helper()
	if err := r.d.editor.set(r.d.editor.row(key), value); err != nil {
		r.Fatal(err)
	}
	r.press("ctrl+l")
}

func edited(source string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(source)
}

func TestSavesAreSolvedAndBrokenOnesExplained(t *testing.T) {
	following(t, []string{followed, lineGame}, func(r *harness) {
		frames := 0
		r.onFrame = func(string) { frames++ }
		if r.wait(20 * watch.Interval); frames > 0 {
			r.Errorf("%d updates while nothing changed", frames)
		}
		r.saveFile(followed, lineGame+"# a remark\n")
		r.solved(1, "kernel.mu", "0.5")

		r.saveFile(followed, edited(lineGame, "0.5", "oops"))
		r.press("j")
		r.see("game.toml:5: ", "converged")
		r.saveFile(followed, edited(lineGame, "1 + cos", "1 + cosine"))
		r.see("game.toml:4: ", "converged")
		os.Remove(followed)
		r.wait(2 * watch.Interval)
		r.see("game.toml: no such file")
		r.solved(1, "kernel.mu", "0.5")

		r.saveFile(followed, edited(lineGame, "0.5", "1.5"))
		r.miss("game.toml:")
		if r.solved(2, "kernel.mu", "1.5"); !r.last().warm {
			r.Error("the solve began from rest")
		}

		r.press("p", "esc", "/", "paper-1d-a", "enter")
		r.saveFile(followed, lineGame)
		r.solved(3, "name", "paper-1d-a")
	})
}

func TestASaveKeepsOrNamesThePanelsChanges(t *testing.T) {
	game := edited(lineGame, "sigma = 0.2", `sigma = "a/10"`) + "parameters.a = 2\n"
	following(t, []string{followed, game}, func(r *harness) {
		r.setInPanel("parameters.a", "3")
		r.setInPanel("kernel.mu", "0.7")
		game = edited(game, "a/10", "2*a/20", "steps = 10", "steps = 12")
		r.saveFile(followed, game)
		r.see("kept your a = 3, mu = 0.7")
		r.solved(4, "grid.steps", "12")
		r.solved(4, "kernel.mu", "0.7")
		r.setInPanel("parameters.a", "4")
		r.solved(5, "kernel.sigma", "0.4") // still follows from a

		game = edited(game, "0.5", "1.5")
		r.saveFile(followed, game)
		r.solved(6, "kernel.mu", "1.5")
		r.saveFile(followed, game+"\n")
		r.see("overrides (u goes back) your mu = 0.7")
		r.press("u")
		r.solved(7, "kernel.mu", "0.7")
		r.miss("overrides")
	})
}

func TestAFileThatThePanelsChangesDoNotFitStandsAlone(t *testing.T) {
	following(t, []string{followed, lineGame}, func(r *harness) {
		r.setInPanel("cost.running", "sin(2*pi*x)")
		r.saveFile(followed, edited(lineGame, "dimension = 1", "dimension = 2", "*x", "*x2"))
		r.solved(3, "dimension", "2")
		r.see("overrides", "sin(2*pi*x)")
	})
}

func TestASaveThatPausesKeepsThePanelsChanges(t *testing.T) {
	const game = "dimension = 1\nkernel.sigma = 0.3\nkernel.mu = 0.55\ngrid.steps = 10\ngrid.agents = 8\nparameters.a = 2\n"
	// Each cut drops a change, agrees with one by chance, or lacks what one needs.
	for _, pauses := range [][]string{{"dimension = 1"}, {"mu = 0.5"}, {"steps = 10\n"}, {"= 1\n", "kernel.m", "steps = 1", "agents = 8\n"}} {
		following(t, []string{followed, game}, func(r *harness) {
			want := map[string]string{"kernel.mu": "0.7", "grid.agents": "20", "cost.terminal": "a*cos(2*pi*x)"}
			for key, value := range want {
				r.setInPanel(key, value)
				r.wait(watch.Interval)
			}
			for _, end := range pauses {
				r.saveFile(followed, game[:strings.Index(game, end)+len(end)])
			}
			r.setInPanel("horizon", "2")
			r.saveFile(followed, edited(game, "a = 2", "a = 3"))
			want["horizon"], want["parameters.a"], want["grid.steps"], want["kernel.sigma"] = "2", "3", "10", "0.3"
			for key, value := range want {
				r.solved(len(r.jobs), key, value)
			}
			r.miss("overrides")
		})
	}
}

func TestAChangeThatTheFileOverrodeStaysAway(t *testing.T) {
	following(t, []string{followed, lineGame}, func(r *harness) {
		r.setInPanel("kernel.mu", "0.7")
		r.saveFile(followed, edited(lineGame, "0.5", "1.5"))
		r.saveFile(followed, lineGame)
		r.solved(4, "kernel.mu", "0.5")

		r.setInPanel("cost.running", "sin(2*pi*x)")
		plane := edited(lineGame, "dimension = 1", "dimension = 2", "*x", "*x2")
		r.saveFile(followed, plane)
		r.setInPanel("kernel.mu", "0.7")
		r.saveFile(followed, plane+"horizon = 2\n")
		r.solved(8, "kernel.mu", "0.7")
		r.solved(8, "cost.running", "0")
	})
}

func TestPointsFilesAreFollowed(t *testing.T) {
	game := edited(crowdsLineGame, `initial.density = "exp(2*cos(2*pi*x - 4.5))"`, `initial.points = "foxes.csv"`)
	following(t, []string{"foxes.csv", "0.25\n0.5\n", followed, game}, func(r *harness) {
		has := func(solves int, point string) {
			r.Helper()
			files, err := r.last().game.Problem().Files(followed)
			if err != nil || len(r.jobs) != solves || !strings.Contains(string(files[1].Data), point) {
				r.Fatalf("solve %d has %s (%v), want solve %d with %s", len(r.jobs), files, err, solves, point)
			}
		}
		r.saveFile("foxes.csv", "0.25\n0.75\n")
		has(2, "0.75")
		r.press("u")
		has(3, "0.5")
		r.saveFile("foxes.csv", "0.25\n0.5\noops\n")
		r.see("foxes.csv:3: ")
		r.saveFile(followed, edited(game, "foxes", "later"))
		r.see("game.toml:6: ", "later.csv")
		r.saveFile("later.csv", "0.125\n")
		has(4, "0.125")
	})
}

func TestASaveWaitsForAPromptAndAsksBeforeDiscarding(t *testing.T) {
	following(t, []string{followed, lineGame}, func(r *harness) {
		r.press("s")
		r.saveFile(followed, edited(lineGame, "0.5", "1.5"))
		r.solved(1, "kernel.mu", "0.5")
		r.press("esc")
		r.wait(watch.Interval)
		r.solved(2, "kernel.mu", "1.5")

		r.publish(200*worthKeeping, solver.Solving)
		r.saveFile(followed, lineGame)
		r.see("Discard this solve?")
		r.press("esc")
		r.see("is not being solved")
		r.saveFile(followed, lineGame)
		r.press("y")
		r.solved(3, "kernel.mu", "0.5")
		r.miss("is not being solved")
	})
}

func TestEditingAPresetMakesACopyToFollow(t *testing.T) {
	const preset = "paper-1d-a"
	source, _ := presets.Source(preset)
	plan := planFor(t, string(source))
	plan.Source = launch.SourceOf(preset)
	withHarness(t, &fakeHost{}, plan, plainLook, func(r *harness) {
		r.setInPanel("kernel.sigma", "0.3")
		r.press("E")
		r.see("edit a copy, as my-paper-1d-a.toml")
		r.press("enter")
		if copied, _ := os.ReadFile("my-paper-1d-a.toml"); string(copied) != string(source) {
			r.Fatalf("the copy is\n%s", copied)
		}
		r.saveFile("my-paper-1d-a.toml", edited(string(source), "mu = 0.5", "mu = 1.5"))
		r.solved(3, "kernel.mu", "1.5")
		r.solved(3, "kernel.sigma", "0.3")
	})
}

// A save can turn a game into any other, which the panel cannot.
func TestAnyGameStartsWarmFromAnyOther(t *testing.T) {
	coarse := strings.NewReplacer("cells = 96", "cells = 12", "cells = 24", "cells = 8", "agents = 12", "agents = 4", "0.53", "0.8")
	host := job.NewHost(job.Config{Threads: 1, MaxIterations: 1})
	for _, source := range []string{
		lineGame, crowdsLineGame, lineGame, planeGame, spaceGame, crowdsSpaceGame, noisyLineGame, noisyPlaneGame,
		roomPlaneGame, crowdsRoomGame, noisyPlaneGame, crowdsCubeGame, noisyCubeGame, noisyLineGame, lineGame,
	} {
		path := filepath.Join(t.TempDir(), followed)
		os.WriteFile(path, []byte(coarse.Replace(source)), 0o666)
		r, err := revise(path, revision{}, model.Problem{}, model.Problem{}, view.Subject{Problem: new(model.Problem)})
		if err == nil {
			_, err = host.Start(r.next.Given, true)
		}
		if err != nil {
			t.Fatal(err)
		}
		if status := host.Wait().Status; status == "" || status == solver.Diverged {
			t.Errorf("%s ended as %q", r.base.Name, status)
		}
	}
	if err := host.Close(); err != nil {
		t.Error(err)
	}
}

func TestASaveKeepsAPopulationThatWasAdded(t *testing.T) {
	path := filepath.Join(t.TempDir(), followed)
	if err := os.WriteFile(path, []byte(crowdsLineGame), 0o666); err != nil {
		t.Fatal(err)
	}
	base := parse(t, crowdsLineGame)
	draft, err := base.With("populations.owl.mass", "1")
	if err == nil {
		draft, err = draft.With("populations.hare.minds.owl", "4")
	}
	if err != nil {
		t.Fatal(err)
	}
	r, err := revise(path, revision{}, base, draft, view.Subject{Problem: &draft})
	if minds, _ := r.draft.Get("populations.hare.minds.owl"); err != nil || minds != "4" || r.dropped != nil {
		t.Errorf("the hare minds the owl by %q; dropped %q; error %v", minds, r.dropped, err)
	}
}
