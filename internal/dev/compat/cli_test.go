package compat

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mfgtop/mfgtop/internal/cli"
	"github.com/mfgtop/mfgtop/internal/ui/figure"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

func TestCommandLine(t *testing.T) {
	promises := commands(cli.Commands())
	for _, key := range model.Keys() {
		promises = append(promises, "key "+key)
	}
	for _, name := range presets.Names() {
		promises = append(promises, "preset "+name)
	}
	for _, name := range figure.Names() {
		promises = append(promises, "figure "+name)
	}
	// A key's choices depend on the rest of the problem.
	for _, problem := range []model.Problem{
		{Kernel: model.Kernel{Formula: "1"}},
		{Domain: "space", Initial: model.Initial{Sample: "box"}, Kernel: model.Kernel{Features: []string{"1"}}},
	} {
		for _, setting := range problem.Settings() {
			for _, choice := range setting.Choices {
				promises = append(promises, "key "+setting.Key+" = "+choice)
			}
		}
	}
	compare(t, "cli.txt", append(promises, outputs(t)...))
}

func commands(command *cobra.Command) []string {
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()
	path := "command " + command.CommandPath()
	lines := []string{path}
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		value := " VALUE"
		if flag.NoOptDefVal != "" {
			value = ""
		}
		lines = append(lines, path+" --"+flag.Name+value)
		if flag.Shorthand != "" {
			lines = append(lines, path+" -"+flag.Shorthand+value)
		}
	})
	for _, child := range command.Commands() {
		if !child.Hidden {
			lines = append(lines, commands(child)...)
		}
	}
	return lines
}

// outputs runs commands as a script would, and lists their exit statuses, the
// JSON fields they print and the columns they write. The status after an
// interrupt needs a process, and is left to the end-to-end tests.
func outputs(t *testing.T) []string {
	dir := t.TempDir()
	t.Setenv("XDG_STATE_HOME", dir)
	var lines []string
	for _, script := range []string{
		"solve paper-1d-c --json --out DIR/mfgtop/runs/a",
		"solve paper-1d-c --method pdhg --max-iter 1",
		"solve no-such-problem",
		"resume a --json",
		"attach a --json",
		"runs --json",
		"export a --format json --out DIR/a.json",
		"export a --format csv --out DIR/tables",
		"plot a --out DIR/a.json/figures",
		"refine paper-1d-c --json --set grid.steps=2 --set grid.agents=4 --set grid.modes=3",
		"sweep paper-1d-c --vary kernel.mu=0.5 --out DIR/study",
		"solve beach-bar --set grid.steps=2 --set grid.cells=16 --out DIR/noisy",
		"export DIR/noisy --format csv --out DIR/noisy-tables",
		"solve evacuation --set grid.steps=2 --set grid.cells=20 --out DIR/room",
		"export DIR/room --format csv --out DIR/room-tables",
		"solve chase --json --set grid.steps=2 --out DIR/chase",
		"export DIR/chase --format csv --out DIR/chase-tables",
	} {
		args := strings.Fields(script)
		for i := range args {
			args[i] = strings.Replace(args[i], "DIR", dir, 1)
		}
		var stdout, stderr strings.Builder
		lines = append(lines, fmt.Sprintf("exit %d: mfgtop %s", cli.Main(args, strings.NewReader(""), &stdout, &stderr), script))
		t.Logf("mfgtop %s\n%s", script, stderr.String())
		if strings.Contains(script, "--json") {
			lines = append(lines, fields(t, "json "+args[0]+" ", stdout.String())...)
		}
	}
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	lines = append(lines, fields(t, "json export ", read("a.json"))...)
	for _, name := range []string{
		"mfgtop/runs/a/history.csv", "study/sweep.csv",
		"tables/paths.csv", "tables/density.csv", "tables/value.csv", "tables/history.csv", "tables/summary.csv",
		"noisy-tables/density.csv", "noisy-tables/value.csv", "noisy-tables/velocity.csv", "noisy-tables/sample_paths.csv",
		"room-tables/room.csv", "room-tables/bounds.csv", "chase-tables/density.csv", "chase-tables/summary.csv",
	} {
		header, _, _ := strings.Cut(read(name), "\n")
		for column := range strings.SplitSeq(header, ",") {
			lines = append(lines, "csv "+name+" "+column)
		}
	}
	return lines
}

// fields lists the path to every member of a JSON document.
func fields(t *testing.T, prefix, document string) []string {
	var root any
	if err := json.Unmarshal([]byte(document), &root); err != nil {
		t.Fatalf("%s: %v", prefix, err)
	}
	var paths []string
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case []any:
			for _, element := range value {
				walk(path+"[]", element)
			}
		case map[string]any:
			for name, member := range value {
				paths = append(paths, path+"."+name)
				walk(path+"."+name, member)
			}
		}
	}
	walk(prefix, root)
	return paths
}
