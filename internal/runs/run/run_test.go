package run

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func smallProblem() model.Problem {
	return model.Problem{
		Name:    "small",
		Initial: model.Initial{Points: [][]float64{{0.1}, {0.3}, {0.8}}, Mass: []float64{1, 2, 1}},
		Cost:    model.Cost{Terminal: "0.1*cos(2*pi*x)"},
		Kernel:  model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5},
		Grid:    model.Grid{Steps: 2, Modes: 3},
		Solver:  model.Solver{Method: "pdhg", SkipCheck: true},
	}
}

func solveTo(t *testing.T, iterations int) (*model.Game, *solver.Result) {
	game := must(model.NewGame(smallProblem()))
	return game, must(solver.Solve(t.Context(), game, solver.Options{MaxIterations: iterations}))
}

// recorded makes a run with a checkpoint at each of these iterations.
func recorded(t *testing.T, iterations ...int) string {
	dir := filepath.Join(t.TempDir(), "run")
	owner := must(Create(dir, smallProblem(), Settings{}))
	defer owner.Close()
	for _, n := range iterations {
		check(owner.Finish(solveTo(t, n)))
	}
	return dir
}

func contents(dir string) map[string]string {
	files := map[string]string{}
	for _, e := range must(os.ReadDir(dir)) {
		files[e.Name()] = string(must(os.ReadFile(filepath.Join(dir, e.Name()))))
	}
	return files
}

func put(dir, name, data string) {
	os.Remove(filepath.Join(dir, name)) // truncating a file would wait for the disk
	check(os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666))
}

func isRefusal(err error) bool {
	_, ok := errors.AsType[*disk.Refusal](err)
	return ok
}

func TestTruncationOrAFlippedBitAnywhereFallsBack(t *testing.T) {
	dir := recorded(t, 1, 2)
	whole := contents(dir)[currentFile]
	expectFallback := func(how string, at int, data string) {
		put(dir, currentFile, data)
		saved, err := ReadCheckpoint(dir)
		if err != nil || saved.Checkpoint.Iteration() != 1 || len(saved.Warnings) != 1 {
			t.Fatalf("%s at byte %d: %+v, %v", how, at, saved, err)
		}
	}
	for at := range len(whole) {
		if at > 80 && at < len(whole)-8 && at%101 != 0 { // of the payload, a sample
			continue
		}
		expectFallback("truncated", at, whole[:at])
		if at < 8 || at >= 12 { // a higher version number is refused instead
			flipped := []byte(whole)
			flipped[at] ^= 1 << (at % 8)
			expectFallback("flipped", at, string(flipped))
		}
	}
}

func TestDamagedCheckpointDoesNotPushOutTheGoodOne(t *testing.T) {
	dir := recorded(t, 1, 2)
	good := contents(dir)[previousFile]
	put(dir, currentFile, "rubbish")
	owner := must(Open(dir))
	defer owner.Close()
	must(owner.Checkpoint())
	check(owner.Finish(solveTo(t, 3)))
	if contents(dir)[previousFile] != good {
		t.Error("the good checkpoint was replaced by the damaged one")
	}
	if got := must(ReadCheckpoint(dir)).Checkpoint.Iteration(); got != 3 {
		t.Errorf("the newest checkpoint is of iteration %d, want 3", got)
	}
}

func TestKillBetweenTheTwoRenamesLeavesThePreviousCheckpoint(t *testing.T) {
	dir := recorded(t, 1, 2)
	check(os.Rename(filepath.Join(dir, currentFile), filepath.Join(dir, previousFile)))
	if saved := must(ReadCheckpoint(dir)); saved.Checkpoint.Iteration() != 2 || saved.Warnings != nil {
		t.Errorf("got %+v", saved)
	}
}

func TestCheckpointOfAnotherProblemIsRefused(t *testing.T) {
	other := smallProblem()
	other.Kernel.Mu = 2
	dir := t.TempDir()
	must(Create(dir, other, Settings{})).Close()
	put(dir, currentFile, contents(recorded(t, 1))[currentFile])
	if _, err := ReadCheckpoint(dir); !isRefusal(err) {
		t.Errorf("got %v", err)
	}
}

