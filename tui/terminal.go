package tui

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/charmbracelet/x/term"

	"github.com/mfgtop/mfgtop/internal/ui/launch"
)

// stallLimit is how long a terminal that takes no output may hold up an end
// that the user did not ask for.
const stallLimit = 2 * time.Second

// A terminal is the user's, while the dashboard has it.
type terminal struct {
	ctx     context.Context
	options Options
	fail    func(error)
	loan    *launch.Loan
	// tty is the input, if that is a terminal, and cooked is its mode as it was.
	tty    *os.File
	cooked *term.State
	// display is nil while the terminal is not taken.
	display *display
}

func (t *terminal) take() (err error) {
	if t.tty != nil {
		if t.cooked, err = term.MakeRaw(t.tty.Fd()); err != nil {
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
	if t.display = nil; t.tty != nil {
		term.Restore(t.tty.Fd(), t.cooked)
	}
}

// A handover is a message that asks for a program to be run on the terminal.
type handover struct {
	program *exec.Cmd
	ended   func(error)
}

// A borrower is a program on the dashboard's terminal. As a tea.ExecCommand, it
// runs while Bubble Tea reads no keys.
type borrower struct {
	*terminal
	program *exec.Cmd
}

func (borrower) SetStdin(io.Reader)  {}
func (borrower) SetStdout(io.Writer) {}
func (borrower) SetStderr(io.Writer) {}

func (b borrower) Run() error {
	if b.tty == nil {
		return errors.New("the dashboard's input is not a terminal")
	}
	b.loan.Begin()
	defer b.loan.End()
	b.release()
	b.program.Stdin, b.program.Stdout, b.program.Stderr = b.tty, b.options.Output, b.options.Output
	err := b.program.Run()
	term.Restore(b.tty.Fd(), b.cooked) // which a program that was killed has not done
	if err := b.take(); err != nil {
		b.fail(err)
	}
	return err
}
