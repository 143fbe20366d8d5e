package job

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

var errCannotDetach = errors.New("this program cannot detach a solve")

// Detach hands a solve to a process of its own, and returns its directory. It
// blocks while a checkpoint is written; if that fails, the solve goes on here.
func (h *Host) Detach(job Job) (dir string, err error) {
	j, own := job.(*local)
	if !own {
		return job.State().Dir, nil
	}
	if h.config.Program == "" || j.config.Out == "" && j.config.RunsDir == "" {
		return "", errCannotDetach
	}
	// Close must not cut in between the solve's end here and its start there.
	done := make(chan struct{})
	if err := h.spawn(func() { defer close(done); dir, err = h.handOver(j) }); err != nil {
		return "", err
	}
	<-done
	return dir, err
}

func (h *Host) handOver(j *local) (string, error) {
	if err := j.recorder.flush(j.done); err != nil {
		return "", fmt.Errorf("not detached: %w", err)
	}
	j.cancel(errHandedOver)
	<-j.done
	dir := j.State().Dir
	switch {
	case j.err != nil:
		return "", j.err
	case dir == "":
		return "", errors.New("the solve has already ended")
	case !j.handedOver:
		return dir, nil
	}
	debug.FreeOSMemory()
	err := background(h.config.Program, dir)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.kept = append(h.kept, Kept{Dir: dir, Detached: err == nil})
	return dir, err
}

// Launch begins a run in a process of its own, and returns its directory.
func Launch(game *model.Game, config Config) (dir string, err error) {
	dir = absolute(config.Out)
	if dir == "" {
		if dir, err = run.Reserve(config.RunsDir, game.Problem().Name); err != nil {
			return "", err
		}
	}
	owner, err := create(dir, game, config)
	if err != nil {
		return "", err
	}
	owner.Close()
	return dir, background(config.Program, dir)
}

// Relaunch is Host.Resume in a process of its own. It returns the warnings
// about the checkpoint.
func Relaunch(game *model.Game, config Config) (warnings []string, err error) {
	owner, err := run.Open(config.Out)
	if err != nil {
		return nil, err
	}
	saved, err := owner.Checkpoint()
	if err == nil {
		err = owner.Amend(config.recorded(game), config.settings())
	}
	owner.Close()
	if err != nil {
		return nil, err
	}
	warnings = saved.Warnings
	debug.FreeOSMemory()
	return warnings, background(config.Program, config.Out)
}

// background resumes a run in a new session, where no terminal's signals
// reach it. It returns when that process holds the run, so that whatever the
// user does next finds it there.
func background(program, dir string) error {
	if program == "" {
		return errCannotDetach
	}
	log, err := os.Create(run.LogPath(dir))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(program, "resume", "--quiet", dir)
	cmd.Dir, cmd.Stderr, cmd.SysProcAttr = "/", log, &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("%s is saved, but no process continues it: %w", dir, err)
	}
	exited := make(chan struct{})
	go func() {
		cmd.Wait()
		close(exited)
	}()
	for began := time.Now(); ; {
		over := Closed(exited)
		// On a full disk it may hold the run and be unable to say so.
		if info, err := run.Inspect(dir); err == nil && (info.PID == cmd.Process.Pid || info.Live() && time.Since(began) > missedBeats) {
			return nil
		}
		if over {
			said, _ := os.ReadFile(log.Name())
			return fmt.Errorf("%s is saved, but the process that was to continue it ended (%v): %s", dir, cmd.ProcessState, strings.TrimSpace(string(said)))
		}
		time.Sleep(5 * time.Millisecond)
	}
}
