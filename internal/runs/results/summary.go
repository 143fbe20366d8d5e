// Package results holds what a solve leaves for people and their scripts: the
// summary, solution.npz and tables of numbers.
package results

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/internal/runs/version"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Number is a figure that JSON holds as null when it is not finite. A null
// is read as NaN.
type Number float64

// Unknown is a figure that was not measured.
var Unknown = Number(math.NaN())

// Known reports whether the number is finite.
func (n Number) Known() bool { return scalar.Finite(float64(n)) }

// Figure formats a number, or a dash for one that is not known.
func Figure[F ~float64](format string, x F) string {
	if !Number(x).Known() {
		return "-"
	}
	return fmt.Sprintf(format, float64(x))
}

// MarshalJSON writes the shortest text that reads back to the same bits.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads a number or null.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Unknown
	return json.Unmarshal(data, (*float64)(n))
}

// Text is a string that JSON holds as null when it is empty.
type Text string

// MarshalJSON writes a string or null.
func (t Text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(t))
}

// Count is a whole number that JSON holds as null when it is zero.
type Count int

// MarshalJSON writes a number or null.
func (c Count) MarshalJSON() ([]byte, error) {
	if c == 0 {
		return []byte("null"), nil
	}
	return json.Marshal(int(c))
}

// Summary is how a solve ended: what --json prints and summary.json holds.
type Summary struct {
	Status         solver.Status `json:"status"`
	Message        Text          `json:"message"`
	Method         string        `json:"method"`
	Iterations     int           `json:"iterations"`
	Seconds        Number        `json:"seconds"`
	Objective      Number        `json:"objective"`
	LowerBound     Number        `json:"lower_bound"`
	MeanCost       Number        `json:"mean_cost"`
	Exited         Number        `json:"exited"`
	PrimalResidual Number        `json:"primal_residual"`
	DualResidual   Number        `json:"dual_residual"`
	Exploitability Number        `json:"exploitability"`
	Search         Text          `json:"search"`
	SearchLimited  bool          `json:"search_limited"`
	KernelError    Number        `json:"kernel_error"`
	Agents         int           `json:"agents"`
	Paths          int           `json:"paths"`
	Cells          Count         `json:"cells"`
	// With Cells, these are the [grid] that the solve ended on. Those that have no
	// effect on the game are zero.
	Steps      Count `json:"steps"`
	GridAgents Count `json:"grid_agents"`
	Modes      Count `json:"modes"`
	Rule       Text  `json:"rule"`
	Placement  Text  `json:"placement"`

	DiscretisationError Number   `json:"discretisation_error"`
	Errors              Errors   `json:"errors"`
	Warnings            []string `json:"warnings"`
	Notes               []string `json:"notes"`
	Run                 Text     `json:"run"`
	Version             string   `json:"version"`
	// Populations is left out if the game names none.
	Populations []Population `json:"populations,omitempty"`

	// Kinetic is the part of the mean cost that is paid for moving. It is not stored, but
	// Complete finds it again.
	Kinetic float64 `json:"-"`
}

// Errors say roughly how far two figures are from those of the continuous game.
type Errors struct {
	MeanCost Number `json:"mean_cost"`
	Exited   Number `json:"exited"`
}

// ErrorsOf converts a snapshot's errors, which may be nil.
func ErrorsOf(e *solver.Errors) Errors {
	if e == nil {
		return Errors{Unknown, Unknown}
	}
	return Errors{Number(e.MeanCost), Number(e.Exited)}
}

