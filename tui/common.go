package tui

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// common is what the dashboard shares with all its sub-models: the window, the
// line of messages, and the way to start work.
type common struct {
	ctx           context.Context
	theme         *theme.Theme
	width, height int
	// flash stays until the next key.
	flash message
	// commands go to Bubble Tea at the end of the present Update.
	commands []tea.Cmd
	// fault is a panic, kept to be reported once the terminal is restored.
	fault error
}

// A message is a line for the user.
type message struct {
	text string
	bad  bool
}

func (c *common) say(text string) { c.flash = message{text: text} }

// complain shows an error, if there is one.
func (c *common) complain(err error) {
	if err != nil {
		c.flash = message{text: strings.TrimSpace(err.Error()), bad: true}
	}
}

func (c *common) start(cmd tea.Cmd) { c.commands = append(c.commands, cmd) }

// An outcome is the result of a background task: a change to a sub-model, which
// Update makes.
type outcome func()

// inBackground runs a task on another goroutine, so that keys do not wait for it.
func (c *common) inBackground(task func() outcome) {
	c.start(func() (msg tea.Msg) {
		defer func() {
			if r := recover(); r != nil {
				fault := panicError(r)
				msg = outcome(func() { c.fault = fault })
			}
		}()
		return task()
	})
}

// after sends a message once some time has passed, or sooner if wake closes.
func (c *common) after(wait time.Duration, wake <-chan struct{}, msg tea.Msg) {
	c.start(func() tea.Msg {
		select {
		case <-time.After(wait):
		case <-wake:
		case <-c.ctx.Done():
			return nil
		}
		return msg
	})
}

func panicError(r any) error { return fmt.Errorf("the dashboard failed: %v\n\n%s", r, debug.Stack()) }