func TestOpenRefusesAndTouchesNothing(t *testing.T) {
	for name, spoil := range map[string]func(dir string, files map[string]string){
		"edited problem": func(dir string, files map[string]string) { put(dir, problemFile, files[problemFile]+"# a note\n") },
		"edited points": func(dir string, files map[string]string) {
			points := must(readManifest(dir)).Files[1]
			put(dir, points, files[points]+"0.5,1\n")
		},
		"newer directory": func(dir string, files map[string]string) {
			put(dir, manifestFile, strings.Replace(files[manifestFile], `"format": 1`, `"format": 99`, 1))
		},
		"newer checkpoint": func(dir string, files map[string]string) {
			data := []byte(files[currentFile])
			binary.LittleEndian.PutUint32(data[8:], formats.Newest+1)
			put(dir, currentFile, string(data))
		},
		"file outside": func(dir string, files map[string]string) {
			put(dir, manifestFile, strings.Replace(files[manifestFile], `"problem.toml",`, `"problem.toml", "../other",`, 1))
		},
	} {
		dir := recorded(t, 1)
		spoil(dir, contents(dir))
		before := contents(dir)
		if _, err := Open(dir); !isRefusal(err) || !maps.Equal(before, contents(dir)) {
			t.Errorf("%s: got %v, or the files changed", name, err)
		}
	}
}

