package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// needSlurm skips a test unless .ci/slurm has started a cluster for it.
func needSlurm(t *testing.T) {
	t.Helper()
	if conf := os.Getenv("MFGTOP_TEST_SLURM"); conf == "" || conf != os.Getenv("SLURM_CONF") {
		t.Skip("needs a Slurm cluster of its own: run .ci/slurm go test ./internal/dev/e2e")
	}
	t.Parallel()
}

func slurmSays(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, out)
	}
	return string(out)
}

// submitSweep returns the job's id. The job ends with the test at the latest.
func submitSweep(t *testing.T, dir string, args ...string) string {
	t.Helper()
	t.Cleanup(func() {
		if t.Failed() {
			logs, _ := filepath.Glob(filepath.Join(dir, "*", "slurm", "*.log"))
			for _, path := range logs {
				data, _ := os.ReadFile(path)
				t.Logf("%s:\n%s", path, data)
			}
		}
	})
	return submittedJob(t, runStudy(t, dir, 0, append(args, "--slurm")...))
}

func submittedJob(t *testing.T, result testbed.Result) string {
	t.Helper()
	m := regexp.MustCompile(`Submitted job (\d+)`).FindStringSubmatch(result.Stdout)
	if m == nil {
		t.Fatalf("%+v", result)
	}
	t.Cleanup(func() { exec.Command("scancel", m[1]).Run() })
	return m[1]
}

func awaitSlurm(t *testing.T, id string) {
	t.Helper()
	testbed.Eventually(t, "the job's end", func() bool {
		time.Sleep(200 * time.Millisecond)
		return slurmSays(t, "squeue", "--noheader", "--jobs="+id) == ""
	})
}

func taskLog(out, id string, task int) string {
	data, _ := os.ReadFile(filepath.Join(out, "slurm", fmt.Sprintf("%s_%d.log", id, task)))
	return string(data)
}

func TestSlurmMatchesALocalSweep(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	runStudy(t, dir, 0, append(paperSweep, "--out", "local")...)
	for _, name := range []string{`it's a $cluster, 100%j "#1"`, "back\\slash\nand line"} {
		out := filepath.Join(dir, name)
		args := slices.Concat(paperSweep, []string{"--out", name, "--slurm", "--wait", "--partition", "test", "--time", "5", "--mem", "500M"})
		runStudy(t, dir, 0, args...)
		checkPaperSweep(t, out)
		if got, want := sweepColumn(t, out, "objective"), sweepColumn(t, filepath.Join(dir, "local"), "objective"); !slices.Equal(got, want) {
			t.Errorf("under Slurm %v, locally %v", got, want)
		}
		entries, _ := os.ReadDir(filepath.Join(out, "slurm"))
		if logs := slices.DeleteFunc(entries, func(e os.DirEntry) bool { return filepath.Ext(e.Name()) != ".log" }); len(logs) != 4 {
			t.Errorf("%q: the logs are %v", name, logs)
		}
		if again := runStudy(t, dir, 0, args...); !strings.Contains(again.Stderr, "nothing was submitted") {
			t.Errorf("the second time: %+v", again)
		}
	}
}

func TestSlurmSweepLargerThanAnArray(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	// Without --wait the tasks alone keep the table. The cluster allows five.
	awaitSlurm(t, submitSweep(t, dir, smallGames(20, "study")...))
	runStudy(t, dir, 0, smallGames(20, "local")...)
	if got, want := sweepColumn(t, filepath.Join(dir, "study"), "objective"), sweepColumn(t, filepath.Join(dir, "local"), "objective"); !slices.Equal(got, want) {
		t.Errorf("under Slurm %v, locally %v", got, want)
	}

	// Only the task that lacks a run is submitted again.
	os.RemoveAll(filepath.Join(dir, "study", "run-0009"))
	id := submitSweep(t, dir, append(smallGames(20, "study"), "--threads", "2")...)
	awaitSlurm(t, id)
	if tasks := slurmSays(t, "squeue", "--noheader", "--states=all", "--format=%K %C", "--jobs="+id); tasks != "3 2\n" {
		t.Errorf("tasks and their CPUs: %q", tasks)
	}
	want := fmt.Sprintf("threads %d)\n", min(2, runtime.GOMAXPROCS(0)))
	if log := taskLog(filepath.Join(dir, "study"), id, 3); strings.Count(log, "\n") != 1 || !strings.HasPrefix(log, "run-0009") || !strings.HasSuffix(log, want) {
		t.Errorf("the task's log is %q", log)
	}
}

