package cli

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/model"
)

// call runs a command line in this process, in an empty directory.
func call(args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	code = Main(args, strings.NewReader(""), &out, &errs)
	return out.String(), errs.String(), code
}

func inEmptyDirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("XDG_STATE_HOME", t.TempDir())
}

func TestBadInputIsOneLineWithTheNearestChoice(t *testing.T) {
	inEmptyDirectory(t)
	for line, words := range map[string][]string{
		"slove paper-1d-a --json":                   {"slove", "solve"},
		"atach":                                     {"atach", "attach"},
		"frobnicate paper-1d-a":                     {"unknown command", "frobnicate"},
		"version":                                   {"--version"},
		"help slove":                                {"solve?"},
		"completion zssh":                           {"zsh?"},
		"solve":                                     {"PROBLEM"},
		"solve paper-2d-z":                          {"paper-2d-z", "paper-2d-a"},
		"solve missing.toml":                        {"missing.toml"},
		"solve paper-1d-a kernel.mu=2":              {"--set kernel.mu=2"},
		"solve paper-1d-a --max-itr 3":              {"--max-itr", "--max-iter"},
		"solve paper-1d-a -json":                    {"--json?"},
		"solve paper-1d-a --set kernel.sgima=1":     {"kernel.sgima", "kernel.sigma"},
		"solve chase --set populations.rokc.mass=2": {"rokc", "rock?"},
		"solve paper-1d-a --set kernel.sigma":       {"KEY=VALUE"},
		"solve paper-1d-a --set kernel.sigma=-1":    {"kernel.sigma"},
		"solve paper-1d-a --method pdgh":            {"pdgh", "pdhg"},
		"solve paper-1d-a --tol NaN":                {"tol"},
		"solve paper-1d-a --max-iter -1":            {"--max-iter"},
		"solve paper-1d-a --max-iter 1.5":           {"--max-iter"},
		"solve paper-1d-a --threads many":           {"--threads"},
		"solve paper-1d-a --time-limit -3s":         {"--time-limit"},
		"solve paper-1d-a --time-limit NaN":         {"--time-limit"},
		"solve paper-1d-a --checkpoint-every soon":  {"--checkpoint-every"},
		"solve paper-1d-a --out=":                   {"--out", "empty"},
		"solve paper-1d-a --out":                    {"--out"},
		"solve paper-1d-a --\x1b[2J":                {"unknown flag"},
		"solve paper-1d-a --set a\nb\x1b=1":         {"unknown key"},
		"presets paper-1d-z":                        {"paper-1d-a?"},
		"runs all":                                  {"all"},
		"attach":                                    {"no runs"},
		"stop nothing":                              {"nothing"},
		"resume .":                                  {"not a run"},
		"clean nothing --yes":                       {"nothing"},
		"export nothing":                            {"--out"},
		"export nothing --format cvs --out x":       {"cvs", "csv"},
		"export nothing --table path --out x":       {"paths?"},

		"solve paper-1d-a --max-iter " + strings.Repeat("9", 1e5): {"--max-iter"},
	} {
		stdout, stderr, code := call(strings.Split(line, " ")...)
		if code != exitUsage || stdout != "" || strings.Count(stderr, "\n") != 1 || len(stderr) > 300 || strings.Contains(stderr, "\x1b") {
			t.Errorf("%.60q: exit %d, stdout %q, stderr %.400q", line, code, stdout, stderr)
		}
		for _, word := range words {
			if !strings.Contains(stderr, word) {
				t.Errorf("%.60q: %q lacks %q", line, stderr, word)
			}
		}
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("bad input left %v", left)
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"30": 30 * time.Second, "0.5": 500 * time.Millisecond, "30s": 30 * time.Second, "1h30m": 90 * time.Minute,
		"2d": 48 * time.Hour, "0": 0, "1e-12": 1, "1e30": 1 << 62,
	} {
		var got duration
		if err := got.Set(text); err != nil || time.Duration(got) != want {
			t.Errorf("%s is %v, %v; want %v", text, time.Duration(got), err, want)
		}
	}
}

