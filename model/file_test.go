package model_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16 := func(order textunicode.Endianness, mark textunicode.BOMPolicy) string {
		content, err := textunicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(wells, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	pasted := strings.NewReplacer("*pi*", "×π×", " - ", " − ", "^2", "²").Replace(wells)
	want := numbers(build(t, parse(t, wells)))
	for name, content := range map[string]string{
		"byte-order mark":      "\ufeff" + wells,
		"CRLF":                 strings.ReplaceAll(wells, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(wells, "\n", "\r"),
		"UTF-16LE":             utf16(textunicode.LittleEndian, textunicode.UseBOM),
		"UTF-16BE":             utf16(textunicode.BigEndian, textunicode.UseBOM),
		"UTF-16 without mark":  utf16(textunicode.LittleEndian, textunicode.IgnoreBOM),
		"Latin-1 in a comment": "# Sa\xfade\n" + wells,
		"no-break spaces":      strings.ReplaceAll(wells, " = ", "\u00a0=\u00a0"),
		"pasted symbols":       pasted,
		"both":                 "# Sa\xfade\n" + pasted,
		"other numbers":        strings.NewReplacer("steps = 10", "steps = 1_0.0", "modes = 8", "modes = 0x8", "0.75", `"3/4"`).Replace(wells),
		"quoted numbers":       strings.NewReplacer("dimension = 2", `dimension = "2"`, "steps = 10", `steps = " 10"`, "agents = 6", "agents = '6.0'").Replace(wells),
		"fences":               "```toml\n" + wells + "```",
		"fences and CRLF":      "\r\n  ~~~~ toml\r\n" + wells + "  ~~~~ \r\n",
		"keys after a fence":   "```\n" + strings.Replace(wells, "[grid]", "```\n[grid]", 1),
		"inline table":         "grid = {steps = 10, agents = 6}\n" + wells[:strings.Index(wells, "[grid]")],
		"dotted keys":          "grid.steps = 10\ngrid.agents = 6\n" + wells[:strings.Index(wells, "[grid]")],
	} {
		near(t, name, numbers(build(t, load(t, write(t, t.TempDir(), "my game.toml", content)))), want, 0)
	}
}

func TestRefusalsNameFileLineKeyAndCause(t *testing.T) {
	const terminal = `"depth * cos(4*pi*x1) - sin(2*pi*x2)^2"`
	const density = `"1 + 0.5*cos(2*pi*x1)"`
	for _, c := range []struct {
		old, new string
		line     int
		key      string
		cause    string
	}{
		{"sigma", "sigam", 11, "kernel.sigam", "did you mean kernel.sigma?"},
		{"steps", "N", 14, "grid.N", "did you mean grid.steps?"},
		{"steps = 10", "tol = 1e-3", 14, "grid.tol", "did you mean solver.tol?"},
		{"[kernel]", "[kernal]", 9, "kernal", "did you mean kernel?"},
		{"[kernel]", "[[kernel]]", 9, "kernel", "single brackets"},
		{"[parameters]", `solver = "pdhg"`, 3, "solver", "is a section"},
		{`"gaussian"`, `"gausian"`, 10, "kernel.type", "did you mean gaussian?"},
		{`"gaussian"`, `gaussian`, 10, "kernel.type", "quotes"},
		{`"gaussian"`, `“gaussian”`, 10, "kernel.type", "straight quotes"},
		{`"gaussian"`, `"rbf"`, 10, "kernel.type", "space"},
		{`"gaussian"`, `"formula"`, 0, "kernel.formula", "missing"},
		{"0.3", "0,3", 11, "kernel.sigma", "write a number"},
		{"0.3", "nan", 11, "kernel.sigma", "finite"},
		{"0.3", "-inf", 11, "kernel.sigma", "finite"},
		{"0.3", "0", 11, "kernel.sigma", "must be from"},
		{"0.3", `"wide"`, 11, "kernel.sigma", "must be a number"},
		{"0.3", `"1 - d"`, 11, "kernel.sigma", "not -1"},
		{"0.3", "[0.3]", 11, "kernel.sigma", "not a list"},
		{"0.75", "-1", 12, "kernel.mu", "must be from 0"},
		{"mu = 0.75", "sigma = 1", 12, "kernel.sigma", "first on line 11"},
		{"steps = 10", "steps = 0", 14, "grid.steps", "at least 1"},
		{"steps = 10", "steps = 2.5", 14, "grid.steps", "whole number"},
		{"steps = 10", `steps = "2.5"`, 14, "grid.steps", "whole number"},
		{"steps = 10", "```\nsteps = ten", 15, "grid.steps", "not valid TOML"},
		{"steps = 10", "steps = 1e30", 14, "grid.steps", "too large"},
		{"modes = 8", "modes = 1", 16, "grid.modes", "at least the dimension"},
		{"dimension = 2\n", "", 0, "dimension", "missing"},
		{"dimension = 2", "dimension = 4", 2, "dimension", "torus"},
		{"depth = 0.5", "depth = inf", 4, "parameters.depth", "finite"},
		{"depth = 0.5", "x1 = 0.5", 4, "parameters.x1", "another name"},
		{"depth = 0.5", "well-depth = 0.5", 4, "parameters.well-depth", "letter"},
		{terminal, `"coss(x1)"`, 8, "cost.terminal", "cos"},
		{terminal, `"dpeth*x1"`, 8, "cost.terminal", "depth"},
		{terminal, `"x3"`, 8, "cost.terminal", "x3"},
		{terminal, `""`, 8, "cost.terminal", "empty"},
		{terminal, `"log(x1)"`, 8, "cost.terminal", "not finite"},
		{terminal, `"sqrt(x1 - 2)"`, 8, "cost.terminal", "not finite"},
		{"terminal = " + terminal, `running = "1/(t - 0.5)"`, 8, "cost.running", "t = 0.5"},
		{"terminal = " + terminal, `kinetic = "-norm2(v)"`, 8, "cost.kinetic", "not convex"},
		{density, `"cos(2*pi*x1)"`, 6, "initial.density", "negative"},
		{density, `"-1"`, 6, "initial.density", "negative"},
		{density, `"0"`, 6, "initial.density", "zero"},
		{density, `"log(x1 - 0.5)"`, 6, "initial.density", "not finite"},
		{"density = " + density, `points = "absent.csv"`, 6, "initial.points", "absent.csv"},
		{density, density + "\nsample = \"box\"", 7, "initial.sample", "one way"},
		// Each of these must be refused before it is allocated.
		{"agents = 6", "agents = 90000000000", 15, "grid.agents", "would need"},
		{"steps = 10", "steps = 90000000000", 14, "grid.steps", "would need"},
		{"modes = 8", "modes = 90000000000", 16, "grid.modes", "would need"},
		{"modes = 8", "modes = 1000", 16, "grid.modes", "limit of 65536"},
		{terminal, `"` + strings.Repeat("(", 200000) + "x1" + strings.Repeat(")", 200000) + `"`, 8, "cost.terminal", "limit"},
		{"0.3", strings.Repeat("[", 200000), 11, "kernel.sigma", "nested"},
		{"0.3", `"` + strings.Repeat("wide", 200000) + `"`, 11, "kernel.sigma", "must be a number"},
		{`"gaussian"`, `"\u001b]0;` + strings.Repeat("a", 100000) + `"`, 10, "kernel.type", "not one of"},
		{"[grid]", "#" + strings.Repeat(" ", 9e6), 0, "", "limit of 8"},
	} {
		path := write(t, t.TempDir(), "my.toml", strings.Replace(wells, c.old, c.new, 1))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		p, err := model.Load(path)
		if err == nil {
			err = p.Validate()
		}
		runtime.ReadMemStats(&after)
		fault, ok := errors.AsType[*model.Error](err)
		if !ok || fault.File != path || fault.Line != c.line || fault.Key != c.key || !strings.Contains(fault.Cause, c.cause) {
			t.Errorf("%.40q: got %v; want line %d, %s, %q", c.new, err, c.line, c.key, c.cause)
		} else if message := err.Error(); len(message)-len(path) > 330 || strings.ContainsFunc(message, unicode.IsControl) {
			t.Errorf("%.40q: the message is long or unsafe: %q", c.new, message)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 50e6 {
			t.Errorf("%.40q: allocated %d bytes", c.new, allocated)
		}
	}
}

func TestNamesAreText(t *testing.T) {
	inFile := parse(t, `name = "a\u001b[2Jb\u009b"`+"\n"+`description = "c\nd\u202e"`+"\ndimension = 1")
	inGo := build(t, model.Problem{Name: "a\x1b[2Jb", Description: "c\nd"}).Problem()
	for _, p := range []model.Problem{inFile, inGo} {
		if strings.ContainsFunc(p.Name, unicode.IsControl) || !strings.Contains(p.Name, "[2Jb") || p.Description != "c d" {
			t.Errorf("name %q, description %q", p.Name, p.Description)
		}
	}
	if p := load(t, write(t, t.TempDir(), "my game.toml", "dimension = 1")); p.Name != "my game" {
		t.Errorf("a file without a name is called %q", p.Name)
	}
}

func TestPointsFile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "my games")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	table := write(t, dir, "the starts.csv", "x;mass\n0,25;2\n0,5;0\n1,75;6\n")
	p := load(t, write(t, dir, "my.toml", "dimension = 1\n[initial]\npoints = \"the starts.csv\"\n"))
	write(t, dir, "the starts.csv", "x\n0.5\noops\n")
	g := discrete.Of(build(t, p))
	near(t, "starts, as they were when loaded", g.Starts, []float64{0.25, 0.5, 1.75}, 0)
	near(t, "masses", g.Mass, []float64{0.25, 0, 0.75}, 0)

	_, err := model.Load(filepath.Join(dir, "my.toml"))
	if fault, ok := errors.AsType[*model.Error](err); !ok || fault.File != table || fault.Line != 3 || fault.Key != "initial.points" {
		t.Errorf("a damaged table gives %v", err)
	}

	t.Chdir(t.TempDir())
	write(t, ".", "here.csv", "0.1 0.2\n0.3 0.6\n")
	if game := build(t, p, "initial.points=here.csv"); !warns(game, "here.csv", "mass") {
		t.Errorf("a mass was assumed in silence: %q", game.Warnings())
	}
	near(t, "a later dimension", discrete.Of(build(t, p, "initial.points=here.csv", "dimension=2")).Starts, []float64{0.1, 0.2, 0.3, 0.6}, 0)
	write(t, dir, "here.csv", "0.9\n")
	if _, err := p.With("initial.points", "here.csv"); err == nil || !strings.Contains(err.Error(), "both") {
		t.Errorf("a name that could mean two files gives %v", err)
	}
}

func TestFilesGiveBackTheSameGame(t *testing.T) {
	listed := model.Problem{Name: `"it's" \ odd`, Dimension: 2, Initial: model.Initial{
		Points: [][]float64{{0.1, 1.0 / 3}, {-1e-300, 2}, {0, 1}}, Mass: []float64{0.1, 0.7, 0},
	}}
	for name, game := range map[string]*model.Game{
		"defaults": build(t, model.Problem{}),
		"zeros":    build(t, parse(t, wells), "kernel.mu=0", "solver.theta=0", "solver.seed=0", "solver.check=false", "parameters.depth=0"),
		"points":   build(t, listed),
		"formula": build(t, parse(t, wells), "kernel.type=formula", "kernel.formula=cos(2*pi*(x1\n- y1))", "kernel.epsilon=1e-9",
			"kernel.smoothing=fejer", "cost.running=α*t", "parameters.α=1e22", "horizon=1/3"),
		"features": build(t, listed, "kernel.type=features", "kernel.features=1, min(x1, x2), x2", "kernel.matrix=[[1,2,3],[4,5,6],[7,8,0.1]]"),
		"space": build(t, model.Problem{Dimension: 3, Domain: "space"}, "initial.sample=box", "initial.centres=[[1],[0,2]]", "initial.spread=0.1,0.2",
			"initial.weights=1,3", "kernel.type=rbf", "kernel.mu=2", "kernel.sigma=sqrt(d)", "kernel.axes=1,3", "grid.modes=16", "solver.seed=-9007199254740993"),
	} {
		files, err := game.Problem().Files("saved.toml")
		if err != nil {
			t.Fatal(name, err)
		}
		dir := t.TempDir()
		for _, file := range files {
			write(t, dir, file.Name, string(file.Data))
		}
		again := build(t, load(t, filepath.Join(dir, "saved.toml")))
		near(t, name, numbers(again), numbers(game), 0)
		if a, b := again.Problem(), game.Problem(); a.Solver != b.Solver || a.Name != b.Name {
			t.Errorf("%s: %+v came back as %+v", name, b, a)
		}
		if second, err := again.Problem().Files("saved.toml"); err != nil || !reflect.DeepEqual(second, files) {
			t.Errorf("%s: written twice differently: %v\n%s\n%s", name, err, files, second)
		}
	}
	inGo := model.Problem{Cost: model.Cost{TerminalFunc: func([]float64) float64 { return 1 }}}
	if _, err := inGo.Files("saved.toml"); err == nil || !containsAll(err.Error(), "cost.terminal", "Go function") {
		t.Errorf("writing a Go function gives %v", err)
	}
}

// No file may crash the reader, and whatever it accepts can be written and read.
func FuzzParse(f *testing.F) {
	f.Add(wells)
	f.Add("dimension = 3\ndomain = 'space'\ninitial = {centres = [[1], [0, 2]], spread = [1, 2]}\nkernel.sigma = 'sqrt(d)'\nkernel.axes = [1]")
	f.Add("dimension = 1\n[kernel]\nfeatures = [1, 'x']\nmatrix = [[1, 0], [0, 1]]\n[solver]\ncheck = false\nseed = 0")
	f.Fuzz(func(t *testing.T, content string) {
		p, err := model.Parse([]byte(content))
		if err != nil {
			if _, ok := errors.AsType[*model.Error](err); !ok || strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("bad error %q", err)
			}
			return
		}
		if p.Initial.PointsFile != "" || p.Memory() > 20e6 || p.Kernel.Formula != "" || p.Validate() != nil {
			return
		}
		files, err := p.Files("again.toml")
		if err != nil {
			t.Fatal(err)
		}
		near(t, "written and read", numbers(build(t, parse(t, string(files[0].Data))))[:8], numbers(build(t, p))[:8], 0)
	})
}

