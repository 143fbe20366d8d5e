package tui

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/term"

	"github.com/mfgtop/mfgtop/internal/ui/launch"
)

// stallLimit is how long a terminal that takes no output may hold up an end
// that the user did not ask for.
const stallLimit = 2 * time.Second

// runProgram runs the dashboard on a terminal, and restores that however it ends.
func runProgram(ctx context.Context, d *dashboard, options Options, report func(stalled bool)) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	fail := func(err error) {
		if errors.Is(err, io.EOF) || errors.Is(err, syscall.EIO) {
			err = launch.ErrHungUp
		}
		end(err)
	}

	input := options.Input
	if f, ok := input.(*os.File); ok && term.IsTerminal(f.Fd()) {
		cooked, err := term.MakeRaw(f.Fd())
		if err != nil {
			return err
		}
		defer term.Restore(f.Fd(), cooked)
		input = keyboard{f, fail}
	}
	screen := openDisplay(options.Output, options.Mouse, fail)
	defer func() {
		screen.close()
		select {
		case <-screen.done:
		case <-ctx.Done():
			select {
			case <-screen.done:
			case <-time.After(stallLimit):
			}
		}
	}()

	resized := make(chan os.Signal, 1)
	signal.Notify(resized, syscall.SIGWINCH)
	defer signal.Stop(resized)
	size := windowSize(options.Output)
	d.width, d.height = size.Width, size.Height

	program := tea.NewProgram(&displayed{dashboard: d, display: screen, report: report},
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
	display *display
	redraws int
	stalled bool // as report was last told
	report  func(stalled bool)
}

func (m *displayed) Init() tea.Cmd {
	defer m.show()
	return m.dashboard.Init()
}

func (m *displayed) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	defer m.show()
	// A window that was resized and is back at its size has lost text too.
	if _, resized := msg.(tea.WindowSizeMsg); resized || msg == tea.ClearScreen() {
		m.redraws++
	}
	// Frames that no one can see would only take time from the solver.
	_, ticked := msg.(tick)
	behind := m.display.behind()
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

func (m *displayed) show() { m.display.show(windowFrame{m.View(), m.width, m.height, m.redraws}) }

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

// A keyboard notices that its terminal has hung up. No signal need tell of
// that, and Bubble Tea takes the end of input for a user who types nothing.
type keyboard struct {
	*os.File
	fail func(error)
}

func (k keyboard) Read(p []byte) (int, error) {
	n, err := k.File.Read(p)
	if err != nil {
		k.fail(err)
		return n, io.EOF
	}
	return n, nil
}