func TestCreateTakesOnlyWhatIsItsOwn(t *testing.T) {
	for _, c := range []struct {
		files []string
		taken bool
	}{
		{nil, true},
		{[]string{lockFile, problemFile, ".run.json123"}, true},
		{[]string{problemFile}, false},
		{[]string{".hidden"}, false},
		{[]string{".DS_Store", "._.DS_Store", "Thumbs.db", "Desktop.ini", ".gitkeep"}, true},
		{[]string{".DS_Store", "notes.txt"}, false},
		{[]string{manifestFile}, false},
		{[]string{lockFile, problemFile, currentFile}, false},
	} {
		dir := t.TempDir()
		for _, name := range c.files {
			put(dir, name, "mine")
		}
		before := contents(dir)
		owner, err := Create(dir, smallProblem(), Settings{})
		if err == nil {
			owner.Close()
		}
		if c.taken && err != nil || !c.taken && (!isRefusal(err) || !maps.Equal(before, contents(dir))) {
			t.Errorf("in a directory with %v: %v", c.files, err)
		}
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	dir, fault := t.TempDir(), errors.New("no room")
	put(dir, "file", "old")
	err := disk.WriteFile(filepath.Join(dir, "file"), func(w io.Writer) error {
		w.Write(bytes.Repeat([]byte("new"), 1<<16))
		return fault
	})
	if !errors.Is(err, fault) || !maps.Equal(contents(dir), map[string]string{"file": "old"}) {
		t.Errorf("got %v and %d files", err, len(contents(dir)))
	}
}

func TestAmendKeepsTheCheckpoint(t *testing.T) {
	dir := recorded(t, 2)
	owner := must(Open(dir))
	check(owner.Amend(must(smallProblem().With("solver.tol", "1e-9")), Settings{MaxIterations: 7}))
	owner.Close()
	problem, settings, err := ReadProblem(dir)
	if err != nil || problem.Solver.Tol != 1e-9 || settings.MaxIterations != 7 {
		t.Fatalf("got tol %g, %+v, %v", problem.Solver.Tol, settings, err)
	}
	if must(ReadCheckpoint(dir)).Checkpoint.Iteration() != 2 || disk.Exists(filepath.Join(dir, summaryFile)) {
		t.Error("the checkpoint should stay, and the old summary go")
	}
}

// beatElsewhere writes what a solver on another host would, with a time stamp
// that is so old.
func beatElsewhere(dir string, age time.Duration) {
	path := filepath.Join(dir, heartbeatFile)
	check(disk.WriteUnsynced(path, disk.JSON(heartbeat{Host: "far-away", PID: os.Getpid(), Token: "theirs"})))
	check(os.Chtimes(path, time.Time{}, time.Now().Add(-age)))
}

func TestSolverOnAnotherHost(t *testing.T) {
	dir := recorded(t)
	synctest.Test(t, func(t *testing.T) {
		beatElsewhere(dir, time.Second)
		if _, err := Open(dir); !errors.Is(err, ErrBusy) || !must(Inspect(dir)).Live() {
			t.Errorf("a fresh heartbeat should be a live solver: %v", err)
		}

		beatElsewhere(dir, time.Hour)
		// Between two of the looks that Open takes, or one could see the file before its time is set.
		time.AfterFunc(lock.Beat+time.Microsecond, func() { beatElsewhere(dir, time.Hour) })
		if _, err := Open(dir); !errors.Is(err, ErrBusy) {
			t.Errorf("a solver whose clock is behind is still alive: %v", err)
		}

		time.Sleep(2 * lock.Beat)
		must(Inspect(dir)) // which sees the last beat
		time.Sleep(lock.Silence + lock.Beat)
		if status := must(Inspect(dir)).Status; status != Silent {
			t.Errorf("an old heartbeat gives status %s", status)
		}
		must(Open(dir)).Close()
	})
}

func TestOwnerThatWasTakenOverWritesNothing(t *testing.T) {
	dir := recorded(t, 1)
	game, result := solveTo(t, 2)
	synctest.Test(t, func(t *testing.T) {
		owner := must(Open(dir))
		beatElsewhere(dir, 0)
		before := contents(dir)
		maps.DeleteFunc(before, func(name, _ string) bool { return strings.HasPrefix(name, lockFile+",") }) // the claim
		errSave, errFinish := owner.Save(result.Checkpoint), owner.Finish(game, result)
		owner.Close()
		if !errors.Is(errSave, ErrTakenOver) || !errors.Is(errFinish, ErrTakenOver) || !maps.Equal(before, contents(dir)) {
			t.Errorf("got %v and %v, or the files changed", errSave, errFinish)
		}
	})
}

func TestLoadFallsBackToTheCheckpoint(t *testing.T) {
	dir := recorded(t, 5)
	_, want := solveTo(t, 5)
	for warnings := range 2 {
		stored := must(Load(dir))
		if !slices.Equal(stored.View.Paths.Positions, want.Crowd.Positions) || !slices.Equal(stored.View.Paths.Mass, []float64{0.25, 0.5, 0.25}) ||
			stored.Snapshot.Objective != want.Objective || len(stored.Warnings) != warnings {
			t.Errorf("got %+v", stored)
		}
		put(dir, solutionFile, "rubbish")
	}
}

func TestRemoveSparesWhatIsNotTheRuns(t *testing.T) {
	dir := recorded(t, 1, 2)
	put(dir, "notes.txt", "mine")
	if must(Remove(dir)) || !maps.Equal(contents(dir), map[string]string{"notes.txt": "mine"}) {
		t.Errorf("left %v", slices.Collect(maps.Keys(contents(dir))))
	}
	if dir = recorded(t, 1); !must(Remove(dir)) || disk.Exists(dir) {
		t.Error("a directory with nothing else in it should go")
	}
}

func TestNamesNeedNoQuoting(t *testing.T) {
	for name, want := range map[string]string{
		"two wells": "two-wells", "../../etc": "etc", "-rf $(x)": "rf-x", "\x1b[31m": "31m", "": "run", "Düne_1.5": "Düne_1.5",
		strings.Repeat("a", 500): strings.Repeat("a", 40),
	} {
		if got := slug(name); got != want {
			t.Errorf("slug(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestHopsAndAWeakCheckAreStored(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	owner := must(Create(dir, smallProblem(), Settings{}))
	defer owner.Close()
	game, result := solveTo(t, 1)
	engine.ViewOf(&result.Snapshot).Hops, result.SearchLimited = []engine.Hop{{Time: 0.5, Position: []float64{0.25}}}, true
	check(owner.Finish(game, result))
	got := must(Load(dir))
	if hops := got.View.Hops; len(hops) != 1 || hops[0].Time != 0.5 || hops[0].Position[0] != 0.25 || !got.Snapshot.SearchLimited || !got.Summary.SearchLimited {
		t.Errorf("the hops %v, in a run with the summary %+v", hops, got.Summary)
	}
}
