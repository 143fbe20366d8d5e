package tui

import (
	"context"
	"errors"
	"io"
	"os"
	"strconv"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/term"

	"github.com/mfgtop/mfgtop/internal/launch"
)

// stallLimit is how long a terminal that takes no output may hold up the end.
const stallLimit = 2 * time.Second

// runProgram runs the dashboard on a terminal, and tells the ways to end apart.
func runProgram(ctx context.Context, d *dashboard, options Options) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	input, restore := options.Input, func() {}
	if f, ok := input.(*os.File); ok && term.IsTerminal(f.Fd()) {
		input = keyboard{f, end}
		if state, err := term.GetState(f.Fd()); err == nil {
			restore = func() { term.Restore(f.Fd(), state) }
		}
	}
	var size tea.WindowSizeMsg
	if f, ok := options.Output.(*os.File); ok {
		size.Width, size.Height, _ = term.GetSize(f.Fd())
	}
	size = assumeSize(size)
	d.width, d.height = size.Width, size.Height

	settings := []tea.ProgramOption{
		tea.WithInput(input), tea.WithOutput(options.Output), tea.WithAltScreen(), tea.WithoutSignalHandler(),
		tea.WithFilter(func(_ tea.Model, msg tea.Msg) tea.Msg {
			if size, ok := msg.(tea.WindowSizeMsg); ok {
				return assumeSize(size)
			}
			return msg
		}),
	}
	if options.Mouse {
		settings = append(settings, tea.WithMouseCellMotion())
	}
	program, ended := tea.NewProgram(d, settings...), make(chan error, 1)
	go func() {
		_, err := program.Run()
		ended <- err
	}()

	var err error
	select {
	case err = <-ended:
	case <-ctx.Done():
		go program.Quit()
		select {
		case <-ended:
		case <-time.After(stallLimit):
			program.Kill()
			restore()
		}
	}
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, syscall.EIO):
		return launch.ErrHungUp
	case err == nil:
		return d.fault
	}
	return err
}

// assumeSize gives a size to a terminal that reports none.
func assumeSize(size tea.WindowSizeMsg) tea.WindowSizeMsg {
	from := func(variable string, otherwise int) int {
		if n, err := strconv.Atoi(os.Getenv(variable)); err == nil && n > 0 {
			return n
		}
		return otherwise
	}
	if size.Width <= 0 || size.Height <= 0 {
		return tea.WindowSizeMsg{Width: from("COLUMNS", 80), Height: from("LINES", 24)}
	}
	return size
}

// A keyboard notices that its terminal has hung up. No signal need tell of
// that, and Bubble Tea takes the end of input for a user who types nothing.
type keyboard struct {
	*os.File
	hangUp context.CancelCauseFunc
}

func (k keyboard) Read(p []byte) (int, error) {
	n, err := k.File.Read(p)
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.EIO) {
		k.hangUp(launch.ErrHungUp)
		return n, io.EOF
	}
	return n, err
}
