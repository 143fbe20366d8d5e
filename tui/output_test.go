package tui

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

func (r *harness) fileHas(name string, texts ...string) {
	r.Helper()
	data, err := os.ReadFile(name)
	for _, text := range texts {
		if err != nil || !bytes.Contains(data, []byte(text)) {
			r.Fatalf("%s lacks %q (%v):\n%s", name, text, err, r.screen())
		}
	}
}

func TestOutputFormatsAndReplacing(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.press("3", "o")
		r.see("line-paths.png")
		r.press("enter")
		r.see("Wrote line-paths.png.")
		r.fileHas("line-paths.png", "\x89PNG")
		for ending, text := range map[string]string{".svg": "<svg", ".PDF": "%PDF", ".csv": "mass", ".json": `"history"`} {
			r.press("o", ending, "enter")
			r.fileHas("line-paths"+ending, text)
		}

		os.WriteFile("mine.svg", []byte("mine"), 0o666)
		r.press("o", "mine.svg", "enter")
		r.see("Replace the file?")
		r.press("esc")
		r.fileHas("mine.svg", "mine")
		r.press("o", "mine.svg", "enter", "y")
		r.fileHas("mine.svg", "<svg")

		r.press("o", "a.jpg", "enter")
		r.see("must end in")
		r.press("esc", "o", "nowhere/a.png", "enter")
		r.see("not saved", "nowhere")
	})
}

func TestEveryViewHasAFigure(t *testing.T) {
	for _, game := range []string{lineGame, crowdsRoomGame} {
		solving(t, edited(game, "cells = 96", "cells = 12", "0.53", "0.8"), func(r *harness) {
			r.press("+")
			r.publish(50, solver.Solving)
			for _, digit := range strings.Split("123456", "") {
				r.press(digit, "o", digit+".svg", "enter")
				r.fileHas(digit+".svg", "<svg")
			}
		})
	}
}

func TestTheFigureIsOfWhatIsShown(t *testing.T) {
	solving(t, crowdsSpaceGame, func(r *harness) {
		r.press("2", "{", "]", "]", "]", "x", "n")
		o := output{Options: r.d.viewer.Options, subjects: []view.Subject{r.d.session.solve.Subject}}
		if v := o.figureView(); *v.Time != 0.5 || v.Axes[0] != 3 || v.Axes[1] != 2 || v.Population != "north" {
			r.Errorf("the figure is of %+v at time %v", v, *v.Time)
		}
	})
}

func TestDataIsNeverASample(t *testing.T) {
	solving(t, noisyLineGame, func(r *harness) {
		r.press("2", "o", "m.csv", "enter")
		r.see("only a sample")
		r.press("1", "o", "history.csv", "enter")
		r.fileHas("history.csv", "objective")
	})

	t.Chdir(t.TempDir())
	host, game := job.NewHost(job.Config{Threads: 1, MaxIterations: 1}), planFor(t, noisyLineGame).Game
	defer host.Close()
	j, err := host.Start(game, false)
	if err != nil {
		t.Fatal(err)
	}
	host.Wait()
	o := output{view.Density{}.Info(), view.Options{}, []view.Subject{subjectOf("line", game, j.Latest())}, j}
	if _, err := o.write(t.Context(), "m.csv", false); err != nil {
		t.Fatal(err)
	}
	const nodes, cells = 11, 48
	if data, _ := os.ReadFile("m.csv"); bytes.Count(data, []byte("\n")) != 1+nodes*cells {
		t.Errorf("the table has %d lines", bytes.Count(data, []byte("\n")))
	}
}

func TestAWritingHoldsUpOnlyQuitting(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		slow := make(chan struct{})
		r.d.session.write(func(bool) (string, error) { <-slow; return "", nil }, func() {}, false)
		r.press("2", "q")
		if r.see("Quitting once the file is written"); r.quit || r.d.viewer.tab != view.Tab[view.Density]() {
			r.Fatal("the keys waited, or quitting did not")
		}
		close(slow)
		if r.wait(0); !r.quit {
			r.Error("the dashboard stayed")
		}
	})
}