func TestSlurmTaskHasItsOwnMemoryInsideAnAllocation(t *testing.T) {
	needSlurm(t)
	if runtime.GOMAXPROCS(0) < 2 {
		t.Skip("needs two cores")
	}
	dir := t.TempDir()
	args := []string{"--mem=1M", testbed.Binary(t), "sweep", "paper-1d-c", "--vary", "grid.agents=2000,2001", "--max-iter", "1", "--out", "study",
		"--slurm", "--max-tasks", "1", "--threads", "2", "--sbatch=--mem-per-cpu=200M"}
	salloc := exec.Command("salloc", args...)
	salloc.Dir, salloc.Env = dir, testbed.Env(dir)
	id := submittedJob(t, testbed.Start(t, salloc)())
	awaitSlurm(t, id)
	// In a mebibyte the runs would take turns, each with both threads.
	if log := taskLog(filepath.Join(dir, "study"), id, 0); strings.Count(log, "threads 1)") != 2 {
		t.Errorf("the task's log is %q", log)
	}
}

func TestSlurmArrayIsCancelledAndResubmitted(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	args := append(endlessSweep(out, "0.5,0.6"), "--jobs", "1")
	id := submitSweep(t, dir, args...)
	if again := runStudy(t, dir, 0, append(args, "--slurm")...); !strings.Contains(again.Stdout, "Job "+id+" ") {
		t.Errorf("submitting twice: %+v", again)
	}
	if local := runStudy(t, dir, 1, args...); !strings.Contains(local.Stderr, "Slurm job "+id) {
		t.Errorf("solving locally meanwhile: %+v", local)
	}
	testbed.Eventually(t, "a checkpoint", func() bool { return len(sweepFiles(out, "checkpoint.prev")) > 0 })
	runStudy(t, dir, 0, "stop", out)
	if left := slurmSays(t, "squeue", "--noheader", "--jobs="+id); left != "" {
		t.Errorf("still in the queue:\n%s", left)
	}
	finishEndlessSweep(t, dir, out, "0.5,0.6", "--slurm", "--wait")
}

func TestSlurmTaskIsRequeued(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	run := filepath.Join(out, "run-0001")
	id := submitSweep(t, dir, endlessSweep(out, "0.5")...)
	testbed.Eventually(t, "a checkpoint", func() bool { return len(sweepFiles(out, "checkpoint.prev")) > 0 })
	// Held, so that what the first attempt left can be read at leisure.
	slurmSays(t, "scontrol", "requeuehold", id+"_0")
	testbed.Eventually(t, "the interruption", func() bool { return strings.Contains(taskLog(out, id, 0), "interrupted") })
	start := historyStart(t, run)
	saved, _ := os.ReadFile(filepath.Join(run, "checkpoint"))

	slurmSays(t, "scontrol", "release", id+"_0")
	testbed.Eventually(t, "a later checkpoint", func() bool {
		now, err := os.ReadFile(filepath.Join(run, "checkpoint"))
		return err == nil && !slices.Equal(now, saved)
	})
	slurmSays(t, "scancel", id)
	awaitSlurm(t, id)
	if log := taskLog(out, id, 0); strings.Count(log, "interrupted") != 2 || historyStart(t, run) != start {
		t.Errorf("the history began with %s, and now with %s; the log:\n%s", start, historyStart(t, run), log)
	}
	finishEndlessSweep(t, dir, out, "0.5")
}

func TestSlurmTaskThatIsSignalledFarFromItsLimitStops(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	id := submitSweep(t, dir, append(endlessSweep(out, "0.5"), "--time", "60", "--sbatch=--signal=B:TERM@300")...)
	follower := testbed.Command(t, dir, append(endlessSweep(out, "0.5"), "--slurm", "--wait")...)
	said, _ := follower.StdoutPipe()
	wait := testbed.Start(t, follower)
	if line, _ := bufio.NewReader(said).ReadString('\n'); !strings.Contains(line, "still in the queue") {
		t.Fatalf("the follower said %q", line)
	}
	testbed.Eventually(t, "a checkpoint", func() bool { return len(sweepFiles(out, "checkpoint")) > 0 })
	slurmSays(t, "scancel", "--batch", "--signal=TERM", id)
	if result, status := wait(), sweepColumn(t, out, "status"); result.Code != 130 || status[0] != "interrupted" {
		t.Errorf("%v after %+v", status, result)
	}
}

func TestSlurmSweepIsAttachedWhileItWaits(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	submitSweep(t, dir, "sweep", "paper-1d-c", "--vary", "kernel.mu=0.5", "--out", "study", "--sbatch=--begin=now+2")
	if result := runStudy(t, dir, 0, "attach", "study"); !strings.Contains(result.Stdout, "converged") {
		t.Errorf("%+v", result)
	}
}

func TestSlurmTaskThatMayNotBeRequeuedRunsOutOfTime(t *testing.T) {
	if !testbed.Long() {
		t.Skip("Slurm's shortest time limit is a minute: set MFGTOP_LONG=1")
	}
	needSlurm(t)
	dir := t.TempDir()
	out := filepath.Join(dir, "study")
	id := submitSweep(t, dir, append(endlessSweep(out, "0.5"), "--time", "1", "--sbatch=--no-requeue", "--checkpoint-every", "1h")...)
	awaitSlowly(t, "the limit", func() bool { return taskLog(out, id, 0) != "" }, out)
	awaitSlurm(t, id)
	if state := slurmSays(t, "squeue", "--noheader", "--states=all", "--format=%T", "--jobs="+id); state != "TIMEOUT\n" {
		t.Errorf("the task ended as %s", state)
	}
	finishEndlessSweep(t, dir, out, "0.5")
}

