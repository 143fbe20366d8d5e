package e2e

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func TestSolveSurvivesADroppedSSHConnection(t *testing.T) {
	d := newWorkdir(t)
	server := testbed.SSH(t)
	connect := func(line string) *testbed.Terminal {
		// The shell stays between sshd and mfgtop, as a user's would.
		remote := fmt.Sprintf("cd %s && XDG_STATE_HOME=%s MFGTOP_SIMD=%s %s %s; exit",
			testbed.Quote(d.dir), testbed.Quote(d.path("state")), vec.Level(), testbed.Quote(testbed.Binary(t)), line)
		return testbed.NewTerminal(t, 80, 24).Start(server.Command(true, remote))
	}
	// The solve must outlast the first connection, so one that was too quick
	// for that is tried again at twice the length.
	for limit := 100_000; ; limit *= 2 {
		solve, dir := fmt.Sprint(endless, " --max-iter ", limit), fmt.Sprint("run", limit)
		first := connect(solve + " --out " + dir)
		first.See("objective", "residual")
		d.check(first.Process().Kill())
		first.Wait()
		if !d.info(dir).Live() {
			continue
		}
		pid := d.info(dir).PID
		_, unbroken := d.start("solve " + solve + " --out unbroken")

		second := connect("attach " + dir)
		second.See("objective", "iteration-limit")
		second.Type("q")
		if code := second.Wait(); code != 0 {
			t.Errorf("attach exits with %d", code)
		}
		d.expect(unbroken(), 3)
		d.awaitFile(dir + "/summary.json")
		d.sameBits(dir, "unbroken")
		testbed.Eventually(t, "the solver to exit", func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", fmt.Sprint(pid)).Output()
			return len(state) == 0 || strings.Contains(string(state), "Z")
		})
		return
	}
}

func (d workdir) dashboard(line string) *testbed.Terminal {
	return testbed.Dashboard(d.T, d.dir, strings.Fields(line)...)
}

func TestPausedDashboardSavesAndExitsOnHangUp(t *testing.T) {
	d := newWorkdir(t)
	terminal := d.dashboard(endless + " --out out")
	terminal.See("solving")
	terminal.Type(" ")
	terminal.See("paused")
	terminal.HangUp()
	terminal.Wait()
	d.continuesExactly("out")
}

func TestKeyDLeavesTheSolveRunning(t *testing.T) {
	d := newWorkdir(t)
	terminal := d.dashboard(endless)
	terminal.See("solving")
	terminal.Type("d")
	if code := terminal.Wait(); code != 0 {
		t.Fatalf("exit %d:\n%s", code, terminal.Screen())
	}
	terminal.See("mfgtop attach")
	terminal.HangUp()
	runs := d.listed()
	if len(runs) != 1 {
		t.Fatalf("listed %+v", runs)
	}
	d.advances(runs[0].Dir)
	d.run("stop "+runs[0].Name, 0)
	d.continuesExactly(runs[0].Dir)
}
