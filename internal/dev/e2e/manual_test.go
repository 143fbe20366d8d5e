package e2e

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/cli"
	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// standIns replace what would take long, or need a cluster. The tests of
// slurm_test.go submit to one.
var standIns = strings.NewReplacer(
	"solve large-2d", "solve paper-1d-a",
	"--slurm", "--slurm --print-script",
	" --wait", "",
)

// elsewhere are the commands that need a clone, a server or root. They are not
// run here: the script or the tests named come nearest to them.
var elsewhere = []struct {
	command *regexp.Regexp
	triedBy string
}{
	{regexp.MustCompile(`^(\w+=\S+ )*go (install|build) |^(\.release/build|cd dist|sha256sum|tar|dpkg)\b`), ".ci/installs"},
	{regexp.MustCompile(`^go mod |^go run \.$`), "library_test.go"},
	{regexp.MustCompile(`^(ssh( -t)? server|scp mfgtop server:)`), "hangup_test.go, on a server of its own"},
}

var (
	savedAs = regexp.MustCompile(`^# (\S+\.toml)\n`)
	goTest  = regexp.MustCompile(`\bgo test (\./\S+)(?:.* -run (\w+))?`)
)

// reader follows a page from top to bottom, in a directory that was empty.
type reader struct {
	workdir
	bin    string // holds mfgtop
	python string // the page's Python so far
}

func newReader(t *testing.T) *reader {
	r := &reader{workdir: newWorkdir(t), bin: t.TempDir()}
	r.check(os.Symlink(testbed.Binary(t), filepath.Join(r.bin, "mfgtop")))
	return r
}

// follow saves a problem that begins with its file's name, solves any other,
// and runs shell and Python. All of it must succeed, so every solve converges.
func (r *reader) follow(b codeBlock) {
	switch b.language {
	case "toml":
		if m := savedAs.FindStringSubmatch(b.text); m != nil {
			r.write(m[1], b.text)
			return
		}
		r.write("example.toml", b.text)
		r.run("solve example.toml", 0)
	case "sh":
		for line := range strings.Lines(strings.ReplaceAll(b.text, "\\\n", "")) {
			line, _, _ = strings.Cut(line, " # ")
			r.enter(strings.TrimSpace(line))
		}
	case "python":
		r.python += b.text
		r.Run("python", func(t *testing.T) { workdir{t, r.dir}.numPy()(r.python + "print(0)") })
	case "":
		if regexp.MustCompile(`(?m)^mfgtop \w`).MatchString(b.text) {
			r.Errorf("commands belong in a block marked sh:\n%s", b.text)
		}
	case "go", "csv": // library_test.go runs the program
	default:
		r.Errorf("nothing tries a block of %s", b.language)
	}
}

func (r *reader) enter(line string) {
	// Tests do not run themselves: TestTheManualNamesWhatExists finds them.
	if line == "" || goTest.MatchString(line) {
		return
	}
	for _, e := range elsewhere {
		if e.command.MatchString(line) {
			r.Logf("left to %s: %s", e.triedBy, line)
			return
		}
	}
	line = standIns.Replace(strings.Replace(line, "go run . ", "mfgtop ", 1))
	r.Log(line)
	if !opensDashboard(line) {
		r.expect(testbed.Start(r.T, r.shell(line))(), 0)
		return
	}
	terminal := testbed.NewTerminal(r.T, 80, 24).Start(r.shell("exec " + line))
	terminal.See("q quit")
	quitDashboard(r.T, terminal)
}

func (r *reader) shell(line string) *exec.Cmd {
	cmd := exec.CommandContext(r.Context(), "bash", "-e", "-o", "pipefail", "-c", line)
	cmd.Dir = r.dir
	cmd.Env = append(testbed.Env(r.dir), "PATH="+r.bin+":"+os.Getenv("PATH"))
	return cmd
}

// commandOf is the command of mfgtop that a line begins with, or nil.
func commandOf(line string) *cobra.Command {
	words := strings.Fields(line)
	if len(words) == 0 || words[0] != "mfgtop" {
		return nil
	}
	root := cli.Commands()
	root.InitDefaultCompletionCmd()
	command, _, _ := root.Find(words[1:])
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()
	return command
}

func opensDashboard(line string) bool {
	command := commandOf(line)
	return command != nil && (!command.HasParent() || command.Name() == "attach")
}

func TestTheManualsExamplesRun(t *testing.T) {
	t.Parallel()
	for _, p := range readManual(t) {
		t.Run(filepath.Base(p.name), func(t *testing.T) {
			r := newReader(t)
			for _, b := range p.blocks {
				r.follow(b)
			}
			for _, link := range p.links {
				if strings.HasPrefix(link, "gallery/") && !r.has(link) {
					t.Errorf("the page's commands do not draw %s", link)
				}
			}
		})
	}
}

// Commands within a sentence have placeholders, and those of go test would take
// long. So they are not run, but their flags and tests must exist.
func TestTheManualNamesWhatExists(t *testing.T) {
	flag := regexp.MustCompile(` --([a-z-]+)`)
	for _, p := range readManual(t) {
		lines := slices.Clone(p.spans)
		for _, b := range p.blocks {
			lines = slices.AppendSeq(lines, strings.Lines(b.text))
		}
		for _, line := range lines {
			if m := goTest.FindStringSubmatch(line); m != nil && m[1] != "./..." && !hasTest(t, m[1], m[2]) {
				t.Errorf("%s: %s runs no test", p.name, line)
			}
		}
		for _, span := range p.spans {
			command := commandOf(span)
			for _, m := range flag.FindAllStringSubmatch(span, -1) {
				if command != nil && command.Flag(m[1]) == nil {
					t.Errorf("%s: %s has an unknown flag --%s", p.name, span, m[1])
				}
			}
		}
	}
}

// hasTest reports whether a package has a test with this in its name.
func hasTest(t *testing.T, pkg, name string) bool {
	files, _ := filepath.Glob(filepath.Join(clone, pkg, "*_test.go"))
	declaration := regexp.MustCompile(`(?m)^func (Test\w*)?` + name + `\w*\(t \*testing\.T\)`)
	return slices.ContainsFunc(files, func(file string) bool {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		return declaration.Match(source)
	})
}

// The crowd of the guide's worked example is at rest with a variance of 1/8. It
// pays 1/16 to steer, 9/16 for the bowl and 1/16 at the end, less its entropy.
func TestTheGuidesExampleHasItsClosedForm(t *testing.T) {
	r := newReader(t)
	for _, b := range parsePage("guide", []byte(workdir{t, clone}.read("docs/guide.md"))).blocks {
		if savedAs.MatchString(b.text) {
			r.follow(b)
		}
	}
	want := 11.0/16 - math.Log(math.Pi*math.E/4)/2
	if got := float64(r.summary("solve bowl.toml --accuracy 1e-4", 0).MeanCost); !(math.Abs(got-want) < 5e-5) {
		t.Errorf("the mean cost is %v, and should be %v", got, want)
	}
}
