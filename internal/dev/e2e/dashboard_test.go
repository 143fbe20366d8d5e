package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// unending are the arguments of a small solve that does not end by itself.
// An unreachable tolerance is not enough, since a solve that reaches rounding
// error ends as stalled. Tiny steps keep it making progress for hours.
func unending(problem string, more ...string) []string {
	return slices.Concat([]string{problem, "--method", "pdhg", "--set", "solver.omega=1e-5", "--threads", "1"}, more)
}

func quitDashboard(t testing.TB, terminal *testbed.Terminal) {
	t.Helper()
	terminal.Type("qq") // the second answers the question that a slow machine may bring on
	if code := terminal.Wait(); code != 0 {
		t.Errorf("quitting gave exit status %d:\n%s", code, terminal.Screen())
	}
	terminal.CheckRestored()
}

func TestDashboardLive(t *testing.T) {
	t.Parallel()
	terminal := testbed.Dashboard(t, t.TempDir(), unending("paper-2d-a")...)
	plots := func(screen string) string { return screen[strings.Index(screen, "Overview"):] }
	first := terminal.See("solving", "objective", "residual", "density", "sigma")
	terminal.Await("the plots to move", func(screen string) bool { return plots(screen) != plots(first) })
	if terminal.MouseOn() {
		t.Error("the mouse is on unasked")
	}
	terminal.Type("\x1b[C")
	terminal.See("solving", "sigma 0.125", "(was 0.1)")
	terminal.Type("c")
	terminal.See("interrupted")
	for key, title := range map[string]string{"2": "t = 0.00", "3": "against t", "4": "div(m ∇u) = 0", "5": "interaction", "6": "Nothing is pinned"} {
		terminal.Type(key)
		terminal.See(title)
	}
	terminal.Type("4f")
	terminal.See("spectrum")
	terminal.Type("1")
	terminal.Resize(20, 3)
	terminal.See("too")
	terminal.Resize(160, 48)
	terminal.See("basis functions", "q quit")
	quitDashboard(t, terminal)
}

// terminalQuery is a request for a colour, the cursor's place, a mode or the
// terminal's identity.
var terminalQuery = regexp.MustCompile(`\x1b\]\d+;\?|\x1b\[(6n|[>=]?0?c|\??\d+\$p|>0?q|\?u)`)

func TestDashboardAsksTheTerminalNothing(t *testing.T) {
	t.Parallel()
	version := testbed.Dashboard(t, t.TempDir(), "--version")
	version.See("mfgtop")
	version.Wait()
	picker := testbed.NewTerminal(t, 0, 0).Start(testbed.Command(t, t.TempDir()))
	picker.See("paper-1d-a", "start and costs", "q quit")
	quitDashboard(t, picker)
	for _, terminal := range []*testbed.Terminal{version, picker} {
		if query := terminalQuery.Find(terminal.Output()); query != nil {
			t.Errorf("the terminal was asked %q", query)
		}
	}
}

func TestDashboardInASCIIThenIdle(t *testing.T) {
	t.Parallel()
	terminal := testbed.NewTerminal(t, 80, 24).Start(testbed.Command(t, t.TempDir(), "paper-2d-a"), "LC_ALL=C", "NO_COLOR=1")
	screen := terminal.See("converged", "objective 1.02596")
	// The crowd ends in three wells, side by side.
	if !regexp.MustCompile(`[#%@]+[-+=*:. ]{3,}[#%@]+[-+=*:. ]{3,}[#%@]+`).MatchString(screen) {
		t.Errorf("the heatmap does not show three wells:\n%s", screen)
	}
	testbed.Eventually(t, "half a second without output", func() bool {
		before := len(terminal.Output())
		time.Sleep(time.Second / 2)
		return len(terminal.Output()) == before
	})
	quitDashboard(t, terminal)
	output := terminal.Output()
	if i := bytes.IndexFunc(output, func(r rune) bool { return r > unicode.MaxASCII }); i >= 0 {
		t.Errorf("this is not ASCII: %q", output[i:min(i+20, len(output))])
	}
	if colour := regexp.MustCompile(`\x1b\[([\d;]*;)?([349]\d|10\d)(;[\d;]*)?m`).Find(output); colour != nil {
		t.Errorf("this is a colour: %q", colour)
	}
}

func TestDashboardGivesWayToPlainProgress(t *testing.T) {
	t.Parallel()
	terminal := testbed.NewTerminal(t, 80, 24).Start(testbed.Command(t, t.TempDir(), "paper-1d-a"), "TERM=dumb")
	terminal.See("converged")
	if code := terminal.Wait(); code != 0 || bytes.ContainsRune(terminal.Output(), '\x1b') {
		t.Errorf("a dumb terminal got exit status %d and %q", code, terminal.Output())
	}
	if result := testbed.Run(t, t.TempDir(), "paper-1d-a", "--method", "pdhg", "--max-iter", "3"); result.Code != 3 || !strings.Contains(result.Stdout, "iteration-limit") {
		t.Errorf("without a terminal: %+v", result)
	}
	refused := testbed.Dashboard(t, t.TempDir(), "paper-1d-a", "--set", "kernel.sigam=1")
	refused.See("kernel.sigma")
	if code := refused.Wait(); code != 2 || bytes.ContainsRune(refused.Output(), '\x1b') {
		t.Errorf("bad input gave exit status %d and %q", code, refused.Output())
	}
}

