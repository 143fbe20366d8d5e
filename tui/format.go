package tui

import (
	"fmt"
	"strconv"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// count writes a whole number with its thousands apart.
func count(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// shortCount is count, rounded down to thousands or millions where it is long.
func shortCount(n int) string {
	switch {
	case n >= 10_000_000:
		return strconv.Itoa(n/1_000_000) + "M"
	case n >= 10_000:
		return strconv.Itoa(n/1000) + "k"
	}
	return count(n)
}

// counted is a number with its noun.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// duration writes a number of seconds in the one or two units that matter.
func duration(seconds float64) string {
	const centuries = 1e10 // which only a damaged record holds
	if !(seconds >= 0 && seconds < centuries) {
		return "-"
	}
	switch s := int(seconds); {
	case seconds < 0.995:
		return fmt.Sprintf("%.2f s", seconds)
	case s < 60:
		return fmt.Sprintf("%.1f s", seconds)
	case s < 3600:
		return fmt.Sprintf("%dm %02ds", s/60, s%60)
	case s < 48*3600:
		return fmt.Sprintf("%dh %02dm", s/3600, s/60%60)
	default:
		return fmt.Sprintf("%dd %02dh", s/86400, s/3600%24)
	}
}

// roughly writes a number of seconds with no more precision than a guess has.
func roughly(seconds float64) string {
	switch {
	case seconds < 90:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 90*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.0f h", seconds/3600)
	}
	return fmt.Sprintf("%.0f days", seconds/86400)
}

func rateLabel(perSecond float64) string {
	switch {
	case perSecond >= 1000:
		return chart.Number(perSecond/1000, 2) + "k it/s"
	case perSecond < 1:
		return chart.Number(1/perSecond, 2) + " s/it"
	}
	return chart.Number(perSecond, 2) + " it/s"
}

// diffusionSymbol tells the diffusion from the volatility σ, which people quote too.
const diffusionSymbol = "ν = σ²/2"

func diffusionLabel(nu float64) string { return diffusionSymbol + " = " + chart.Number(nu, 4) }

// powers are the exponents for the dimensions of a bounded domain.
var powers = [...]string{1: "", 2: "²", 3: "³"}

// gridSize is the number of cells on each axis, to the power of the dimension.
func gridSize(game *model.Game) string {
	return count(game.Cells()) + powers[discrete.Of(game).Dim]
}

func cellsLabel(game *model.Game) string { return gridSize(game) + " cells" }

// The statuses that the dashboard shows beside the solver's.
const (
	statusPreparing  = "preparing"
	statusPaused     = "paused"
	statusCancelling = "cancelling"
	statusDetaching  = "detaching"
	statusDied       = "died"
	statusSilent     = "silent"
	statusFailed     = "failed"
	statusPending    = "pending"
)

// badge is a status in its colour, after its symbol.
func badge(t *theme.Theme, status string) string {
	var style lipgloss.Style
	var symbol string
	switch status {
	case string(solver.Solving):
		style, symbol = t.Accent, t.Running
	case string(solver.Converged):
		style, symbol = t.Good, t.Success
	case string(solver.Diverged), statusDied, statusSilent, statusFailed:
		style, symbol = t.Bad, t.Failure
	case statusPaused:
		style, symbol = t.Warn, t.Paused
	case statusPreparing, statusPending:
		style, symbol = t.Muted, t.Idle
	default:
		style, symbol = t.Warn, t.Idle
	}
	return style.Render(symbol + " " + t.Text(status))
}
