package cli

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// withPrefix keeps the words that begin with prefix and are safe to print.
func withPrefix(prefix string, words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(w string) bool { return !strings.HasPrefix(w, prefix) || text.Clean(w) != w })
}

func completeWords(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		return withPrefix(prefix, words), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeProblems offers the presets and the problem files at hand. Where
// none fits, the shell offers paths.
func completeProblems(_ *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return withPrefix(prefix, slices.Concat(presets.Names(), problemFiles(""))), cobra.ShellCompDirectiveDefault
}

// completeRuns offers the listed runs, and those in the current directory.
func completeRuns(_ *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
	names := slices.Concat(run.Names(run.DefaultPlace()), namesIn("", func(name string) bool { return run.Is(name) || sweep.Is(name) }))
	slices.Sort(names)
	return withPrefix(prefix, slices.Compact(names)), cobra.ShellCompDirectiveDefault
}

// namesIn lists a directory, which is "" or ends in a separator.
func namesIn(dir string, keep func(name string) bool) []string {
	entries, _ := os.ReadDir(dir + ".") // they only serve as suggestions
	var names []string
	for _, e := range entries {
		if keep(e.Name()) {
			names = append(names, e.Name())
		}
	}
	return names
}

// completeSettings offers the keys, with the parameters of the problem named
// so far, and after "=" a key's choices.
func completeSettings(_ *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	var problem model.Problem
	if len(args) > 0 {
		if dir, err := run.Resolve(args[0]); err == nil {
			problem, _, _ = run.ReadProblem(dir)
		} else {
			problem, _ = locateProblem(args[0])
		}
	}
	keys := model.Keys()
	var choices []string
	for _, setting := range problem.Settings() {
		if !slices.Contains(keys, setting.Key) {
			keys = append(keys, setting.Key)
		}
		for _, choice := range setting.Choices {
			choices = append(choices, setting.Key+"="+choice)
		}
	}
	if strings.Contains(prefix, "=") {
		return withPrefix(prefix, choices), cobra.ShellCompDirectiveNoFileComp
	}
	keys = withPrefix(prefix, keys)
	for i := range keys {
		keys[i] += "="
	}
	return keys, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
