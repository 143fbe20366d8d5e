package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// awaitSlowly waits for a condition, and meanwhile keeps the solvers of some sweeps
// suspended nearly all the time once they have got further. They would take the
// cores from other tests, and finishEndlessSweep repeats all their iterations.
func awaitSlowly(t *testing.T, what string, condition func() bool, sweeps ...string) {
	t.Helper()
	begun := make([]run.Info, len(sweeps))
	for i, out := range sweeps {
		begun[i], _ = run.Inspect(filepath.Join(out, "run-0001")) // which may not be there yet
	}
	testbed.Eventually(t, what, func() bool {
		if condition() {
			return true
		}
		for i, out := range sweeps {
			info, _ := run.Inspect(filepath.Join(out, "run-0001"))
			if info.Live() && info.Iteration > begun[i].Iteration && info.PID > 0 {
				syscall.Kill(info.PID, syscall.SIGSTOP)
				defer syscall.Kill(info.PID, syscall.SIGCONT)
			}
		}
		time.Sleep(200 * time.Millisecond)
		return false
	})
}

func wasRequeued(out, id string, times int) bool {
	return strings.Count(taskLog(out, id, 0), "is requeued") >= times
}

// The two sweeps share one wait. Slurm looks at the limits twice a minute, and warns
// a job that will be within its lead by the next look. With 260 s of five minutes,
// that is any job that has run for ten seconds, and so has completed an iteration.
func TestSlurmTasksRequeueThemselvesUntilTheyAreCancelled(t *testing.T) {
	needSlurm(t)
	plain, warned := filepath.Join(t.TempDir(), "study"), filepath.Join(t.TempDir(), "study")
	ids := map[string]string{
		plain:  submitSweep(t, filepath.Dir(plain), append(endlessSweep(plain, "0.5"), "--time", "1")...),
		warned: submitSweep(t, filepath.Dir(warned), append(endlessSweep(warned, "0.5"), "--time", "5", "--sbatch=--sig=HUP@260")...),
	}
	awaitSlowly(t, "the limits", func() bool { return wasRequeued(plain, ids[plain], 1) && wasRequeued(warned, ids[warned], 2) }, plain, warned)
	// Slurm holds a requeued task back for a while.
	awaitSlowly(t, "the next attempts", func() bool {
		return len(sweepFiles(plain, "summary.json"))+len(sweepFiles(warned, "summary.json")) == 0
	}, plain, warned)
	starts := map[string]string{}
	for out, id := range ids {
		starts[out] = historyStart(t, filepath.Join(out, "run-0001"))
		slurmSays(t, "scancel", id)
	}
	for out, id := range ids {
		awaitSlurm(t, id)
		state := slurmSays(t, "squeue", "--noheader", "--states=all", "--format=%T", "--jobs="+id)
		if state != "CANCELLED\n" || historyStart(t, filepath.Join(out, "run-0001")) != starts[out] {
			t.Errorf("the task is %s; the log:\n%s", state, taskLog(out, id, 0))
		}
		finishEndlessSweep(t, filepath.Dir(out), out, "0.5")
	}
}

func TestSlurmSweepOutlastsItsTimeLimitWhateverTheSignal(t *testing.T) {
	if !testbed.Long() {
		t.Skip("takes over a minute: set MFGTOP_LONG=1")
	}
	needSlurm(t)
	var sweeps, ids []string
	for _, request := range []string{"--signal=B:HUP@260", "--signal=B:URG@260", "--signal=R:TERM@260", ""} {
		dir := t.TempDir()
		out := filepath.Join(dir, "study")
		submit := testbed.Command(t, dir, append(endlessSweep(out, "0.5"), "--slurm", "--time", "5", "--time-limit", "45s")...)
		if request == "" {
			submit.Env = append(submit.Env, "SBATCH_SIGNAL=USR1@260")
		} else {
			submit.Args = append(submit.Args, "--sbatch="+request)
		}
		sweeps = append(sweeps, out)
		ids = append(ids, submittedJob(t, testbed.Start(t, submit)()))
	}
	for i, out := range sweeps {
		awaitSlowly(t, "the job's end", func() bool { return slurmSays(t, "squeue", "--noheader", "--jobs="+ids[i]) == "" }, sweeps...)
		if status := sweepColumn(t, out, "status"); status[0] != "time-limit" || !wasRequeued(out, ids[i], 1) {
			t.Errorf("%v; the log:\n%s", status, taskLog(out, ids[i], 0))
		}
	}
}

// startMockTask runs a sweep's batch script beside a mock squeue, which shows a
// state and ten seconds left, and a mock scontrol, which ends with a status.
func startMockTask(t *testing.T, state, status string, more ...string) (d workdir, task *exec.Cmd, wait func() testbed.Result) {
	t.Helper()
	d = workdir{T: t, dir: t.TempDir()}
	script := runStudy(t, d.dir, 0, append(append(endlessSweep("study", "0.5"), "--slurm", "--print-script"), more...)...).Stdout
	for name, body := range map[string]string{
		"squeue":   `case "$*" in *State*) echo ` + state + ` 0:10 ;; *) echo 0:10 1:00 1 ;; esac`,
		"scontrol": `echo "$*" >"$0.asked"; echo Access denied >&2; exit ` + status,
	} {
		d.check(os.WriteFile(d.path(name), []byte("#!/bin/sh\n"+body+"\n"), 0o777))
	}
	task = exec.CommandContext(t.Context(), "sh", "-c", script)
	task.Env = append(testbed.Env(d.dir), "PATH="+d.dir, "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=0")
	wait = testbed.Start(t, task)
	d.awaitFile("study/run-0001/checkpoint.prev")
	return d, task, wait
}

func TestTaskIsRequeuedWhileSlurmSignalsIt(t *testing.T) {
	t.Parallel()
	for state, said := range map[string]string{"SIGNALING": "is requeued", "COMPLETING": "does not requeue itself: its state in Slurm is COMPLETING"} {
		d, task, wait := startMockTask(t, state, "0", "--sbatch=--signal=B:TERM@300")
		for _, signal := range []syscall.Signal{syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGTERM} { // only the last counts
			d.check(task.Process.Signal(signal))
		}
		result := wait()
		asked, _ := os.ReadFile(d.path("scontrol.asked"))
		if result.Code != 130 || !strings.Contains(result.Stdout+result.Stderr, said) || (string(asked) == "requeue Incomplete 7_0\n") != (state == "SIGNALING") {
			t.Errorf("%s: %+v, and scontrol was asked %q", state, result, asked)
		}
	}
}

func TestTaskThatCannotBeRequeuedUsesAllItsTime(t *testing.T) {
	t.Parallel()
	d, task, wait := startMockTask(t, "RUNNING", "1")
	out := d.path("study")
	awaitSlowly(t, "the request", func() bool {
		_, err := os.Stat(d.path("scontrol.asked"))
		return err == nil
	}, out)
	testbed.Eventually(t, "the solve to go on", func() bool { return len(sweepFiles(out, "summary.json")) == 0 })
	d.check(task.Process.Signal(syscall.SIGTERM))
	if result := wait(); result.Code != 130 || !strings.Contains(result.Stderr, "scontrol: Access denied") || sweepColumn(t, out, "status")[0] != "interrupted" {
		t.Errorf("%+v", result)
	}
}