func TestKeysFromPapersAreToldWhatMeansTheSame(t *testing.T) {
	const noise, viscosity, target = `diffusion = "sigma^2/2"`, "Laplacian is called diffusion", "mfgtop presets target"
	for lines, want := range map[string]string{
		"sigma = 0.3": noise, "volatility = 0.3": noise, "Sigma = 0.3": noise, "[cost]\nsigma = 0.3": noise, "[noise]\nsigma = 0.3": noise,
		"nu = 0.1": viscosity, "viscosity = 0.1": viscosity, "[kernel]\nnu = 0.1": viscosity,
		`terminal.density = "1"`: target, "[terminal]\ndensity = '1'": target, "final_density = '1'": target, "cost.target = '1'": target,
		"populations.a.terminal.density = '1'": target,
		"initial.sigma = 0.1":                  "did you mean initial.spread?",
		"kernel.Sigma = 0.1":                   "did you mean kernel.sigma?",
		"terminal = '1'":                       "did you mean cost.terminal?",
		"parameters.nu = 1\nnu = 2":            "did you mean parameters.nu?",
	} {
		_, err := model.Parse([]byte("dimension = 1\n" + lines))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "did you") != strings.Contains(want, "did you") {
			t.Errorf("%q: got %v, want %q", lines, err, want)
		}
	}
	expectRefusals(t, wells, map[string][]string{"sigma=0.3": {noise}, "nu=0.1": {viscosity, noise}, "terminal.density=1": {target}})
}

func TestQuotedValuesAndAFenceInText(t *testing.T) {
	p := parse(t, "dimension = \"3\"\ndescription = '''\n```\n'''\nkernel.axes = ['1', '3']\nsolver.check = 'False'\nsolver.seed = '9007199254740993'")
	if p.Dimension != 3 || p.Description != "``` " || !reflect.DeepEqual(p.Kernel.Axes, []int{1, 3}) || !p.Solver.SkipCheck || p.Solver.Seed != 1<<53+1 {
		t.Errorf("got %+v", p)
	}
}
