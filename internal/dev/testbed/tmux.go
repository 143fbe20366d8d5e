package testbed

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Tmux is a tmux server of the test's own, with one window of 80×24.
type Tmux struct {
	t           testing.TB
	dir, socket string
}

// InTmux runs mfgtop in dir, or skips the test where tmux is not installed.
func InTmux(t testing.TB, dir string, args ...string) *Tmux {
	t.Helper()
	if _, err := exec.LookPath("tmux"); err != nil {
		t.Skip("tmux is not installed")
	}
	place, err := os.MkdirTemp("", "tmux") // a socket's path must be short
	if err != nil {
		t.Fatal(err)
	}
	m := &Tmux{t, dir, filepath.Join(place, "socket")}
	t.Cleanup(func() {
		m.command("kill-server").Run()
		os.RemoveAll(place)
	})
	m.run(append([]string{"new-session", "-d", "-x", "80", "-y", "24", "env", Binary(t)}, args...)...)
	return m
}

func (m *Tmux) command(args ...string) *exec.Cmd {
	cmd := exec.Command("tmux", append([]string{"-u", "-f", os.DevNull, "-S", m.socket}, args...)...)
	cmd.Dir, cmd.Env = m.dir, append(Env(m.dir), "TMUX=", "LC_ALL=C.UTF-8")
	return cmd
}

func (m *Tmux) run(args ...string) string {
	m.t.Helper()
	output, err := m.command(args...).CombinedOutput()
	if err != nil {
		m.t.Fatalf("tmux %s: %v: %s", args[0], err, output)
	}
	return string(output)
}

// Press sends keys, by tmux's names for them.
func (m *Tmux) Press(keys ...string) { m.run(append([]string{"send-keys"}, keys...)...) }

// See waits for a screen that shows a text, and returns it.
func (m *Tmux) See(text string) (screen string) {
	m.t.Helper()
	defer func() {
		if !strings.Contains(screen, text) {
			m.t.Log("\n" + screen)
		}
	}()
	Eventually(m.t, text, func() bool {
		screen = m.run("capture-pane", "-p")
		return strings.Contains(screen, text)
	})
	return screen
}
