package tui

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/solver"
)

// status is the word for how the solve stands.
func (d *dashboard) status() string {
	s, snapshot := d.solve, d.current()
	switch {
	case s.ending == statusDetaching:
		return statusDetaching
	case d.editor.pending():
		return statusPreparing
	case s.state.Died && s.state.Finished:
		return statusDied
	case s.state.Died:
		return statusSilent
	case snapshot != nil && snapshot.Status != solver.Solving:
		return string(snapshot.Status)
	case s.state.Finished && (s.snapshot == nil || s.snapshot.Status == solver.Solving):
		if s.ending != "" {
			return string(solver.Interrupted)
		}
		return statusFailed
	case s.ending != "":
		return s.ending
	case s.state.Paused:
		return statusPaused
	case snapshot == nil:
		return statusPreparing
	}
	return string(solver.Solving)
}

func (d *dashboard) header(width int) string {
	const gap = "  "
	t := d.theme
	logo := " " + t.Accent.Bold(true).Render("mfgtop") + gap
	switch {
	case d.table != nil && d.screen != pickerScreen && (d.screen == sweepScreen || d.solve == nil):
		return t.Clip(logo+t.Strong.Render(t.Clip(t.Text(d.table.Name), width/3))+gap+t.Text(d.table.Tally()), width)
	case d.solve == nil:
		return t.Clip(logo+t.Muted.Render("mean-field games, solved while you watch"), width)
	}
	status := d.status()
	parts := []string{t.Muted.Render(t.Text(d.solve.problem.Solver.Method)), badge(t, status)}
	if s := d.current(); s != nil {
		parts = append(parts, t.Muted.Render("iter ")+count(s.Iteration), duration(s.Seconds+d.solve.unreported()))
		if speed := rate(s); !math.IsNaN(speed) {
			parts = append(parts, t.Muted.Render(rateLabel(speed)))
		}
		if outlook := d.outlook(s); status == string(solver.Solving) && outlook != "" {
			parts = append(parts, outlook)
		}
	}
	// The name gives way down to a few letters; then the rate, then the rest.
	const shortName = 10
	name := t.Text(d.solve.name)
	room := func() int { return width - lipgloss.Width(logo+gap+strings.Join(parts, gap)) }
	if len(parts) == 6 && room() < min(lipgloss.Width(name), shortName) {
		parts = append(parts[:4], parts[5])
	}
	return t.Clip(logo+t.Strong.Render(t.Clip(name, max(room(), shortName)))+gap+strings.Join(parts, gap), width)
}

// outlook tells of the time left, by the trend or by a limit that comes sooner.
// It is empty if there is neither.
func (d *dashboard) outlook(s *solver.Snapshot) string {
	limit := math.Inf(1)
	if limits := d.plan.Limits; !d.solve.state.Attached {
		if limits.TimeLimit > 0 {
			limit = limits.TimeLimit.Seconds() - s.Seconds
		}
		if speed := rate(s); limits.MaxIterations > 0 && speed > 0 {
			limit = min(limit, float64(limits.MaxIterations-s.Iteration)/speed)
		}
	}
	if left := timeLeft(s, d.solve.problem.Solver.Tol); left < limit {
		return "~" + roughly(left) + " left"
	}
	if scalar.Finite(limit) {
		return "limit in " + roughly(limit)
	}
	return ""
}

func (d *dashboard) tabs() []string {
	t, tabs := d.theme, make([]string, len(views))
	margin := " "
	if d.width < 66 {
		margin = ""
	}
	for v, tab := range views {
		number := strconv.Itoa(v + 1)
		switch {
		case view(v) == d.angle.view:
			tabs[v] = t.Selected.Render(" " + number + " " + tab.name + " ")
		case d.solve != nil:
			tabs[v] = " " + t.Accent.Render(number) + " " + t.Muted.Render(tab.name) + margin
		}
	}
	return tabs
}

// tabLine has the views, and after them what is special about the solve.
func (d *dashboard) tabLine(width int) string {
	t, tabs := d.theme, strings.Join(d.tabs(), "")
	var tags []string
	if s := d.solve; s != nil {
		if s.snapshot != nil && len(s.snapshot.Warnings) > 0 {
			tags = append(tags, t.Warn.Render("w: "+counted(len(s.snapshot.Warnings), "warning")))
		}
		switch {
		case s.state.Attached:
			tags = append(tags, t.Muted.Render("attached"))
		case s.state.Dir != "" && width >= 120:
			tags = append(tags, t.Muted.Render("recorded as "+t.Text(filepath.Base(s.state.Dir))))
		case s.state.Dir != "":
			tags = append(tags, t.Muted.Render("recorded"))
		}
	}
	if lipgloss.Width(tabs+strings.Join(tags, "  "))+2 > width {
		tags = tags[:min(len(tags), 1)]
	}
	return spread(t, tabs, strings.Join(tags, "  "), width-1)
}
