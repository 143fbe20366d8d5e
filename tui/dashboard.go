package tui

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

// A host starts and finds solves. It is a *job.Host.
type host interface {
	Start(game *model.Game, warm bool) (job.Job, error)
	Attach(dir string) (job.Job, error)
	Detach(job.Job) (dir string, err error)
	Recent() []run.Info
}

// A screen is what fills the window.
type screen int

const (
	pickerScreen screen = iota
	solveScreen
	sweepScreen
)

// dashboard is the Bubble Tea model. Update never waits for long: whatever
// reads files or builds a game is a command, and charts are paintings.
type dashboard struct {
	ctx  context.Context
	host host
	plan launch.Plan

	theme         *theme.Theme
	keys          []binding
	width, height int

	screen screen
	picker picker
	table  *sweepTable // nil unless a sweep is watched
	solve  *solve      // nil until one is started or attached to
	editor editor
	angle  angle
	pins   [maxPins]subject
	// playing is when the animation last moved; zero while there is none.
	playing time.Time

	// At most one of these takes the keys.
	dialog *dialog
	prompt *prompt
	// flash stays until the next key.
	flash message

	studio   studio
	painting *painting // in progress
	shown    *painting // the latest that is done
	pace     pace
	frame    string
	// fault is a panic, kept to be reported once the terminal is restored.
	fault error
}

// An outcome is the end of work in the background: a change to the dashboard
// that Update makes.
type outcome func() tea.Cmd

// inBackground does work off the path of the keys, and then its outcome on it.
func (d *dashboard) inBackground(work func() outcome) tea.Cmd {
	return func() (msg tea.Msg) {
		defer func() {
			if r := recover(); r != nil {
				fault := panicError(r)
				msg = outcome(func() tea.Cmd { d.fault = fault; return nil })
			}
		}()
		return work()
	}
}

// after has an outcome once some time has passed, or sooner if wake closes.
func (d *dashboard) after(wait time.Duration, wake <-chan struct{}, then outcome) tea.Cmd {
	return func() tea.Msg {
		select {
		case <-time.After(wait):
		case <-wake:
		case <-d.ctx.Done():
			return nil
		}
		return then
	}
}

func panicError(r any) error { return fmt.Errorf("the dashboard failed: %v\n\n%s", r, debug.Stack()) }

func newDashboard(ctx context.Context, h host, plan launch.Plan, look theme.Look) *dashboard {
	d := &dashboard{ctx: ctx, host: h, plan: plan, angle: angle{time: 1, axes: [2]int{0, 1}}}
	d.setLook(look)
	return d
}

func (d *dashboard) setLook(look theme.Look) {
	d.theme = theme.New(look)
	d.keys = keyTable(d.theme)
}

// open sets up the first screen, before the terminal is touched.
func (d *dashboard) open() error {
	switch plan := d.plan; {
	case plan.Game != nil:
		return d.begin(plan.Name, plan.Base, plan.Game)
	case plan.Watch != "" && sweep.Is(plan.Watch):
		table, err := sweep.Read(plan.Watch)
		d.screen, d.table = sweepScreen, &sweepTable{dir: plan.Watch}
		d.table.set(table)
		return err
	case plan.Watch != "":
		j, err := d.host.Attach(plan.Watch)
		if err == nil {
			d.watch(j)
		}
		return err
	}
	d.picker.entries = presetEntries()
	return nil
}

// Init draws the first frame and starts what runs by itself.
func (d *dashboard) Init() tea.Cmd {
	_, cmd := d.Update(outcome(func() tea.Cmd {
		switch d.screen {
		case pickerScreen:
			return d.showPicker()
		case sweepScreen:
			return d.pollSweep(time.Second)
		}
		return nil
	}))
	return cmd
}

// Update handles a message, and leaves the frame for View.
func (d *dashboard) Update(msg tea.Msg) (_ tea.Model, cmd tea.Cmd) {
	defer func() {
		if r := recover(); r != nil {
			d.fault = panicError(r)
		}
		if d.fault != nil {
			cmd = tea.Quit
		}
	}()
	// Most paintings take less than this. Waiting for them makes a key's whole
	// effect appear at once.
	patience := 15 * time.Millisecond
	switch msg := msg.(type) {
	case tea.KeyMsg:
		cmd = d.typed(msg)
	case tea.MouseMsg:
		cmd = d.pointed(msg)
	case tea.WindowSizeMsg:
		d.width, d.height = max(msg.Width, 0), max(msg.Height, 0)
	case outcome:
		cmd = msg()
	case tick:
		if !d.ticked(msg) {
			return d, d.schedule()
		}
		patience = 0
	case painted:
		patience = 0
	default:
		return d, nil
	}
	cmd = tea.Batch(cmd, d.repaint(patience))
	frame := d.compose()
	d.pace.spend(d.frame, frame, d.width, d.height)
	d.frame = frame
	return d, tea.Batch(cmd, d.schedule())
}

// View returns the frame.
func (d *dashboard) View() string { return d.frame }

// scene is what the charts should show, and false where there are none.
func (d *dashboard) scene() (scene, bool) {
	body := d.layout().charts
	s := scene{theme: d.theme, width: body.Dx(), height: body.Dy()}
	switch {
	case d.tooSmall() || d.screen == sweepScreen:
		return s, false
	case d.screen == pickerScreen:
		if s.preview = d.picker.preview; s.preview == nil {
			return s, false
		}
		s.subject, s.axes = s.preview.subject, [2]int{0, 1}
		return s, true
	}
	s.angle, s.pins = d.angle, d.pins
	if solve := d.solve; solve != nil {
		s.subject, s.past, s.superseded = solve.subject, solve.past, d.editor.pending()
		if solve.snapshot == nil && solve.outgoing.snapshot != nil {
			s.subject, s.past, s.superseded = solve.outgoing, solve.outgoingPast, true
		}
	}
	return s, true
}

// painted says that a painting is done.
type painted struct{}

// repaint brings the charts up to date, as far as that goes within patience.
// The command wakes the dashboard when the rest is done.
func (d *dashboard) repaint(patience time.Duration) (cmd tea.Cmd) {
	deadline := time.After(patience)
	for {
		if d.painting == nil {
			want, ok := d.scene()
			if !ok || d.shown != nil && d.shown.scene == want {
				return nil
			}
			p := d.studio.paint(want)
			d.painting, cmd = p, func() tea.Msg { <-p.done; return painted{} }
		}
		if !closed(d.painting.done) {
			select {
			case <-d.painting.done:
			case <-deadline:
				return cmd
			}
		}
		d.shown, d.painting = d.painting, nil
		d.pace.rest(d.shown.took)
		if d.shown.fault != nil {
			d.fault = d.shown.fault
			return nil
		}
	}
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// charts is the latest painting, if it may stand for the present scene.
func (d *dashboard) charts() *painting {
	if want, ok := d.scene(); ok && d.shown != nil && d.shown.scene.standsFor(want) {
		return d.shown
	}
	return nil
}

// A message is a line for the user.
type message struct {
	text string
	bad  bool
}

func (d *dashboard) say(format string, args ...any) tea.Cmd {
	d.flash = message{text: fmt.Sprintf(format, args...)}
	return nil
}

func (d *dashboard) complain(err error) tea.Cmd {
	d.flash = message{text: strings.TrimSpace(err.Error()), bad: true}
	return nil
}
