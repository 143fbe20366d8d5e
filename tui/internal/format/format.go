// Package format writes the dashboard's counts, times, sizes and statuses.
package format

import (
	"fmt"
	"strconv"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Count writes a whole number with its thousands apart.
func Count(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// ShortCount is count, rounded down to thousands or millions where it is long.
func ShortCount(n int) string {
	switch {
	case n >= 10_000_000:
		return strconv.Itoa(n/1_000_000) + "M"
	case n >= 10_000:
		return strconv.Itoa(n/1000) + "k"
	}
	return Count(n)
}

// Counted is a number with its noun.
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Duration writes a number of seconds in the one or two units that matter.
func Duration(seconds float64) string {
	const centuries = 1e10 // only a damaged record holds more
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

// Roughly writes a number of seconds with no more precision than a guess has.
func Roughly(seconds float64) string {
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

// Rate writes a number of iterations per second.
func Rate(perSecond float64) string {
	switch {
	case perSecond >= 1000:
		return chart.Number(perSecond/1000, 2) + "k it/s"
	case perSecond < 1:
		return chart.Number(1/perSecond, 2) + " s/it"
	}
	return chart.Number(perSecond, 2) + " it/s"
}

// DiffusionSymbol tells the diffusion from the volatility σ, which people quote too.
const DiffusionSymbol = "ν = σ²/2"

// Diffusion writes the diffusion after its symbol.
func Diffusion(nu float64) string { return DiffusionSymbol + " = " + chart.Number(nu, 4) }

// Powers are the exponents for the dimensions of a bounded domain.
var Powers = [...]string{1: "", 2: "²", 3: "³"}

// GridSize is the number of cells on each axis, to the power of the dimension.
func GridSize(game *model.Game) string {
	return Count(game.Cells()) + Powers[discrete.Of(game).Dim]
}

// Cells is GridSize with its noun.
func Cells(game *model.Game) string { return GridSize(game) + " cells" }

// ExitedDigits are the significant digits of the share that has left.
const ExitedDigits = 4

// The statuses that the dashboard shows beside the solver's.
const (
	Preparing  = "preparing"
	Paused     = "paused"
	Cancelling = "cancelling"
	Detaching  = "detaching"
	Died       = "died"
	Silent     = "silent"
	Failed     = "failed"
	Pending    = "pending"
)

// Badge is a status in its colour, after its symbol.
func Badge(t *theme.Theme, status string) string {
	var style lipgloss.Style
	var symbol string
	switch status {
	case string(solver.Solving):
		style, symbol = t.Accent, t.Running
	case string(solver.Converged):
		style, symbol = t.Good, t.Success
	case string(solver.Diverged), Died, Silent, Failed:
		style, symbol = t.Bad, t.Failure
	case Paused:
		style, symbol = t.Warn, t.Paused
	case Preparing, Pending:
		style, symbol = t.Muted, t.Idle
	default:
		style, symbol = t.Warn, t.Idle
	}
	return style.Render(symbol + " " + t.Text(status))
}

// RefinedValue is a key's value on the level that a solve has gone on to, or empty.
func RefinedValue(s *solver.Snapshot, key string) string {
	if s == nil || len(s.Levels) == 0 {
		return ""
	}
	grid := s.Levels[len(s.Levels)-1].Grid
	for _, size := range levels.All {
		if value := *size.In(&grid); size.Key() == key && value > 0 {
			return strconv.Itoa(value)
		}
	}
	switch key {
	case "grid.rule":
		return grid.Rule
	case "grid.placement":
		return grid.Placement
	}
	return ""
}
