package tui

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/exp/teatest"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// A program is the dashboard under the real Bubble Tea.
type program struct {
	*teatest.TestModel
	t *testing.T
}

func startProgram(ctx context.Context, t *testing.T, h host, plan launch.Plan) program {
	d, err := newDashboard(ctx, h, plan, plainLook)
	if err != nil {
		t.Fatal(err)
	}
	return program{teatest.NewTestModel(t, d, teatest.WithInitialTermSize(80, 24)), t}
}

// see waits for new output with a text, and returns all the new output.
func (p program) see(text string) string {
	p.t.Helper()
	var output bytes.Buffer
	testbed.Eventually(p.t, text, func() bool {
		io.Copy(&output, p.Output())
		return strings.Contains(ansi.Strip(output.String()), text)
	})
	return ansi.Strip(output.String())
}

func (p program) quit() {
	p.Type("q")
	if d := p.FinalModel(p.t, teatest.WithFinalTimeout(testbed.Patience)).(*dashboard); d.fault != nil {
		p.t.Fatal(d.fault)
	}
}

// awaitNoGoroutines waits until only tests run any of this module's code or
// Bubble Tea's.
func awaitNoGoroutines(t *testing.T) {
	t.Helper()
	var left string
	defer func() {
		if left != "" {
			t.Log(left)
		}
	}()
	stacks := make([]byte, 1<<20)
	testbed.Eventually(t, "the goroutines to end", func() bool {
		left = ""
		for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
			ours := strings.Contains(stack, "mfgtop/mfgtop/") || strings.Contains(stack, "charmbracelet/bubbletea")
			if ours && !strings.Contains(stack, "testing.tRunner") && !strings.Contains(stack, "testbed.NewTerminal") {
				left += stack + "\n\n"
			}
		}
		return left == ""
	})
}

func TestPickTweakCancelQuit(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	h := job.NewHost(job.Config{Threads: 1})
	endless := func(p model.Problem) (model.Problem, error) {
		p.Solver.Method, p.Solver.Omega = "pdhg", 1e-5
		return p, nil
	}
	p := startProgram(ctx, t, h, launch.Plan{Adjust: endless})
	p.see("paper-1d-a")
	p.Type("/paper-1d-b")
	p.Send(tea.KeyMsg{Type: tea.KeyEnter})
	p.see("solving")
	p.Type("l")
	p.see("sigma 0.25") // the mark in the plot of the new solve
	p.Type(" ")
	p.see("paused")
	p.Type("c")
	p.see("interrupted")
	p.Type("r")
	p.see("solving")
	p.Type("c")
	p.quit()
	cancel()
	if err := h.Close(); err != nil {
		t.Fatal(err)
	}
	awaitNoGoroutines(t)
}

func TestCancelledSolveIsNeverDrawnAsTheNewOne(t *testing.T) {
	host, plan := &fakeHost{}, planFor(t, lineGame)
	p := startProgram(t.Context(), t, host, plan)
	publish := func(j *fakeJob, iteration int, objective float64, status solver.Status) {
		s := fakeSnapshot(j.game, iteration, status)
		s.Objective = objective
		j.publish(s)
	}
	publish(host.job(0), 11, 1.111111, solver.Solving)
	p.see("1.111111")
	p.Type("l")
	output := p.see("(previous)")
	testbed.Eventually(t, "the second solve", func() bool { return host.job(1) != nil })

	// The first solve has its last word after the second has begun.
	publish(host.job(0), 77, 7.777777, solver.Interrupted)
	p.Type("j")
	output += p.see("kernel.mu")
	publish(host.job(1), 22, 2.222222, solver.Solving)
	output += p.see("2.222222")
	p.quit()
	for _, stale := range []string{"1.111111", "7.777777", "iter 77", "interrupted"} {
		if strings.Contains(output, stale) {
			t.Errorf("%q was drawn after the change", stale)
		}
	}
}

// runOnTerminal calls Run as a library user does, and returns what it returns.
func runOnTerminal(ctx context.Context, t *testing.T, problem model.Problem) (*testbed.Terminal, <-chan error) {
	terminal, ended := testbed.NewTerminal(t, 80, 24), make(chan error, 1)
	go func() {
		ended <- Run(ctx, Options{Problem: &problem, Mouse: true, Input: terminal.TTY, Output: terminal.TTY})
	}()
	return terminal, ended
}

func TestRunEnds(t *testing.T) {
	problem := parse(t, lineGame)
	problem.Solver.Method, problem.Solver.Omega = "pdhg", 1e-5
	for name, want := range map[string]error{"quit": nil, "context": context.Canceled, "hang-up": launch.ErrHungUp} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			terminal, ended := runOnTerminal(ctx, t, problem)
			terminal.See("solving", "objective")
			map[string]func(){"quit": func() { terminal.Type("qq") }, "context": cancel, "hang-up": terminal.HangUp}[name]()
			if err := <-ended; !errors.Is(err, want) {
				t.Errorf("Run returned %v, want %v", err, want)
			}
			if want != launch.ErrHungUp {
				terminal.CheckRestored()
			}
			awaitNoGoroutines(t)
		})
	}
}

func TestRunRefusesABadProblem(t *testing.T) {
	var output bytes.Buffer
	err := Run(t.Context(), Options{Problem: &model.Problem{Cost: model.Cost{Terminal: "sine(x)"}}, Output: &output})
	if _, ok := errors.AsType[*model.Error](err); !ok || output.Len() > 0 {
		t.Errorf("Run returned %v after writing %q", err, &output)
	}
}

func TestPanicRestoresTheTerminal(t *testing.T) {
	// These keys evaluate the cost in a painting, in a build and in the solver.
	for _, keys := range []string{"4", "l", "r"} {
		t.Run(keys, func(t *testing.T) {
			var armed atomic.Bool
			problem := parse(t, lineGame)
			problem.Solver.Method, problem.Solver.Tol, problem.Solver.SkipCheck = "pdhg", 10, true
			problem.Cost.TerminalFunc = func(x []float64) float64 {
				if armed.Load() {
					panic("a cost went wrong")
				}
				return math.Cos(2 * math.Pi * x[0])
			}
			terminal, ended := runOnTerminal(t.Context(), t, problem)
			if terminal.See("stationary"); !terminal.MouseOn() {
				t.Error("the mouse was asked for, and is off")
			}
			armed.Store(true)
			terminal.Type(keys)
			if keys == "r" {
				terminal.See("failed")
				terminal.Type("q")
			}
			if err := <-ended; err == nil || !strings.Contains(err.Error(), "a cost went wrong") {
				t.Errorf("Run returned %v", err)
			}
			terminal.CheckRestored()
		})
	}
}
