package run

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// hooked asks a hook before each read.
type hooked struct {
	disk.File
	hook func() error
}

func (h hooked) Read(p []byte) (int, error) {
	if err := h.hook(); err != nil {
		return 0, err
	}
	return h.File.Read(p)
}

func (h hooked) ReadAt(p []byte, at int64) (int, error) {
	if err := h.hook(); err != nil {
		return 0, err
	}
	return h.File.ReadAt(p, at)
}

// atEachAccess repeats look, with event happening at its first access to a
// file, then at its second, and so on. The event's error is that access's.
func atEachAccess(event func() error, look func(at int)) {
	plain := disk.Open
	defer func() { disk.Open = plain }()
	for at, count := 0, 1; at < count; at++ {
		count = 0
		hook := func() error {
			if count++; count == at+1 {
				return event()
			}
			return nil
		}
		disk.Open = func(path string) (disk.File, error) {
			if err := hook(); err != nil {
				return nil, err
			}
			f, err := plain(path)
			return hooked{f, hook}, err
		}
		look(at)
	}
}

// onBothEngines gives f a finished run, and two solves that have the same iteration.
func onBothEngines(t *testing.T, f func(t *testing.T, dir string, game *model.Game, solves [2]*solver.Result)) {
	for _, diffusion := range []float64{0, 0.05} {
		problem := smallProblem()
		if diffusion > 0 {
			problem.Diffusion, problem.Initial, problem.Solver = diffusion, model.Initial{}, model.Solver{}
		}
		game := must(model.NewGame(problem))
		solves := [2]*solver.Result{}
		for i := range solves {
			problem.Kernel.Mu = float64(i + 1)
			solves[i] = must(solver.Solve(t.Context(), must(model.NewGame(problem)), solver.Options{MaxIterations: 1}))
		}
		dir := t.TempDir()
		owner := must(Create(dir, game.Problem(), Settings{}))
		check(owner.Finish(game, solves[0]))
		owner.Close()
		f(t, dir, game, solves)
	}
}

func TestStaleHandleAtAnyAccessIsLookedAtAgain(t *testing.T) {
	onBothEngines(t, func(t *testing.T, dir string, _ *model.Game, solves [2]*solver.Result) {
		stale := func() error { return &fs.PathError{Op: "read", Path: dir, Err: syscall.ESTALE} }
		atEachAccess(stale, func(at int) {
			if s, err := Load(dir); err != nil || s.Warnings != nil || s.Snapshot.Objective != solves[0].Objective {
				t.Fatalf("access %d: loaded %+v, %v", at, s, err)
			}
			if saved, err := ReadCheckpoint(dir); err != nil || saved.Checkpoint == nil || saved.Warnings != nil {
				t.Fatalf("access %d: the checkpoint is %+v, %v", at, saved, err)
			}
			if info, err := Inspect(dir); err != nil || info.Status != string(solves[0].Status) {
				t.Fatalf("access %d: %+v, %v", at, info, err)
			}
		})
	})
}

func TestResumptionAtAnyAccessMixesNoStates(t *testing.T) {
	onBothEngines(t, func(t *testing.T, dir string, game *model.Game, solves [2]*solver.Result) {
		turn := 0
		resume := func() error {
			turn++
			owner := must(Open(dir))
			defer owner.Close()
			problem := game.Problem()
			problem.Solver.Tol = 1e-9 * float64(turn)
			check(owner.Amend(problem, Settings{}))
			check(owner.Finish(game, solves[turn%2]))
			return nil
		}
		atEachAccess(resume, func(at int) {
			s, err := Load(dir)
			if err != nil {
				t.Fatalf("access %d: %v", at, err)
			}
			want := solves[0]
			if float64(s.Summary.Objective) != want.Objective {
				want = solves[1]
			}
			if s.Warnings != nil || s.Snapshot.Objective != want.Objective || s.View.Mesh == nil && !slices.Equal(s.View.Paths.Positions, want.Crowd.Positions) {
				t.Fatalf("access %d: the summary has %g, the snapshot %g; %v", at, s.Summary.Objective, s.Snapshot.Objective, s.Warnings)
			}
		})
	})
}

func TestRunThatIsJustResumedIsNotDead(t *testing.T) {
	dir := recorded(t, 1)
	game, result := solveTo(t, 2)
	var owner *Owner
	resume := func() error {
		owner = must(Open(dir))
		return owner.Amend(smallProblem(), Settings{})
	}
	atEachAccess(resume, func(at int) {
		info, err := Inspect(dir)
		if err != nil || !info.Live() && info.Status != string(solver.IterationLimit) {
			t.Fatalf("access %d: %+v, %v", at, info, err)
		}
		if owner != nil {
			check(owner.Finish(game, result))
			owner.Close()
			owner = nil
		}
	})
}

func TestLivenessNeedsNoCommonClock(t *testing.T) {
	for _, behind := range []time.Duration{time.Hour, -time.Hour} {
		live, dead := recorded(t), recorded(t)
		synctest.Test(t, func(t *testing.T) {
			beatElsewhere(live, behind)
			time.AfterFunc(lock.Beat+time.Microsecond, func() { beatElsewhere(live, behind) })
			if info := must(Inspect(live)); !info.Live() {
				t.Errorf("a live solver whose clock is %s behind is %s", behind, info.Status)
			}
			beatElsewhere(dead, behind)
			if info := must(Inspect(dead)); info.Status != Silent {
				t.Errorf("a dead solver whose clock is %s behind is %s", behind, info.Status)
			}
			must(Open(dead)).Close()
		})
	}
}

// Where each host has its own locks, the flock is free here.
func TestClaimFromAnotherHostHoldsUntilItIsSilent(t *testing.T) {
	dir := recorded(t)
	synctest.Test(t, func(t *testing.T) {
		theirs := lockFile + ",far-away,0,X"
		put(dir, theirs, "")
		check(os.Chtimes(filepath.Join(dir, theirs), time.Time{}, time.Now()))
		if _, err := Open(dir); !errors.Is(err, ErrBusy) || !must(Inspect(dir)).Live() {
			t.Errorf("a run that another host is just taking: %v", err)
		}
		time.Sleep(lock.Silence)
		if !must(Remove(dir)) {
			t.Errorf("left %v", contents(dir))
		}
	})
}