// Percent gives the error of a mean cost as a share of its size, or of a twentieth of
// the kinetic cost if that is larger. It is empty if both are zero.
func Percent(meanCostError, meanCost, kinetic float64) string {
	const leastPercent = 0.0001 // a smaller one would be written with an exponent
	switch percent := 100 * meanCostError / levels.CostScale(meanCost, kinetic); {
	case !scalar.Finite(percent):
		return ""
	case percent < 10:
		return fmt.Sprintf("%.2g%%", max(percent, leastPercent))
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

// Population holds the figures of one population's average agent.
type Population struct {
	Name           string `json:"name"`
	Mass           Number `json:"mass"`
	MeanCost       Number `json:"mean_cost"`
	Exploitability Number `json:"exploitability"`
	Exited         Number `json:"exited"`
}

// Described is the game that a snapshot of a solve of the given one is about: a
// finer one, if the solve has an accuracy or chose its sizes. The snapshot may be nil.
func Described(given *model.Game, s *solver.Snapshot) *model.Game {
	if s == nil || s.Refined == nil {
		return given
	}
	return s.Refined
}

// NewSummary describes the result of a solve that is recorded in dir, or in
// no directory if that is empty.
func NewSummary(game *model.Game, s *solver.Result, dir string) Summary {
	game = Described(game, &s.Snapshot)
	grid, kernelError := levels.GridOf(game), Number(s.KernelError)
	if !kernelError.Known() {
		kernelError = Number(game.KernelError())
	}
	return Summary{
		Status:         s.Status,
		Message:        Text(s.Message),
		Method:         s.Method,
		Iterations:     s.Iteration,
		Seconds:        Number(s.Seconds),
		Objective:      Number(s.Objective),
		LowerBound:     Number(s.LowerBound),
		MeanCost:       Number(s.MeanCost),
		Exited:         Number(s.Exited),
		PrimalResidual: Number(s.PrimalResidual),
		DualResidual:   Number(s.DualResidual),
		Exploitability: Number(s.Exploitability),
		Search:         Text(s.Search),
		SearchLimited:  s.SearchLimited,
		KernelError:    kernelError,
		Agents:         s.Agents,
		Paths:          s.Paths,
		Cells:          Count(s.Cells),
		Steps:          Count(grid.Steps),
		GridAgents:     Count(grid.Agents),
		Modes:          Count(grid.Modes),
		Rule:           Text(grid.Rule),
		Placement:      Text(grid.Placement),

		DiscretisationError: Number(s.DiscretisationError),
		Warnings:            append([]string{}, s.Warnings...),
		Errors:              ErrorsOf(s.Errors),
		Notes:               append([]string{}, s.Notes...),
		Kinetic:             s.Costs.Kinetic,
		Run:                 Text(dir),
		Version:             version.String(),
		Populations: stored.Convert(engine.ViewOf(&s.Snapshot).Populations(), func(p engine.Part) Population {
			return Population{p.Name, Number(p.Mass), Number(p.MeanCost), Number(p.Exploitability), Number(p.Exited)}
		}),
	}
}

// Grid is the one that the solve ended on. An earlier release left it out.
func (s Summary) Grid() model.Grid {
	return model.Grid{
		Steps: int(s.Steps), Agents: int(s.GridAgents), Cells: int(s.Cells), Modes: int(s.Modes), Rule: string(s.Rule), Placement: string(s.Placement),
	}
}

// Final reports whether resuming with the same settings would change nothing,
// whatever the limits.
func (s Summary) Final() bool {
	return slices.Contains([]solver.Status{solver.Converged, solver.Stationary, solver.Stalled, solver.Diverged}, s.Status)
}

// SummaryColumns names the summary's fields for a game with these populations, in
// the order of Row. New ones go last, so that no column moves.
func SummaryColumns(populations []string) []string {
	columns := []string{
		"status", "method", "iterations", "seconds", "objective", "lower_bound",
		"primal_residual", "dual_residual", "exploitability", "search", "kernel_error",
		"agents", "paths", "warnings", "message", "run", "version", "mean_cost", "cells", "exited",
		"discretisation_error", "steps", "grid_agents", "modes", "rule", "placement", "search_limited",
	}
	for _, name := range populations {
		// The name comes last, so that no column is a formula, or a varied key.
		for _, figure := range []string{"mass.", "mean_cost.", "exploitability.", "exited."} {
			columns = append(columns, text.Cell(figure+name))
		}
	}
	return append(columns, "errors.mean_cost", "errors.exited", "notes")
}

// Row is the summary for a spreadsheet: numbers at full precision,
// text that stays text, and nothing for what is not known. A summary without
// a version is of a run that has not ended, whose zero counts are unknown.
func (s Summary) Row(populations []string) []string {
	number := func(x Number) string {
		if !x.Known() {
			return ""
		}
		return strconv.FormatFloat(float64(x), 'g', -1, 64)
	}
	count := func(n int) string {
		if s.Version == "" && n == 0 {
			return ""
		}
		return strconv.Itoa(n)
	}
	var limited string
	if s.Version != "" {
		limited = strconv.FormatBool(s.SearchLimited)
	}
	size := func(n Count) string {
		if n == 0 {
			return ""
		}
		return count(int(n))
	}
	cells := []string{
		string(s.Status), s.Method, count(s.Iterations), number(s.Seconds), number(s.Objective), number(s.LowerBound),
		number(s.PrimalResidual), number(s.DualResidual), number(s.Exploitability), string(s.Search), number(s.KernelError),
		count(s.Agents), count(s.Paths), strings.Join(s.Warnings, "; "), string(s.Message), string(s.Run), s.Version,
		number(s.MeanCost), size(s.Cells), number(s.Exited),
		number(s.DiscretisationError), size(s.Steps), size(s.GridAgents), size(s.Modes), string(s.Rule), string(s.Placement),
		limited,
	}
	for i := range populations {
		p := Population{"", Unknown, Unknown, Unknown, Unknown}
		if i < len(s.Populations) {
			p = s.Populations[i]
		}
		cells = append(cells, number(p.Mass), number(p.MeanCost), number(p.Exploitability), number(p.Exited))
	}
	cells = append(cells, number(s.Errors.MeanCost), number(s.Errors.Exited), strings.Join(s.Notes, "; "))
	for i, cell := range cells {
		cells[i] = text.Cell(cell)
	}
	return cells
}

// Complete fills in what summary.json lacks, or an earlier release left out, from the
// snapshot of the same state.
func (s *Summary) Complete(snapshot *solver.Snapshot) {
	if snapshot == nil || snapshot.Iteration != s.Iterations {
		return
	}
	s.Kinetic = snapshot.Costs.Kinetic
	if !s.MeanCost.Known() {
		s.MeanCost = Number(snapshot.MeanCost)
	}
}
