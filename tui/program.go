package tui

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/term"

	"github.com/mfgtop/mfgtop/internal/ui/launch"
)

// runProgram runs the dashboard on a terminal, and restores that however it ends.
func runProgram(ctx context.Context, d *dashboard, options Options, plan launch.Plan) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	fail := func(err error) {
		if errors.Is(err, io.EOF) || errors.Is(err, syscall.EIO) {
			err = launch.ErrHungUp
		}
		end(err)
	}

	screen, input := &terminal{ctx: ctx, options: options, fail: fail}, options.Input
	if f, ok := input.(*os.File); ok && term.IsTerminal(f.Fd()) {
		screen.tty, input = f, newKeyboard(f, fail)
	}
	if err := screen.take(); err != nil {
		return err
	}
	defer screen.release()

	resized := make(chan os.Signal, 1)
	signal.Notify(resized, syscall.SIGWINCH)
	defer signal.Stop(resized)
	size := windowSize(options.Output)
	d.width, d.height = size.Width, size.Height

	program := tea.NewProgram(&displayed{dashboard: d, terminal: screen, report: plan.Stalled},
		tea.WithInput(input), tea.WithOutput(options.Output), tea.WithoutRenderer(), tea.WithoutSignalHandler())
	go func() {
		for {
			select {
			case <-resized:
				program.Send(windowSize(options.Output))
			case <-ctx.Done():
				program.Quit()
				return
			}
		}
	}()
	_, err := program.Run()
	return cmp.Or(d.fault, context.Cause(ctx), err)
}

// displayed is a dashboard whose frames go to a display.
type displayed struct {
	*dashboard
	terminal *terminal
	redraws  int
	stalled  bool // as report was last told
	report   func(stalled bool)
}

func (m *displayed) Init() tea.Cmd {
	defer m.show()
	return m.dashboard.Init()
}

func (m *displayed) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if m.terminal.display == nil { // it could not be taken back, and the program is ending
		return m, nil
	}
	if h, ok := msg.(handover); ok {
		return m, tea.Exec(execCommand{m.terminal, h.program}, func(err error) tea.Msg { return outcome(func() { h.ended(err) }) })
	}
	defer m.show()
	// A window that was resized and is back at its size has lost text too.
	if _, resized := msg.(tea.WindowSizeMsg); resized || msg == tea.ClearScreen() {
		m.redraws++
	}
	// Frames that no one can see would only take time from the solver.
	_, ticked := msg.(tick)
	behind := m.terminal.display.behind()
	if ticked && behind {
		m.pacer.rest(quietInterval / restPerWork)
	}
	if behind != m.stalled && (ticked || !behind) && m.report != nil {
		m.stalled = behind
		m.report(behind)
	}
	_, cmd := m.dashboard.Update(msg)
	return m, cmd
}

func (m *displayed) show() {
	m.terminal.display.show(windowFrame{m.View(), m.width, m.height, m.redraws})
}

// windowSize is that of a terminal, or a likely one if it reports none.
func windowSize(output io.Writer) tea.WindowSizeMsg {
	if f, ok := output.(*os.File); ok {
		if width, height, _ := term.GetSize(f.Fd()); width > 0 && height > 0 {
			return tea.WindowSizeMsg{Width: width, Height: height}
		}
	}
	from := func(variable string, otherwise int) int {
		if n, err := strconv.ParseUint(os.Getenv(variable), 10, 16); err == nil && n > 0 {
			return int(n)
		}
		return otherwise
	}
	return tea.WindowSizeMsg{Width: from("COLUMNS", 80), Height: from("LINES", 24)}
}

// stallLimit is how long a terminal that takes no output may hold up an end
// that the user did not ask for.
const stallLimit = 2 * time.Second

// A terminal is the user's, while the dashboard has it.
type terminal struct {
	ctx     context.Context
	options Options
	fail    func(error)
	// tty is the input, if that is a terminal, and cooked is its mode as it was.
	tty    *os.File
	cooked *term.State
	// display is nil while the terminal is not taken.
	display *display
}

func (t *terminal) take() (err error) {
	if t.tty != nil {
		t.cooked, err = term.MakeRaw(t.tty.Fd())
		if err != nil {
			return err
		}
	}
	t.display = openDisplay(t.options.Output, t.options.Mouse, t.fail)
	return nil
}

// release leaves the terminal as it was before take.
func (t *terminal) release() {
	if t.display == nil {
		return
	}
	t.display.close()
	select {
	case <-t.display.done:
	case <-t.ctx.Done():
		select {
		case <-t.display.done:
		case <-time.After(stallLimit):
		}
	}
	t.display = nil
	if t.tty != nil {
		term.Restore(t.tty.Fd(), t.cooked)
	}
}

// A handover is a message that asks for a program to be run on the terminal.
type handover struct {
	program *exec.Cmd
	ended   func(error)
}

// An execCommand runs another program on the dashboard's terminal. It is a
// tea.ExecCommand, so Bubble Tea reads no keys meanwhile.
type execCommand struct {
	*terminal
	program *exec.Cmd
}

func (execCommand) SetStdin(io.Reader)  {}
func (execCommand) SetStdout(io.Writer) {}
func (execCommand) SetStderr(io.Writer) {}

func (c execCommand) Run() error {
	if c.tty == nil {
		return errors.New("the dashboard's input is not a terminal")
	}
	c.release()
	c.program.Stdin, c.program.Stdout, c.program.Stderr = c.tty, c.options.Output, c.options.Output
	err := runInForeground(c.program, c.tty)
	term.Restore(c.tty.Fd(), c.cooked) // a program that was killed has not restored it
	if err := c.take(); err != nil {
		c.fail(err)
	}
	return err
}
