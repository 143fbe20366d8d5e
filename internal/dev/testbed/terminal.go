package testbed

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// Terminal is a pseudo-terminal with an emulator at its far end. It answers no
// query.
type Terminal struct {
	t testing.TB
	// TTY is the end that a program uses.
	TTY    *os.File
	master *os.File
	cooked *term.State
	cmd    *exec.Cmd
	ended  chan struct{}

	// flow is held while the terminal takes no output.
	flow sync.Mutex

	mu       sync.Mutex
	emulator *vt.Emulator
	output   []byte
	// emulated is how much of the output the emulator has seen. It catches up
	// when the screen is asked for, so a terminal that nobody looks at is cheap.
	emulated int
	modes    map[ansi.Mode]bool
}

// NewTerminal opens a terminal for the length of the test. A size of 0×0 leaves
// it unsized, with a screen of 80×24.
func NewTerminal(t testing.TB, width, height int) *Terminal {
	t.Helper()
	master, tty, err := pty.Open()
	if err != nil {
		t.Skipf("cannot open a pseudo-terminal: %v", err)
	}
	m := &Terminal{t: t, TTY: tty, emulator: vt.NewEmulator(80, 24), modes: map[ansi.Mode]bool{}}
	m.emulator.SetCallbacks(vt.Callbacks{
		EnableMode:  func(mode ansi.Mode) { m.modes[mode] = true },
		DisableMode: func(mode ansi.Mode) { m.modes[mode] = false },
	})
	if width > 0 {
		m.Resize(width, height)
	}
	if m.cooked, err = term.GetState(tty.Fd()); err != nil {
		t.Fatal(err)
	}
	m.master = pollable(t, master)
	go io.Copy(io.Discard, m.emulator) // its answers
	go m.receive()
	t.Cleanup(func() {
		m.master.Close()
		tty.Close()
		m.emulator.InputPipe().(io.Closer).Close()
	})
	return m
}

// pollable returns the file in a form that Close interrupts a Read of.
func pollable(t testing.TB, f *os.File) *os.File {
	defer f.Close()
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	syscall.SetNonblock(fd, true)
	return os.NewFile(uintptr(fd), f.Name())
}

func (m *Terminal) receive() {
	buffer := make([]byte, 1<<16)
	for {
		n, err := m.master.Read(buffer)
		m.flow.Lock()
		m.mu.Lock()
		m.output = append(m.output, buffer[:n]...)
		m.mu.Unlock()
		m.flow.Unlock()
		if err != nil {
			return
		}
	}
}

// Start runs a command with the terminal as its controlling one. The command
// sees a UTF-8 terminal of 256 colours, and then the variables in env.
func (m *Terminal) Start(cmd *exec.Cmd, env ...string) *Terminal {
	m.t.Helper()
	cmd.Env = slices.Concat(cmd.Environ(), []string{
		"TERM=xterm-256color", "LC_ALL=C.UTF-8", "CI=", "COLORTERM=", "COLORFGBG=", "NO_COLOR=", "TMUX=", "COLUMNS=", "LINES=",
	}, env)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = m.TTY, m.TTY, m.TTY
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	}
	if err := cmd.Start(); err != nil {
		m.t.Fatal(err)
	}
	m.cmd, m.ended = cmd, make(chan struct{})
	go func() {
		cmd.Wait()
		close(m.ended)
	}()
	m.t.Cleanup(func() {
		cmd.Process.Kill()
		m.master.Close()
		<-m.ended
	})
	return m
}

// Dashboard runs mfgtop in dir on a new terminal of 80×24.
func Dashboard(t testing.TB, dir string, args ...string) *Terminal {
	t.Helper()
	return NewTerminal(t, 80, 24).Start(Command(t, dir, args...))
}

// Process is the one that Start started.
func (m *Terminal) Process() *os.Process { return m.cmd.Process }

// Type sends keys, all at once.
func (m *Terminal) Type(keys string) {
	m.t.Helper()
	if _, err := m.master.WriteString(keys); err != nil {
		m.t.Fatal(err)
	}
}

// Resize changes the size of the window.
func (m *Terminal) Resize(width, height int) {
	m.t.Helper()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp()
	m.emulator.Resize(width, height)
	if err := pty.Setsize(m.TTY, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}); err != nil {
		m.t.Fatal(err)
	}
}

// Stall takes no more output, as a slow link would, until resume is called.
func (m *Terminal) Stall() (resume func()) {
	m.flow.Lock()
	resume = sync.OnceFunc(m.flow.Unlock)
	m.t.Cleanup(resume)
	return resume
}

// HangUp closes the terminal, as a dropped connection does.
func (m *Terminal) HangUp() { m.master.Close() }

func (m *Terminal) catchUp() {
	m.emulator.Write(m.output[m.emulated:])
	m.emulated = len(m.output)
}

// Screen is the text that the terminal shows.
func (m *Terminal) Screen() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp()
	return m.emulator.String()
}

// Output is every byte that the terminal has received. It must not be changed.
func (m *Terminal) Output() []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clip(m.output)
}

// Await waits for a screen that meets a condition, and returns it.
func (m *Terminal) Await(what string, condition func(screen string) bool) string {
	m.t.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(10 * time.Millisecond) {
		screen := m.Screen()
		if condition(screen) {
			return screen
		}
		if time.Now().After(deadline) {
			m.t.Fatalf("gave up waiting for %s on this screen:\n%s", what, screen)
		}
	}
}

// See waits for a screen that shows all of some texts, and returns it.
func (m *Terminal) See(texts ...string) string {
	m.t.Helper()
	return m.Await(strings.Join(texts, ", "), func(screen string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(screen, text) })
	})
}

// Wait waits for the process to end, and returns its exit status, which is -1
// after a fatal signal.
func (m *Terminal) Wait() int {
	m.t.Helper()
	select {
	case <-m.ended:
	case <-time.After(Patience):
		m.t.Fatalf("the process did not end. Its screen:\n%s", m.Screen())
	}
	return m.cmd.ProcessState.ExitCode()
}

// Drain waits until all that was written so far has arrived.
func (m *Terminal) Drain() {
	m.t.Helper()
	const marker = "\x1b[0;0;0m" // which changes nothing
	from := len(m.Output())
	if _, err := m.TTY.WriteString(marker); err != nil {
		return // some systems close a terminal when its process ends
	}
	Eventually(m.t, "the terminal's output", func() bool { return bytes.Contains(m.Output()[from:], []byte(marker)) })
}

// MouseOn reports whether the terminal was asked to report the mouse.
func (m *Terminal) MouseOn() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp()
	return m.modes[ansi.ModeMouseNormal] || m.modes[ansi.ModeMouseButtonEvent] || m.modes[ansi.ModeMouseAnyEvent]
}

// CheckRestored fails the test unless the terminal is as it was at first.
func (m *Terminal) CheckRestored() {
	m.t.Helper()
	m.Drain()
	mouse := m.MouseOn()
	state, err := term.GetState(m.TTY.Fd())
	m.mu.Lock()
	defer m.mu.Unlock()
	for fault, found := range map[string]bool{
		"on the alternate screen": m.emulator.IsAltScreen(),
		"without a cursor":        m.emulator.CursorHidden(),
		"in mouse mode":           mouse,
		"in bracketed paste mode": m.modes[ansi.ModeBracketedPaste],
		"in raw mode":             err == nil && *state != *m.cooked,
	} {
		if found {
			m.t.Errorf("the terminal is left %s", fault)
		}
	}
}