func TestCompletion(t *testing.T) {
	inEmptyDirectory(t)
	os.WriteFile("wells.toml", []byte("dimension = 1\n[parameters]\ndepth = 2\n[initial]\ndensity = '1'\n[cost]\nterminal = 'depth*cos(2*pi*x)'\n[kernel]\ntype = 'none'\n"), 0o666)
	call("solve", "paper-1d-a", "--max-iter", "1", "--out", "deep/first")
	for line, want := range map[string]string{
		"solve paper-2d-":                   "paper-2d-c",
		"solve we":                          "wells.toml",
		"paper-1d":                          "paper-1d-b",
		"presets paper":                     "paper-1d-a",
		"resume fi":                         "first",
		"attach ":                           "first",
		"solve paper-1d-a --set kernel.si":  "kernel.sigma=",
		"solve wells.toml --set param":      "parameters.depth=",
		"resume first --set grid.rule=trap": "grid.rule=trapezoid",
		"solve paper-1d-a --method p":       "pdhg",
	} {
		if stdout, _, _ := call(strings.Split("__complete "+line, " ")...); !strings.Contains("\n"+stdout, "\n"+want+"\n") {
			t.Errorf("%q offers %q, not %s", line, stdout, want)
		}
	}
}

func TestCollectorLeavesLittleSlackBesideALargeHeap(t *testing.T) {
	const live = 3 << 30
	if peak := live + live/100*collectorPercent(live); peak > 3.5e9 {
		t.Errorf("a heap of 3 GiB may grow to %d bytes", peak)
	}
}

func TestSetSaysThatItAddsAPopulation(t *testing.T) {
	inEmptyDirectory(t)
	const small = " chase --set grid.steps=2 --set grid.cells=16 --max-iter 1 "
	for _, line := range []string{"solve" + small, "sweep" + small + "--vary horizon=1 --out study "} {
		_, stderr, code := call(strings.Fields(line + "--set populations.lizard.mass=0.5")...)
		if code != exitUnconverged || strings.Count(stderr, `adds the population "lizard"`) != 1 {
			t.Errorf("%s: exit %d, and %q", line, code, stderr)
		}
	}
	_, stderr, code := call(strings.Fields("sweep" + small + "--vary populations.lizard.mass=1,2 --out other")...)
	if code != exitUsage || !strings.Contains(stderr, "add it with --set") {
		t.Errorf("--vary of a new population: exit %d, and %q", code, stderr)
	}
}

func TestSetTakesParametersAndTheDimensionFirst(t *testing.T) {
	flags := solveFlags{sets: []string{"horizon=late-3", "parameters.late=2*d", "dimension=2"}}
	if p, err := flags.apply(model.Problem{}); err != nil || p.Horizon != 1 {
		t.Errorf("the horizon is %v; error %v", p.Horizon, err)
	}
}

func TestOutMayHoldAFileManagersFiles(t *testing.T) {
	inEmptyDirectory(t)
	const small = " paper-1d-a --set grid.steps=2 --set grid.agents=4 --max-iter 1 --out "
	for command, written := range map[string]string{"solve": "run.json", "sweep --vary horizon=1": "sweep.csv", "refine": "refine.json"} {
		dir := strings.Fields(command)[0]
		if err := errors.Join(os.Mkdir(dir, 0o777), os.WriteFile(dir+"/.DS_Store", nil, 0o666)); err != nil {
			t.Fatal(err)
		}
		_, stderr, _ := call(strings.Fields(command + small + dir)...)
		for _, name := range []string{written, ".DS_Store"} {
			if _, err := os.Stat(dir + "/" + name); err != nil {
				t.Errorf("%s: %v; it said %q", command, err, stderr)
			}
		}
	}
}
