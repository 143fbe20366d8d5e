package slurm

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var awkward = []string{"it's a $cluster", "100%j", `"q" #x`, `back\slash`, "two\nlines", "$(echo) `echo`; *", "é", ""}

func TestScriptPassesWordsAsData(t *testing.T) {
	array := Array{Name: "n", Tasks: []int{0}, Logs: "/logs", Command: append([]string{"printf", `%s\0`}, awkward...)}
	out, err := exec.Command("sh", "-c", array.Script()).Output()
	if want := strings.Join(awkward, "\x00") + "\x00"; err != nil || string(out) != want {
		t.Errorf("got %q, %v; want %q", out, err, want)
	}
}

func TestScriptOpensALogThatSlurmCannot(t *testing.T) {
	for _, name := range []string{`back\slash`, "two\nlines"} {
		logs := filepath.Join(t.TempDir(), name)
		if err := os.Mkdir(logs, 0o777); err != nil {
			t.Fatal(err)
		}
		cmd := exec.Command("sh", "-c", Array{Name: "n", Tasks: []int{3}, Logs: logs, Command: []string{"echo", "hello"}}.Script())
		cmd.Env = append(os.Environ(), "SLURM_ARRAY_JOB_ID=17", "SLURM_ARRAY_TASK_ID=3")
		if out, err := cmd.CombinedOutput(); err != nil || len(out) > 0 {
			t.Fatalf("%q: %v, %s", name, err, out)
		}
		if log, err := os.ReadFile(filepath.Join(logs, "17_3.log")); string(log) != "hello\n" {
			t.Errorf("%q: the log holds %q, %v", name, log, err)
		}
	}
}

func TestDirectives(t *testing.T) {
	script := Array{
		Name: "n", Tasks: []int{0, 1, 2, 5, 7, 8}, AtOnce: 3, Logs: "/it's 5%",
		Options: []string{`--comment=a "b"`, "--exclusive"}, Command: []string{"true"},
	}.Script()
	for _, want := range []string{"--array=0-2,5,7-8%3", `--output="/it's 5%%/%A_%a.log"`, `--comment="a \"b\""`, "--exclusive", "--requeue"} {
		if !strings.Contains(script, "\n#SBATCH "+want+"\n") {
			t.Errorf("no %s in\n%s", want, script)
		}
	}
}

func TestCheckOption(t *testing.T) {
	for _, option := range []string{"--qos=long", "--exclusive", "--comment=it's $5", "--job-name=mine", "--wait-all-nodes=1"} {
		if err := CheckOption(option); err != nil {
			t.Errorf("%s: %v", option, err)
		}
	}
	for _, option := range []string{"", "-p", "qos=long", "--qos long", "--qos=a\nb", "--array=1", "--arr=1", "--wait", "--job-name=a,b", "--job=a"} {
		if CheckOption(option) == nil {
			t.Errorf("%q was accepted", option)
		}
	}
}

func TestArrayLimit(t *testing.T) {
	for config, want := range map[string]int{
		"":                      1001,
		"MaxArraySize    = 5\n": 5,
		"MaxArraySize    = 0\n": 1,
		"MaxArraySize = 100001\nSchedulerParameters = defer,max_array_tasks=300\n": 300,
	} {
		if got := arrayLimit(config); got != want {
			t.Errorf("%q: got %d, want %d", config, got, want)
		}
	}
}

func TestAllocated(t *testing.T) {
	env := map[string]string{"SLURM_CPUS_ON_NODE": "4", "SLURM_CPUS_PER_TASK": "64", "SLURM_MEM_PER_CPU": "100"}
	getenv := func(name string) string { return env[name] }
	if _, err := Allocated(getenv); err == nil {
		t.Error("found an allocation outside an array")
	}
	env["SLURM_ARRAY_TASK_ID"] = "7"
	for _, inherited := range []string{"", "1"} {
		env["SLURM_MEM_PER_NODE"] = inherited
		if got, err := Allocated(getenv); err != nil || got != (Allocation{Task: 7, CPUs: 4, Memory: 400 << 20}) {
			t.Errorf("having inherited %q: got %+v, %v", inherited, got, err)
		}
	}
}

func TestQueue(t *testing.T) {
	const out = "CLUSTER: far\n8 0 FAILED 33280 Non Zero\n9  0  SUSPENDED 0 None  \n9 1 OUT_OF_MEMORY 1:0 OutOfMemory\n10 N/A CANCELLED 0 None\n"
	queue := parseQueue(out, "9")
	if want := (Queue{{"9", 0, "SUSPENDED", 0, ""}, {"9", 1, "OUT_OF_MEMORY", 1, "OutOfMemory"}}); !slices.Equal(queue, want) {
		t.Fatalf("got %#v", queue)
	}
	if got := queue.String(); !queue.Active() || got != "1 out_of_memory (OutOfMemory), 1 suspended" {
		t.Errorf("active %v, %s", queue.Active(), got)
	}
	if queue := parseQueue(out, "10"); queue.Active() || queue[0].Index != -1 {
		t.Errorf("got %#v", queue)
	}
	if !parseQueue(out, "8")[0].Stopped() || queue[1].Stopped() {
		t.Error("only exit status 130 is an orderly stop")
	}
	if got := len(parseQueue(out, "")); got != 4 {
		t.Errorf("%d tasks by name alone, want 4", got)
	}
}

func TestMissingCommand(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := (Array{}).Submit(t.Context(), "job.sh"); !errors.Is(err, ErrMissing) || !strings.Contains(err.Error(), "sbatch") {
		t.Errorf("got %v", err)
	}
}

func TestEveryCommandGivesUpOnAHungController(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"sbatch", "squeue", "scancel", "scontrol"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\nexec sleep 3600\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	defer func(limit time.Duration) { callLimit = limit }(callLimit)
	callLimit = 20 * time.Millisecond
	_, submit := Array{}.Submit(t.Context(), "job.sh")
	_, look := Job{}.Queue(t.Context())
	for _, err := range []error{submit, look, Job{}.Cancel(t.Context(), Queue{{Job: "1", State: Running}}), Allocation{}.Requeue(t.Context())} {
		if !errors.Is(err, ErrTimeout) {
			t.Errorf("got %v", err)
		}
	}
	if tasks, origin := MaxTasks(t.Context(), nil), Origin(t.Context()); tasks != defaultArraySize || origin != "" {
		t.Errorf("%d tasks on %q", tasks, origin)
	}
}

func TestTimes(t *testing.T) {
	for option, want := range map[string]time.Duration{"--qos=a": 0, "--signal=B:USR1": time.Minute, "--signal=B:TERM@300": 5 * time.Minute} {
		if got := Lead([]string{option}); got != want {
			t.Errorf("%s: a lead of %s", option, got)
		}
	}
	for text, seconds := range map[string]time.Duration{"4:05": 245, "1:00:01": 3601, "2-00:00:00": 172800, "INVALID": 0, "UNLIMITED": -1, "NOT_SET": -1} {
		if got, limited := parseTime(text); limited != (seconds >= 0) || limited && got != seconds*time.Second {
			t.Errorf("%s: %s, %v", text, got, limited)
		}
	}
}
