package e2e

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// endless is a small solve that would take hours to end by itself.
const endless = "paper-1d-a --method pdhg --set solver.omega=1e-9 --set solver.check=false --threads 1"

// workdir is a user's working directory. Its methods take a command line as one
// string, split at spaces.
type workdir struct {
	*testing.T
	dir string
}

// newWorkdir also makes the test parallel.
func newWorkdir(t *testing.T) workdir {
	t.Parallel()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	d := workdir{t, dir}
	// A failed test must not leave a detached solver behind.
	t.Cleanup(func() {
		for _, info := range run.List(d.path("state/mfgtop/runs")) {
			if info.Live() && info.PID > 0 {
				syscall.Kill(info.PID, syscall.SIGKILL)
			}
		}
	})
	return d
}

func (d workdir) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(d.dir, name)
}

func (d workdir) check(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d workdir) command(line string) *exec.Cmd {
	return testbed.Command(d.T, d.dir, strings.Fields(line)...)
}

// start begins a command, and returns its process and a wait for its end.
func (d workdir) start(line string) (*os.Process, func() testbed.Result) {
	cmd := d.command(line)
	wait := testbed.Start(d.T, cmd)
	return cmd.Process, wait
}

// expect fails the test unless a result has this exit status, and these words on stderr.
func (d workdir) expect(r testbed.Result, code int, words ...string) testbed.Result {
	d.Helper()
	if r.Code != code || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(r.Stderr, w) }) {
		d.Fatalf("exit %d, want %d and %q on stderr:\n%s\n%s", r.Code, code, words, r.Stdout, r.Stderr)
	}
	return r
}

func (d workdir) run(line string, code int, words ...string) testbed.Result {
	d.Helper()
	return d.expect(testbed.Start(d.T, d.command(line))(), code, words...)
}

// summary runs a command with --json.
func (d workdir) summary(line string, code int, words ...string) results.Summary {
	d.Helper()
	return d.parse(d.run(line+" --json", code, words...).Stdout)
}

func (d workdir) parse(text string) results.Summary {
	d.Helper()
	var s results.Summary
	d.check(json.Unmarshal([]byte(text), &s))
	return s
}

func (d workdir) read(name string) string {
	d.Helper()
	data, err := os.ReadFile(d.path(name))
	d.check(err)
	return string(data)
}

func (d workdir) write(name, content string) {
	d.Helper()
	d.check(os.MkdirAll(filepath.Dir(d.path(name)), 0o777))
	d.check(os.WriteFile(d.path(name), []byte(content), 0o666))
}

func (d workdir) has(name string) bool {
	_, err := os.Lstat(d.path(name))
	return err == nil
}

func (d workdir) files(dir string) map[string]string {
	d.Helper()
	entries, err := os.ReadDir(d.path(dir))
	d.check(err)
	files := map[string]string{}
	for _, e := range entries {
		files[e.Name()] = d.read(filepath.Join(dir, e.Name()))
	}
	return files
}

// untouched fails the test if action changes a file in dir.
func (d workdir) untouched(dir string, action func()) {
	d.Helper()
	before := d.files(dir)
	action()
	if !maps.Equal(before, d.files(dir)) {
		d.Errorf("the files in %s changed", dir)
	}
}

func (d workdir) info(dir string) run.Info {
	info, _ := run.Inspect(d.path(dir))
	return info
}

// advances waits until a run's solver has told of a later iteration than now.
func (d workdir) advances(dir string) {
	d.Helper()
	from := d.info(dir).Iteration
	testbed.Eventually(d.T, dir+" to advance", func() bool { info := d.info(dir); return info.Live() && info.Iteration > from })
}

func (d workdir) awaitFile(name string) {
	d.Helper()
	testbed.Eventually(d.T, name, func() bool { return d.has(name) })
}

// sameBits fails the test unless two finished runs differ only in time and place.
func (d workdir) sameBits(got, want string) {
	d.Helper()
	var summaries [2]string
	for i, dir := range []string{got, want} {
		s := d.parse(d.read(dir + "/summary.json"))
		s.Seconds, s.Run = 0, ""
		data, err := json.Marshal(s)
		d.check(err)
		summaries[i] = string(data)
	}
	if summaries[0] != summaries[1] {
		d.Fatalf("%s ends with\n%s\nand %s with\n%s", got, summaries[0], want, summaries[1])
	}
	if d.read(got+"/solution.npz") != d.read(want+"/solution.npz") {
		d.Fatalf("the solutions in %s and %s differ", got, want)
	}
	// Which iterations a history lists depends on when snapshots were taken.
	objectives := map[int]string{}
	for _, dir := range []string{want, got} {
		previous := -1
		for _, row := range strings.Fields(d.read(dir + "/history.csv"))[1:] {
			cells := strings.Split(row, ",")
			iteration, err := strconv.Atoi(cells[0])
			if known, ok := objectives[iteration]; err != nil || iteration <= previous || previous < 0 && iteration > 1 || ok && known != cells[2] {
				d.Fatalf("the history in %s has the row %s after iteration %d", dir, row, previous)
			}
			objectives[iteration], previous = cells[2], iteration
		}
	}
}

// continuesExactly resumes a stopped run of the endless solve for a few more
// iterations, and compares it with one that never stopped.
func (d workdir) continuesExactly(dir string) {
	d.Helper()
	limit := " --max-iter " + strconv.Itoa(d.parse(d.read(dir+"/summary.json")).Iterations+10)
	d.run("resume "+dir+limit, 3)
	d.run("solve "+endless+" --out unbroken"+limit, 3)
	d.sameBits(dir, "unbroken")
}
