package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"image/gif"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/presets"
)

func TestFromASaveToAFigureInTmux(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	source, err := presets.Source("paper-1d-a")
	before, after, found := strings.Cut(string(source), "\nmu = 0.5")
	if err != nil || !found {
		t.Fatalf("the preset has no mu = 0.5 (%v)", err)
	}
	save := func(name, mu string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(before+"\nmu = "+mu+after), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	save("mine.toml", "0.5")
	tmux := testbed.InTmux(t, dir, "mine.toml")
	tmux.See("converged")

	save("mine.toml", "oops")
	if screen := tmux.See(fmt.Sprintf("mine.toml:%d: ", strings.Count(before, "\n")+2)); !strings.Contains(screen, "converged") {
		t.Errorf("the last good solve is gone:\n%s", screen)
	}

	save("new", "1.5")
	if err := os.Rename(filepath.Join(dir, "new"), filepath.Join(dir, "mine.toml")); err != nil {
		t.Fatal(err)
	}
	saved := time.Now()
	tmux.See("0.8838")
	t.Logf("solved %v after the save", time.Since(saved))

	tmux.Press("o", "Enter")
	tmux.See("Wrote paper-1d-a-overview.png")
	data, err := os.ReadFile(filepath.Join(dir, "paper-1d-a-overview.png"))
	if _, decoding := png.Decode(bytes.NewReader(data)); errors.Join(err, decoding) != nil {
		t.Error(errors.Join(err, decoding))
	}

	tmux.Press("o", "film.gif", "Enter")
	tmux.See("Wrote film.gif")
	data, _ = os.ReadFile(filepath.Join(dir, "film.gif"))
	if film, err := gif.DecodeAll(bytes.NewReader(data)); err != nil || len(film.Image) < 2 {
		t.Errorf("the film does not move (%v)", err)
	}
}

func TestTheEditorBorrowsTheTerminal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// It outlives an interrupt, as editors do, and sets a key to a line that is typed.
	const script = `trap 'echo interrupt' INT
echo "editing $2"
until read value; do :; done
sed "s/^$1 = [0-9.]*/$1 = $value/" "$2" > new && mv new "$2"
`
	if err := os.WriteFile(filepath.Join(dir, "my editor"), []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	terminal := testbed.NewTerminal(t, 80, 24).Start(testbed.Command(t, dir, "paper-1d-a"), `VISUAL=sh "my editor" mu`, "EDITOR=false")
	terminal.See("converged")
	terminal.Type("Eit's $mine\r")
	terminal.See("editing ./it's $mine.toml")
	terminal.Type("\x03")
	terminal.See("interrupt")
	terminal.Type("1.5\r")
	terminal.See("converged", "0.8838")
	quitDashboard(t, terminal)
}

func TestTheEditorsKeysLeaveTheDashboardAlone(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// After a line it stops its whole process group, as nano does to suspend itself.
	const script = `ulimit -c 0
trap 'echo continued' CONT
echo editing
until read line; do :; done
kill -STOP 0
echo editing again
while :; do read line; done
`
	if err := os.WriteFile(filepath.Join(dir, "editor"), []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	terminal := testbed.NewTerminal(t, 80, 24).Start(testbed.Command(t, dir, "paper-1d-a"), "VISUAL=sh editor")
	terminal.See("converged")
	terminal.Type("E\r")
	terminal.See("editing")
	terminal.Type("\x1a") // ctrl+z
	terminal.See("continued")
	terminal.Type("\r")
	terminal.See("editing again")
	terminal.Type("\x1c") // ctrl+\
	terminal.See("converged", "signal: quit")
	quitDashboard(t, terminal)
}

func TestAMissingEditorIsNamed(t *testing.T) {
	t.Parallel()
	terminal := testbed.NewTerminal(t, 80, 24).Start(testbed.Command(t, t.TempDir(), "paper-1d-a"), "VISUAL=", "EDITOR=./absent")
	terminal.See("converged")
	terminal.Type("E\r")
	terminal.See(`there is no editor "./absent"`)
	quitDashboard(t, terminal)
}

func TestAnArrowInPiecesAndALoneEscape(t *testing.T) {
	t.Parallel()
	terminal := testbed.Dashboard(t, t.TempDir(), "paper-1d-a")
	terminal.See("converged")
	terminal.Type("s")
	terminal.See("save as")
	terminal.Type("ab\x1b[")
	time.Sleep(50 * time.Millisecond)
	terminal.Type("D-")
	terminal.See("save as a-b")
	terminal.Type("\x1b")
	terminal.Await("the prompt to close", func(screen string) bool { return !strings.Contains(screen, "save as") })
	quitDashboard(t, terminal)
}
