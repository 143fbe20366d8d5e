package refine

import (
	"fmt"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/study/levels"
)

// title is the size's name, and its symbol if it has one.
func (size Size) title() string {
	switch levels.Size(size.Name) {
	case levels.Steps:
		return size.Name + " (N)"
	case levels.Agents:
		return size.Name + " (Q)"
	case levels.Modes:
		return size.Name + " (r)"
	}
	return size.Name
}

// String is the report for people: a table for each size, then the advice.
func (r Report) String() string {
	var b strings.Builder
	line := func(label, objective, change, moments, rest string) {
		row := fmt.Sprintf("%-12s %-16s %-12s %-15s %s", label, objective, change, moments, rest)
		b.WriteString(strings.TrimRight(row, " ") + "\n")
	}
	last := func(meanCost, status string) string { return fmt.Sprintf("%-11s %s", meanCost, status) }
	for _, size := range r.Sizes {
		title := size.title()
		if len(size.Levels) == 0 {
			fmt.Fprintf(&b, "%-12s %s\n\n", title, text.Clean(string(size.Note)))
			continue
		}
		line(title, "objective", "change", "moments change", last("mean cost", "status"))
		for i, level := range size.Levels {
			change, moments := "", ""
			if i > 0 {
				change, moments = results.Figure("%+.2e", level.ObjectiveChange), results.Figure("%.2e", level.MomentsChange)
			}
			line(fmt.Sprint("  ", level.Value), results.Figure("%.10g", level.Objective), change, moments,
				last(results.Figure("%.7g", level.MeanCost), string(level.Status)))
		}
		line("  order", "", results.Figure("%.2f", size.Objective.Order), results.Figure("%.2f", size.Moments.Order), "")
		line("  error", fmt.Sprint("at ", size.Levels[0].Value), results.Figure("%.2e", size.Objective.Error), results.Figure("%.2e", size.Moments.Error), "")
		line("  trend", "", string(size.Objective.Trend), string(size.Moments.Trend), "")
		if size.Note != "" {
			fmt.Fprintf(&b, "  %s\n", text.Clean(string(size.Note)))
		}
		b.WriteString("\n")
	}
	for _, warning := range r.Warnings {
		fmt.Fprintf(&b, "warning: %s\n", text.Clean(warning))
	}
	return b.String() + r.advice() + "\n"
}

func (r Report) advice() string {
	var advice string
	var unjudged []string
	judged := 0
	for _, size := range r.Sizes {
		if size.Objective.Trend != levels.Unknown {
			judged++
		} else if len(size.Levels) > 0 {
			unjudged = append(unjudged, size.Name)
		}
		if size.Name == string(r.Raise) {
			advice = fmt.Sprintf("Raise %s first: --set grid.%s=%d", size.title(), size.Name, size.Levels[1].Value)
		}
	}
	switch {
	case judged == 0:
		return "No size could be judged."
	case advice == "":
		advice = "Raising a size changes nothing that the solver's tolerance resolves."
	}
	if len(unjudged) > 0 {
		advice += "\nNot judged: " + strings.Join(unjudged, ", ") + "."
	}
	return advice
}
