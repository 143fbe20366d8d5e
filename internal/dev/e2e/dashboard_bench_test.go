package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// These measure the dashboard as its user meets it, and take about two minutes:
//
//	go test ./internal/dev/e2e -run '^$' -bench Dashboard -benchtime 1x

// inTrueColor starts a dashboard whose frames are as large as they get.
func inTrueColor(b *testing.B, width, height int, args ...string) *testbed.Terminal {
	return testbed.NewTerminal(b, width, height).Start(testbed.Command(b, b.TempDir(), args...), "COLORTERM=truecolor")
}

// timeUntil is the milliseconds from an action to new output with a text.
func timeUntil(b *testing.B, terminal *testbed.Terminal, text string, action func()) float64 {
	from, begun := len(terminal.Output()), time.Now()
	for action(); !bytes.Contains(terminal.Output()[from:], []byte(text)); time.Sleep(time.Millisecond / 2) {
		if time.Since(begun) > testbed.Patience {
			b.Fatalf("%q never came:\n%s", text, terminal.Screen())
		}
	}
	return time.Since(begun).Seconds() * 1000
}

func medianOf(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func BenchmarkDashboardFirstFrame(b *testing.B) {
	for name, args := range map[string][]string{"picker": nil, "paper-2d-a": {"paper-2d-a"}} {
		b.Run(name, func(b *testing.B) {
			var times []float64
			for range 11 * b.N {
				terminal, cmd := testbed.NewTerminal(b, 80, 24), testbed.Command(b, b.TempDir(), args...)
				times = append(times, timeUntil(b, terminal, "quit", func() { terminal.Start(cmd) }))
				quitDashboard(b, terminal)
			}
			b.ReportMetric(medianOf(times), "median-ms")
			b.ReportMetric(slices.Max(times), "worst-ms")
		})
	}
}

// processorTime is the seconds that a process has computed for.
func processorTime(b *testing.B, pid int) float64 {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		b.Skipf("needs /proc: %v", err)
	}
	const userField, ticksPerSecond = 11, 100
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	user, _ := strconv.Atoi(fields[userField])
	system, _ := strconv.Atoi(fields[userField+1])
	return float64(user+system) / ticksPerSecond
}

func BenchmarkDashboardIdle(b *testing.B) {
	terminal := inTrueColor(b, 160, 48, "paper-2d-a")
	terminal.See("converged")
	time.Sleep(time.Second)
	length := 10 * time.Second * time.Duration(b.N)
	sent, computed := len(terminal.Output()), processorTime(b, terminal.Process().Pid)
	time.Sleep(length)
	b.ReportMetric(float64(len(terminal.Output())-sent), "bytes")
	b.ReportMetric(100*(processorTime(b, terminal.Process().Pid)-computed)/length.Seconds(), "%core")
}

func BenchmarkDashboardTraffic(b *testing.B) {
	for _, size := range [][2]int{{80, 24}, {160, 48}} {
		for _, c := range []struct{ name, keys string }{{"solving", ""}, {"solving-and-playing", "a"}} {
			b.Run(fmt.Sprintf("%dx%d/%s", size[0], size[1], c.name), func(b *testing.B) {
				terminal := inTrueColor(b, size[0], size[1], "paper-2d-a", "--method", "pdhg")
				terminal.See("solving")
				terminal.Type(c.keys)
				length, sent := 5*time.Second*time.Duration(b.N), len(terminal.Output())
				time.Sleep(length)
				output := terminal.Output()[sent:]
				b.ReportMetric(float64(len(output))/1000/length.Seconds(), "KB/s")
				b.ReportMetric(float64(bytes.Count(output, []byte(ansi.SetModeSynchronizedOutput)))/length.Seconds(), "frames/s")
			})
		}
	}
}

// BenchmarkDashboardKey times keys during a solve of 100,489 agents on all cores.
func BenchmarkDashboardKey(b *testing.B) {
	for _, method := range []string{"pdhg", "auto"} {
		b.Run(method, func(b *testing.B) {
			terminal := inTrueColor(b, 80, 24, "paper-2d-a", "--set", "grid.agents=317", "--method", method, "--tol", "1e-300")
			terminal.See("solving")
			var times []float64
			for range 10 * b.N {
				for _, key := range [][2]string{{"j", "kernel.mu"}, {"k", "kernel.sigma"}, {"3", "against t"}, {"1", "residuals"}} {
					time.Sleep(107 * time.Millisecond)
					times = append(times, timeUntil(b, terminal, key[1], func() { terminal.Type(key[0]) }))
				}
			}
			b.ReportMetric(medianOf(times), "median-ms")
			b.ReportMetric(slices.Max(times), "worst-ms")
		})
	}
}

// BenchmarkDashboardSlowdown counts the iterations of a few seconds on all
// cores: unwatched, watched, and watched by a terminal that takes no output.
func BenchmarkDashboardSlowdown(b *testing.B) {
	arguments := func(out string) []string {
		return []string{"paper-2d-a", "--set", "grid.agents=100", "--method", "pdhg", "--set", "solver.check=false", "--time-limit", "3s", "--out", out}
	}
	watched := func(stalled bool) float64 {
		out := filepath.Join(b.TempDir(), "run")
		terminal := inTrueColor(b, 160, 48, arguments(out)...)
		if stalled {
			terminal.Stall()
			go terminal.TTY.Write(make([]byte, 1<<20))
		}
		time.Sleep(3 * time.Second)
		var summary results.Summary
		testbed.Eventually(b, "the summary", func() bool {
			var err error
			summary, err = run.ReadSummary(out)
			return err == nil
		})
		terminal.HangUp()
		terminal.Wait()
		return float64(summary.Iterations)
	}
	var alone, live, stalled []float64
	for range 5 * b.N {
		var summary results.Summary
		result := testbed.Run(b, b.TempDir(), append(arguments("run"), "--json")...)
		if err := json.Unmarshal([]byte(result.Stdout), &summary); err != nil {
			b.Fatalf("%v: %+v", err, result)
		}
		alone, live, stalled = append(alone, float64(summary.Iterations)), append(live, watched(false)), append(stalled, watched(true))
	}
	b.ReportMetric(100*(medianOf(alone)/medianOf(live)-1), "%slower-watched")
	b.ReportMetric(100*(medianOf(alone)/medianOf(stalled)-1), "%slower-stalled")
}