func TestDashboardSignalsRestoreTheTerminal(t *testing.T) {
	t.Parallel()
	for signal, want := range map[syscall.Signal]int{syscall.SIGINT: 130, syscall.SIGTERM: 130, syscall.SIGHUP: 0, syscall.SIGQUIT: 2} {
		terminal := testbed.Dashboard(t, t.TempDir(), unending("paper-1d-a", "--mouse")...)
		terminal.See("solving")
		terminal.Type(" ") // so that it ends after a hang-up even if it has come to be recorded
		if terminal.See("paused"); !terminal.MouseOn() {
			t.Error("the mouse was asked for, and is off")
		}
		terminal.Process().Signal(signal)
		if code := terminal.Wait(); code != want {
			t.Errorf("%v gave exit status %d, want %d", signal, code, want)
		}
		terminal.CheckRestored()
	}
}

func TestDashboardEndsWhenItsConnectionDrops(t *testing.T) {
	t.Parallel()
	for name, attributes := range map[string]*syscall.SysProcAttr{"with SIGHUP": nil, "without a signal": {Setsid: true}} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			cmd := testbed.Command(t, dir, unending("paper-1d-a", "--out", "run")...)
			cmd.SysProcAttr = attributes
			terminal := testbed.NewTerminal(t, 80, 24).Start(cmd)
			terminal.See("solving")
			terminal.Type(" ")
			terminal.See("paused")
			terminal.HangUp()
			terminal.Wait()
			if summary, err := run.ReadSummary(filepath.Join(dir, "run")); err != nil || summary.Status != "interrupted" {
				t.Errorf("the paused solve was not saved: %+v, %v", summary, err)
			}
		})
	}
}

func iterationOf(dir string) int {
	info, _ := run.Inspect(dir)
	return info.Iteration
}

func TestDashboardOnAStalledTerminal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "run")
	terminal := testbed.Dashboard(t, dir, unending("paper-1d-a", "--out", out)...)
	terminal.See("solving")
	terminal.Stall()
	go terminal.TTY.Write(make([]byte, 1<<20)) // fills what the system buffers
	for range 2 {
		before := iterationOf(out)
		testbed.Eventually(t, "the solve to go on", func() bool { return iterationOf(out) > before })
	}
	terminal.Process().Signal(syscall.SIGTERM)
	testbed.Eventually(t, "the run to be saved", func() bool {
		summary, err := run.ReadSummary(out)
		return err == nil && summary.Status == "interrupted"
	})
	terminal.HangUp()
	terminal.Wait()
}

func TestDashboardDetachAttachStop(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := testbed.Dashboard(t, dir, unending("paper-1d-a", "--time-limit", "5m")...)
	first.See("solving")
	first.Type("d")
	if first.See("mfgtop attach"); first.Wait() != 0 {
		t.Fatalf("detaching failed:\n%s", first.Screen())
	}
	first.CheckRestored()
	runs := run.List(filepath.Join(dir, "state", "mfgtop", "runs"))
	if len(runs) != 1 {
		t.Fatalf("there are %d runs", len(runs))
	}
	t.Cleanup(func() { run.RequestStop(runs[0].Dir) })

	watcher := testbed.Dashboard(t, dir, "attach")
	watcher.See("attached", "solving", "objective")
	quitDashboard(t, watcher)

	picker := testbed.Dashboard(t, dir)
	picker.See("recent runs", "solving")
	picker.Type("\x1b[F\r")
	picker.See("attached", "solving")
	picker.Type("cy")
	picker.See("interrupted")
	quitDashboard(t, picker)
}

func TestDashboardOfASweep(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if result := testbed.Run(t, dir, "sweep", "paper-1d-a", "--vary", "kernel.sigma=0.2,0.8", "--out", "study"); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	terminal := testbed.Dashboard(t, dir, "attach", "study")
	terminal.See("2 converged", "sigma", "1 of 2 runs")
	terminal.Type("+")
	terminal.See("room for 5")
	terminal.Type("j+")
	terminal.See("room for 4")
	terminal.Type("6")
	terminal.See("sigma 0.2", "sigma 0.8", "pinned")
	terminal.Type("\x1b")
	terminal.See("2 of 2 runs")
	terminal.Type("\r")
	terminal.See("attached", "converged", "density", "0.8")
	quitDashboard(t, terminal)
}

func TestDashboardThroughSSH(t *testing.T) {
	t.Parallel()
	server, dir := testbed.SSH(t), t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "mine.toml"), []byte(testbed.Run(t, dir, "presets", "paper-1d-a").Stdout), 0o666); err != nil {
		t.Fatal(err)
	}
	remote := "cd " + testbed.Quote(dir) + " && XDG_STATE_HOME=$PWD exec " + testbed.Quote(testbed.Binary(t))
	terminal := testbed.NewTerminal(t, 80, 24).Start(server.Command(true, remote))
	terminal.See("mine.toml")
	terminal.Type("/mine\r")
	terminal.See("converged", "density")
	terminal.Type("e0.8\r")
	terminal.See("converged", "(was 0.2)")
	terminal.Resize(160, 48)
	terminal.See("basis functions")
	quitDashboard(t, terminal)
}
