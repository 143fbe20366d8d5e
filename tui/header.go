package tui

import (
	"math"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// status is the word for how the solve stands, given the snapshot on the screen
// and whether a change is pending.
func (s *solve) status(snapshot *solver.Snapshot, pending bool) string {
	switch {
	case s.ending == format.Detaching:
		return format.Detaching
	case pending:
		return format.Preparing
	case s.state.Died && s.state.Finished:
		return format.Died
	case s.state.Died:
		return format.Silent
	case snapshot != nil && snapshot.Status != solver.Solving:
		return string(snapshot.Status)
	case s.state.Finished && (s.Snapshot == nil || s.Snapshot.Status == solver.Solving):
		if s.ending != "" {
			return string(solver.Interrupted)
		}
		return format.Failed
	case s.ending != "":
		return s.ending
	case s.state.Paused:
		return format.Paused
	case snapshot == nil:
		return format.Preparing
	}
	return string(solver.Solving)
}

func (d *dashboard) header(width int) string {
	const gap = "  "
	t, solve, s := d.theme, d.session.solve, d.current()
	logo := " " + t.Accent.Bold(true).Render("mfgtop") + gap
	switch {
	case d.table.dir != "" && d.screen != pickerScreen && (d.screen == sweepScreen || solve == nil):
		return t.Clip(logo+t.Strong.Render(t.Clip(t.Text(d.table.Name), width/3))+gap+t.Text(d.table.Tally()), width)
	case solve == nil:
		return t.Clip(logo+t.Muted.Render("mean-field games, solved while you watch"), width)
	}
	status := solve.status(s, d.session.pending)
	// Where a mesh leaves no choice of method, its size says more.
	label, noise := solve.Problem.Solver.Method, ""
	if cells := solve.Game.Cells(); cells > 0 && !hasOtherMethod(*solve.Problem, cells) {
		label = format.Cells(solve.Game)
	}
	if solve.Problem.Diffusion > 0 {
		noise = t.Muted.Render(t.Text(format.Diffusion(solve.Problem.Diffusion)))
	}
	if refined(s) {
		label = sizesLabel(s)
	}
	parts := []string{t.Muted.Render(t.Text(label)), format.Badge(t, status)}
	ratePart := -1
	if s != nil {
		if refined(s) && solve.Problem.Solver.Accuracy > 0 {
			fact := errorFact(s)
			parts = append(parts, t.Muted.Render(fact[0]+" ")+fact[1])
		}
		if off := meanCostError(s); off != "" {
			parts = append(parts, t.Muted.Render("cost ")+t.Text("±"+off))
		}
		parts = append(parts, t.Muted.Render("iter ")+format.Count(s.Iteration), format.Duration(s.Seconds+solve.unreported()))
		// The iterations of levels take ever longer, so their rate says little.
		if speed := rate(s); !math.IsNaN(speed) && !refined(s) {
			ratePart, parts = len(parts), append(parts, t.Muted.Render(format.Rate(speed)))
		}
		if forecast := solve.forecast(s, d.session.limits); status == string(solver.Solving) && forecast != "" {
			parts = append(parts, forecast)
		}
	}
	if discrete.Of(solve.Game).Planner { // never left out, as it changes what every figure means
		parts[0] = t.Special.Render("planner") + gap + parts[0]
	}
	if s != nil && s.SearchLimited { // beside the status, which it qualifies
		parts[1] += gap + t.Warn.Render("weak check")
	}
	// The name gives way down to a few letters; then the rate, then the rest.
	const shortName = 10
	name := t.Text(solve.Name)
	room := func() int { return width - lipgloss.Width(logo+gap+strings.Join(parts, gap)) }
	if ratePart >= 0 && room() < min(lipgloss.Width(name), shortName) {
		parts = slices.Delete(parts, ratePart, ratePart+1)
	}
	if noise != "" && room() >= lipgloss.Width(name+gap+noise) {
		parts = slices.Insert(parts, 0, noise)
	}
	return t.Clip(logo+t.Strong.Render(t.Clip(name, max(room(), shortName)))+gap+strings.Join(parts, gap), width)
}

// forecast tells of the time left, by the trend or by a limit that comes sooner.
// It is empty if there is neither.
func (s *solve) forecast(snapshot *solver.Snapshot, limits job.Config) string {
	limit := math.Inf(1)
	if !s.state.Attached {
		if limits.TimeLimit > 0 {
			limit = limits.TimeLimit.Seconds() - snapshot.Seconds
		}
		if speed := rate(snapshot); limits.MaxIterations > 0 && speed > 0 {
			limit = min(limit, float64(limits.MaxIterations-snapshot.Iteration)/speed)
		}
	}
	if left := timeLeft(snapshot, s.Problem.Solver.Tol); left < limit && !refined(snapshot) {
		return "~" + format.Roughly(left) + " left"
	}
	if scalar.Finite(limit) {
		return "limit in " + format.Roughly(limit)
	}
	return ""
}

func (v *viewer) tabs() []string {
	t, tabs := v.theme, make([]string, len(v.views))
	margin := " "
	if v.width < spacedTabsWidth {
		margin = ""
	}
	for i, tab := range v.views {
		number := strconv.Itoa(i + 1)
		switch {
		case i == v.tab:
			tabs[i] = t.Selected.Render(" " + number + " " + tab.Info().Name + " ")
		case v.solve != nil:
			tabs[i] = " " + t.Accent.Render(number) + " " + t.Muted.Render(tab.Info().Name) + margin
		}
	}
	return tabs
}

// tabLine has the views, and after them what is special about the solve.
func (v *viewer) tabLine(width int) string {
	t, tabs := v.theme, strings.Join(v.tabs(), "")
	var tags []string
	if s := v.solve; s != nil {
		switch {
		case s.Snapshot == nil:
		case len(s.Snapshot.Warnings) > 0:
			tags = append(tags, t.Warn.Render("w: "+format.Counted(len(s.Snapshot.Warnings), "warning")))
			if len(s.Snapshot.Notes) > 0 {
				tags = append(tags, t.Muted.Render(format.Counted(len(s.Snapshot.Notes), "note")))
			}
		case len(s.Snapshot.Notes) > 0:
			tags = append(tags, t.Muted.Render("w: "+format.Counted(len(s.Snapshot.Notes), "note")))
		}
		switch {
		case s.state.Attached:
			tags = append(tags, t.Muted.Render("attached"))
		case s.state.Dir != "" && width >= runNameWidth:
			tags = append(tags, t.Muted.Render("recorded as "+t.Text(filepath.Base(s.state.Dir))))
		case s.state.Dir != "":
			tags = append(tags, t.Muted.Render("recorded"))
		}
	}
	if lipgloss.Width(tabs+strings.Join(tags, "  "))+2 > width {
		tags = tags[:min(len(tags), 1)]
	}
	return block.Spread(t, tabs, strings.Join(tags, "  "), width-1)
}

// since is the part of a history from a time on.
func since(history []solver.Figures, seconds float64) []solver.Figures {
	return history[sort.Search(len(history), func(i int) bool { return history[i].Seconds >= seconds }):]
}

// rate is the iterations per second of the last few seconds, or NaN.
func rate(s *solver.Snapshot) float64 {
	const window = 5 // seconds
	var from solver.Figures
	if older := len(s.History) - len(since(s.History, s.Seconds-window)); older > 0 {
		from = s.History[older-1]
	}
	if r := float64(s.Iteration-from.Iteration) / (s.Seconds - from.Seconds); r > 0 && scalar.Finite(r) {
		return r
	}
	return math.NaN()
}

// timeLeft extends the trend of the later half of a solve until every figure
// that the method drives down is within the tolerance. It is NaN if one of them
// has no clear trend.
func timeLeft(s *solver.Snapshot, tolerance float64) float64 {
	figures := []func(solver.Figures) float64{
		func(f solver.Figures) float64 { return f.PrimalResidual },
		func(f solver.Figures) float64 { return f.DualResidual },
	}
	if !slices.ContainsFunc(engines.All, func(k engine.Kind) bool { return k.Method == s.Method && k.StopsOnResiduals }) {
		figures = append(figures, func(f solver.Figures) float64 { return f.Exploitability })
	}
	var left float64
	for _, read := range figures {
		left = max(left, timeToReach(since(s.History, s.Seconds/2), read, tolerance))
	}
	// Further ahead a trend says little, since a first-order method slows down as it goes.
	const reach = 4
	if !(left > 0 && left <= reach*s.Seconds) {
		return math.NaN()
	}
	return left
}

// timeToReach fits a line to the logarithm of a figure. It is 0 for a figure
// that is absent or has arrived.
func timeToReach(history []solver.Figures, read func(solver.Figures) float64, tolerance float64) float64 {
	const fewestPoints, leastFit = 4, 0.6 // with fewer points or a lower R², a line is no trend
	var seconds, logs []float64
	for _, f := range history {
		if v := read(f); v > 0 && scalar.Finite(v) {
			seconds, logs = append(seconds, f.Seconds), append(logs, math.Log(v/tolerance))
		}
	}
	if len(logs) == 0 || logs[len(logs)-1] <= 0 {
		return 0
	}
	if len(logs) < fewestPoints {
		return math.NaN()
	}
	offset, slope := stat.LinearRegression(seconds, logs, nil, false)
	if !(slope < 0 && stat.RSquared(seconds, logs, nil, offset, slope) >= leastFit) {
		return math.NaN()
	}
	return logs[len(logs)-1] / -slope
}