func TestSlurmRejectsOrLosesATask(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	args := []string{"sweep", "paper-1d-c", "--vary", "kernel.mu=0.5", "--out", "study", "--slurm", "--wait"}
	if result := runStudy(t, dir, 1, append(args, "--partition", "nowhere")...); !strings.Contains(result.Stderr, "invalid partition") {
		t.Errorf("%+v", result)
	}
	// A task that cannot open its output is never launched.
	runStudy(t, dir, 1, append(args, "--sbatch=--output="+filepath.Join(dir, "no", "such", "log"))...)
	if row := sweepRows(t, filepath.Join(dir, "study"))[0]; row["status"] != "failed" || !strings.Contains(row["message"], "FAILED") {
		t.Errorf("%v", row)
	}
	runStudy(t, dir, 0, args...)
}

func TestSlurmTakesThePrintedScript(t *testing.T) {
	needSlurm(t)
	dir := t.TempDir()
	const name, comment = `it's 5% "done"`, `a "b" \c #d $e`
	printed := runStudy(t, dir, 0, "sweep", "paper-1d-c", "--vary", "kernel.mu=0.5", "--out", name, "--slurm", "--print-script", "--sbatch=--comment="+comment)
	script := filepath.Join(dir, "job.sh")
	if err := os.WriteFile(script, []byte(printed.Stdout), 0o666); err != nil {
		t.Fatal(err)
	}
	id := strings.TrimSpace(slurmSays(t, "sbatch", "--parsable", script))
	awaitSlurm(t, id)
	if got := slurmSays(t, "squeue", "--noheader", "--states=all", "--format=%k", "--jobs="+id); got != comment+"\n" {
		t.Errorf("the comment is %q", got)
	}
	if log := taskLog(filepath.Join(dir, name), id, 0); !strings.Contains(log, "converged") {
		t.Errorf("the log is %q", log)
	}
}

func TestSweepWithoutSbatch(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	args := []string{"sweep", "paper-1d-c", "--vary", "kernel.mu=0.5,0.6", "--out", "it's 100%"}
	without := func(more ...string) testbed.Result {
		cmd := testbed.Command(t, dir, append(args, more...)...)
		cmd.Env = append(cmd.Env, "PATH="+dir)
		return testbed.Start(t, cmd)()
	}
	for range 2 {
		if result := without("--slurm"); result.Code != 1 || !strings.Contains(result.Stderr, "sbatch: not found") {
			t.Errorf("%+v", result)
		}
	}
	printed := without("--slurm", "--print-script", "--account", "lab", "--threads", "3")
	for _, want := range []string{"--array=0-1", "--account=lab", "--cpus-per-task=3"} {
		if printed.Code != 0 || !strings.Contains(printed.Stdout, "#SBATCH "+want+"\n") {
			t.Errorf("no %s in %+v", want, printed)
		}
	}
	// The script is plain sh: the second task solves the second row alone.
	task := exec.Command("sh", "-c", printed.Stdout)
	task.Env = append(testbed.Env(dir), "SLURM_ARRAY_TASK_ID=1")
	if out, err := task.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if got := sweepColumn(t, filepath.Join(dir, "it's 100%"), "status"); !slices.Equal(got, []string{"pending", "converged"}) {
		t.Errorf("after one task: %v", got)
	}
	if result := without(); result.Code != 0 {
		t.Errorf("locally: %+v", result)
	}
}

// forget makes the sweep's job one that the controller does not know, as after MinJobAge.
func forget(t *testing.T, out, id string) {
	t.Helper()
	path := filepath.Join(out, "slurm", "job.json")
	record, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.Replace(string(record), `"id": "`+id, `"id": "99999`+id, 1)), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestSlurmTaskThatLeftTheQueueShowsWheneverOneLooks(t *testing.T) {
	needSlurm(t)
	for _, c := range []struct {
		signal          syscall.Signal
		forgotten       bool
		status, message string
	}{
		{syscall.SIGKILL, false, "failed", "FAILED"},
		{syscall.SIGKILL, true, "failed", "left the queue"},
		{syscall.SIGTERM, true, "interrupted", ""},
	} {
		d := workdir{T: t, dir: t.TempDir()}
		out := d.path("study")
		id := submitSweep(t, d.dir, endlessSweep(out, "0.5")...)
		d.awaitFile("study/run-0001/checkpoint")
		d.check(syscall.Kill(d.info("study/run-0001").PID, c.signal))
		awaitSlurm(t, id)
		if c.forgotten {
			forget(t, out, id)
		}
		shown, row := d.run("attach study", 3), sweepRows(t, out)[0]
		if !strings.Contains(shown.Stdout, c.status) || row["status"] != c.status || !strings.Contains(row["message"], c.message) {
			t.Errorf("%+v: attach shows %s and the table has %v", c, shown.Stdout, row)
		}
	}
}
