package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// A screen is what fills the window.
type screen int

const (
	pickerScreen screen = iota
	solveScreen
	sweepScreen
)

// dashboard is the root Bubble Tea model. It hands messages to sub-models, which
// own their state, and lays out what they draw. Update never waits for long:
// whatever reads files, builds a game or draws charts is done in the background.
type dashboard struct {
	*common
	screen screen
	keys   keyMap
	frame  string

	dialogs  *dialogs
	session  *session
	editor   *editor
	follower *follower
	viewer   *viewer
	picker   *picker
	table    *sweepTable
	pacer    *pacer
	painter  *painter
}

// newDashboard sets up the first screen, before the terminal is touched.
func newDashboard(ctx context.Context, h host, plan launch.Plan, look theme.Look) (*dashboard, error) {
	c := &common{ctx: ctx, theme: theme.New(look)}
	d := &dashboard{common: c, dialogs: &dialogs{common: c}, table: &sweepTable{common: c}, pacer: &pacer{common: c}}
	d.painter = &painter{common: c, pacer: d.pacer}
	d.session = &session{common: c, dialogs: d.dialogs, host: h, limits: plan.Limits, opened: d.enter}
	d.editor = &editor{session: d.session}
	d.follower = &follower{editor: d.editor}
	d.viewer = &viewer{session: d.session, Options: view.Options{Time: 1, Axes: [2]int{0, 1}}, views: view.Tabs}
	d.picker = &picker{session: d.session, adjust: plan.Adjust, leave: func() { d.screen = solveScreen }}
	d.keys = keyTable(d)

	switch {
	case plan.Game != nil:
		return d, d.session.begin(plan.Name, plan.Source, plan.Base, plan.Game)
	case plan.Watch != "" && sweep.Is(plan.Watch):
		d.screen = sweepScreen
		return d, d.table.open(plan.Watch)
	case plan.Watch != "":
		j, err := h.Attach(plan.Watch)
		if err == nil {
			d.session.watch(j)
		}
		return d, err
	}
	d.picker.entries = presetEntries()
	d.picker.reload()
	return d, nil
}

// Init draws the first frame and starts what runs by itself.
func (d *dashboard) Init() tea.Cmd {
	_, cmd := d.Update(outcome(func() {}))
	return cmd
}

// keyPatience is more than most charts take to draw. Waiting for them makes a
// key's whole effect appear at once.
const keyPatience = 15 * time.Millisecond

// Update handles a message, and leaves the frame for View.
func (d *dashboard) Update(msg tea.Msg) (next tea.Model, cmd tea.Cmd) {
	defer func() {
		if r := recover(); r != nil {
			d.fault = panicError(r)
		}
		next, cmd, d.commands = d, tea.Batch(d.commands...), nil
		if d.fault != nil {
			cmd = tea.Quit
		}
	}()
	patience, changed := keyPatience, true
	switch msg := msg.(type) {
	case tea.KeyMsg:
		d.typed(msg)
	case tea.MouseMsg:
		d.pointed(msg)
	case tea.WindowSizeMsg:
		d.width, d.height = max(msg.Width, 0), max(msg.Height, 0)
	case outcome:
		msg()
	case tick:
		due := d.pacer.due(msg, d.painter.inProgress != nil)
		patience, changed = 0, due && d.session.solve != nil && d.session.solve.refresh()
		if due && d.animated() {
			d.viewer.animate()
			changed = true
		}
	case painted:
		patience = 0
	default:
		return
	}
	if changed {
		d.painter.update(d.scene(), patience)
		frame := d.compose()
		d.pacer.spend(d.frame, frame)
		d.frame = frame
	}
	d.pacer.schedule(d.session.solve, d.animated())
	return
}

func (d *dashboard) animated() bool { return !d.viewer.playing.IsZero() && d.screen == solveScreen }

// View returns the frame.
func (d *dashboard) View() string { return d.frame }

// scene is what the charts should show, or the zero scene where there are none.
func (d *dashboard) scene() view.Scene {
	body := d.layout().charts
	s := view.Scene{Theme: d.theme, Width: body.Dx(), Height: body.Dy()}
	switch {
	case d.tooSmall() || d.screen == sweepScreen || d.screen == pickerScreen && d.picker.preview == nil:
		return view.Scene{}
	case d.screen == pickerScreen:
		s.View, s.Subject, s.Axes = &d.picker.preview.Preview, d.picker.preview.subject, [2]int{0, 1}
		return s
	}
	s.View, s.Options, s.Pins = d.viewer.views[d.viewer.tab], d.viewer.Options, d.viewer.pins
	if solve := d.session.solve; solve != nil {
		s.Subject, s.Earlier, s.Superseded = solve.Subject, solve.earlier, d.session.pending
		if solve.Snapshot == nil && solve.outgoing.Snapshot != nil {
			s.Subject, s.Earlier, s.Superseded = solve.outgoing, solve.outgoingEarlier, true
		}
	}
	return s
}

// current is the snapshot that the charts show, if it is of the present solve.
func (d *dashboard) current() *solver.Snapshot {
	if d.session.solve == nil || d.session.pending {
		return nil
	}
	if p := d.painter.shownFor(d.scene()); p != nil && d.screen == solveScreen && !p.scene.Superseded && p.scene.Given == d.session.solve.Given {
		return p.scene.Snapshot
	}
	return d.session.solve.Snapshot
}
