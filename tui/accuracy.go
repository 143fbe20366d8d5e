package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

const (
	accuracyKey = "solver.accuracy"
	noAccuracy  = "off"
	errorDigits = 2
)

// accuracies are those that the key goes through, before it turns the accuracy off.
var accuracies = [...]float64{1e-3, 1e-4, 1e-5}

// nextAccuracy asks for the first accuracy that is tighter than the draft's, or for none.
func (e *editor) nextAccuracy() {
	now, next := e.draft.Solver.Accuracy, noAccuracy
	if i := slices.IndexFunc(accuracies[:], func(a float64) bool { return now == 0 || a < now }); i >= 0 {
		next = strconv.FormatFloat(accuracies[i], 'g', -1, 64)
	}
	e.complain(e.set(e.row(accuracyKey), next))
}

// refined reports whether a snapshot, which may be nil, is of a solve that goes through
// levels, for an accuracy or to choose its sizes.
func refined(s *solver.Snapshot) bool { return s != nil && len(s.Levels) > 0 }

// sizesLabel gives the present level's sizes by their symbols.
func sizesLabel(s *solver.Snapshot) string {
	grid := s.Levels[len(s.Levels)-1].Grid
	sizes := []string{fmt.Sprint("N=", grid.Steps)}
	if grid.Agents > 0 {
		sizes = append(sizes, fmt.Sprint("Q=", grid.Agents))
	}
	if grid.Cells > 0 {
		sizes = append(sizes, fmt.Sprint("n=", grid.Cells))
	}
	if grid.Modes > 0 {
		sizes = append(sizes, fmt.Sprint("r=", grid.Modes))
	}
	return strings.Join(sizes, " ")
}

// meanCostError is the rough error of a snapshot's mean cost, as a percentage where the
// cost has a size. It is empty if the error is not known.
func meanCostError(s *solver.Snapshot) string {
	if s.Errors == nil || !scalar.Finite(s.Errors.MeanCost) {
		return ""
	}
	return cmp.Or(results.Percent(s.Errors.MeanCost, s.MeanCost, s.Costs.Kinetic), chart.Number(s.Errors.MeanCost, errorDigits))
}

// describeError is meanCostError as a sentence.
func describeError(s *solver.Snapshot) string {
	if meanCostError(s) == "" {
		return ""
	}
	return fmt.Sprintf("The mean cost is %.6g, with an error of about %.2g from the sizes.", s.MeanCost, s.Errors.MeanCost)
}

// errorFact is the objective's estimated error, with an accuracy, on the present level or,
// marked as such, on the one before.
func errorFact(s *solver.Snapshot) [2]string {
	if n := len(s.Levels); n > 1 && math.IsNaN(s.Levels[n-1].DiscretisationError) && scalar.Finite(s.Levels[n-2].DiscretisationError) {
		return [2]string{"error was", chart.Number(s.Levels[n-2].DiscretisationError, errorDigits)}
	}
	return [2]string{"error", chart.Number(s.DiscretisationError, errorDigits)}
}

// levelFacts go in the solve pane.
func (s *solve) levelFacts(snapshot *solver.Snapshot) (facts [][2]string) {
	if !refined(snapshot) {
		return nil
	}
	if s.Problem.Solver.Accuracy > 0 {
		facts = append(facts, errorFact(snapshot))
	}
	levels := snapshot.Levels
	return append(facts, [2]string{"level", format.Count(len(levels))}, [2]string{"steps", format.Count(levels[len(levels)-1].Grid.Steps)})
}
