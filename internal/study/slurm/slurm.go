// Package slurm submits, follows and cancels a job array through Slurm's own
// commands: sbatch, squeue, scancel and scontrol. It needs no accounting.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// ErrMissing means that one of Slurm's commands is not installed.
var ErrMissing = errors.New("not found on the PATH; is this one of the cluster's login nodes?")

// Installed reports whether this machine can ask for a queue.
func Installed() bool {
	_, err := exec.LookPath("squeue")
	return err == nil
}

// ErrTimeout means that one of Slurm's commands was given up on. It may still have taken effect.
var ErrTimeout = errors.New("no answer from Slurm's controller")

// callLimit bounds every command. It is six times the default MessageTimeout,
// which leaves Slurm room for its own retries.
var callLimit = time.Minute

// call runs one of Slurm's commands. If that fails, the error holds what the
// command said.
func call(ctx context.Context, name string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	limited, cancel := context.WithTimeout(ctx, callLimit)
	defer cancel()
	cmd := exec.CommandContext(limited, name, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = slices.DeleteFunc(os.Environ(), interferes)
	cmd.WaitDelay = time.Second
	err := cmd.Run()
	switch {
	case err == nil:
		return stdout.String(), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case limited.Err() != nil:
		return "", fmt.Errorf("%s: %w in %s", name, ErrTimeout, callLimit)
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s: %w", name, ErrMissing)
	}
	var reasons []string
	for line := range strings.Lines(stderr.String()) {
		line = strings.TrimPrefix(strings.TrimPrefix(line, name+": "), "error: ")
		line = strings.TrimSpace(line)
		if line != "" {
			reasons = append(reasons, line)
		}
	}
	if len(reasons) == 0 {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return "", fmt.Errorf("%s: %s", name, text.Clip(strings.Join(reasons, "; "), 2000))
}

// interferes reports whether a variable of the user's environment would hide
// our job from squeue or scancel, or keep sbatch from returning. It also holds for the
// memory and CPUs of a job from which the user submits. A task would inherit them,
// since Slurm sets only those variables that the task's own options call for.
func interferes(variable string) bool {
	prefixes := []string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SLURM_MEM_PER_", "SLURM_CPUS_PER_"}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// defaultArraySize is MaxArraySize where slurm.conf does not set it.
const defaultArraySize = 1001

// MaxTasks is the number of tasks that an array may have on the cluster that
// these sbatch options choose. If scontrol does not say, it is Slurm's default.
func MaxTasks(ctx context.Context, options []string) int {
	config, _ := Job{Cluster: Value(options, "--clusters")}.call(ctx, "scontrol", "show", "config") // sbatch will say what is wrong
	return arrayLimit(config)
}

// Origin names the user and the cluster whose queue squeue shows here, or is
// empty if scontrol does not say.
func Origin(ctx context.Context) string {
	config, _ := call(ctx, "scontrol", "show", "config")
	if m := clusterName.FindStringSubmatch(config); m != nil {
		return fmt.Sprintf("%d@%s", os.Getuid(), m[1])
	}
	return ""
}

var (
	clusterName   = regexp.MustCompile(`(?m)^ClusterName\s*=\s*(\S+)`)
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?m)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)
)

func arrayLimit(config string) int {
	limit := defaultArraySize
	if m := maxArraySize.FindStringSubmatch(config); m != nil {
		limit, _ = strconv.Atoi(m[1])
	}
	if m := maxArrayTasks.FindStringSubmatch(config); m != nil {
		tasks, _ := strconv.Atoi(m[1])
		limit = min(limit, tasks)
	}
	return max(limit, 1)
}

// Allocation is what Slurm gave the task that this process runs in.
type Allocation struct {
	Job    string // the array's id
	Task   int    // the index in the array
	CPUs   int    // at least 1
	Memory int64  // bytes; 0 if the cluster does not allocate memory
}

// Allocated reads the allocation from a task's environment.
func Allocated(getenv func(string) string) (Allocation, error) {
	task, err := strconv.Atoi(getenv("SLURM_ARRAY_TASK_ID"))
	if err != nil || task < 0 {
		return Allocation{}, errors.New("not in a Slurm job array: SLURM_ARRAY_TASK_ID holds no index")
	}
	number := func(name string) int {
		n, _ := strconv.Atoi(getenv(name))
		return max(n, 0)
	}
	// SLURM_CPUS_ON_NODE comes first because every job gets its own, whereas
	// SLURM_CPUS_PER_TASK may be left over from the job that submitted.
	cpus := cmp.Or(number("SLURM_CPUS_ON_NODE"), number("SLURM_CPUS_PER_TASK"), 1)
	// A script that is submitted by hand may have inherited one of these two. Too
	// little would hold up its runs, and a control group bounds too much.
	mebibytes := max(number("SLURM_MEM_PER_NODE"), cpus*number("SLURM_MEM_PER_CPU"))
	return Allocation{Job: getenv("SLURM_ARRAY_JOB_ID"), Task: task, CPUs: cpus, Memory: int64(mebibytes) << 20}, nil
}
