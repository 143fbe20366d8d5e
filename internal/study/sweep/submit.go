package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
)

// defaultTasks bounds an array well below Slurm's default MaxJobCount.
const defaultTasks = 1000

// Cluster says how a sweep is submitted to Slurm.
type Cluster struct {
	// Program is the path of mfgtop, as the compute nodes see it.
	Program string
	// Options are for sbatch. They come from slurm.WithWarning, and
	// slurm.CheckOption must accept each.
	Options []string
	// Tasks is the most tasks in the array; zero means 1,000. There are never
	// more than the cluster allows. With fewer tasks than runs, each has several.
	Tasks int
	// AtOnce is the most tasks that run at a time. Zero means no limit.
	AtOnce int
	// Prepare leaves the submission to the user: Submit only writes the script.
	Prepare bool
}

// Submission is what Submit did.
type Submission struct {
	// Job is the array. It is the zero value if there was nothing to solve.
	Job slurm.Job
	// Earlier is set if Job was found in the queue, so that nothing was submitted.
	Earlier bool
	// Runs and Tasks count what was submitted, and Script is the batch script.
	Runs, Tasks int
	Script      string
}

// Submit submits one job array for what dir still lacks.
func (p *Plan) Submit(ctx context.Context, dir string, limits job.Config, cluster Cluster) (Submission, error) {
	s, release, err := p.claim(ctx, dir)
	if err != nil {
		return Submission{}, err
	}
	defer release()
	table, missing, err := s.begin(ctx, limits)
	if earlier, ok := errors.AsType[*queuedError](err); ok {
		return Submission{Job: earlier.job, Earlier: true}, nil
	} else if err != nil || len(missing) == 0 {
		return Submission{}, err
	}
	// The tasks read the very problems that were validated, whatever becomes
	// of the user's files while they wait.
	for _, index := range missing {
		if err := cmp.Or(ctx.Err(), p.stage(s, index)); err != nil {
			return Submission{}, err
		}
	}
	stride := min(len(table.Rows), cmp.Or(cluster.Tasks, defaultTasks), slurm.MaxTasks(ctx, cluster.Options))
	array, err := s.array(missing, stride, limits, cluster)
	if err != nil {
		return Submission{}, err
	}
	done := Submission{Job: array.Job(), Runs: len(missing), Tasks: len(array.Tasks), Script: array.Script()}
	script, record := s.path(slurmDir, "job.sh"), s.path(slurmDir, jobFile)
	if err := disk.WriteBytes(script, []byte(done.Script)); err != nil {
		return Submission{}, err
	}
	origin := slurm.Origin(ctx)
	// Our own name finds the job even if we never learn its id. A name that
	// the user chose may be another job's too.
	if done.Job.Name == array.Name {
		if err := disk.WriteFile(record, disk.JSON(queued{done.Job, stride, origin})); err != nil {
			return Submission{}, err
		}
	}
	if cluster.Prepare {
		return done, nil
	}
	done.Job, err = array.Submit(ctx, script)
	if err != nil {
		return Submission{}, err
	}
	return done, disk.WriteFile(record, disk.JSON(queued{done.Job, stride, origin}))
}

// queued is what jobFile holds.
type queued struct {
	slurm.Job
	// Stride is the distance between the rows of one task.
	Stride int `json:"stride"`
	// Origin is slurm.Origin where the job was submitted. The first release did not write it.
	Origin string `json:"origin,omitempty"`
}

// array describes the job. Row i belongs to task i mod stride, so the command
// line says all that a task needs, however often it is requeued.
func (s *store) array(missing []int, stride int, limits job.Config, cluster Cluster) (slurm.Array, error) {
	program, err := s.durablePath(cluster.Program)
	if err != nil {
		return slurm.Array{}, err
	}
	tasks := make([]int, len(missing))
	for i, index := range missing {
		tasks[i] = index % stride
	}
	slices.Sort(tasks)
	command := []string{program, TaskCommand, "--stride=" + strconv.Itoa(stride)}
	if limits.MaxIterations > 0 {
		command = append(command, "--max-iter="+strconv.Itoa(limits.MaxIterations))
	}
	if limits.TimeLimit > 0 {
		command = append(command, "--time-limit="+limits.TimeLimit.String())
	}
	if limits.CheckpointEvery > 0 {
		command = append(command, "--checkpoint-every="+limits.CheckpointEvery.String())
	}
	if lead := slurm.Lead(cluster.Options); lead > 0 {
		command = append(command, "--requeue-within="+lead.String())
	}
	return slurm.Array{
		Name:  fmt.Sprintf("mfgtop-%.4x", sha256.Sum256([]byte(s.dir))),
		Tasks: slices.Compact(tasks), AtOnce: cluster.AtOnce,
		Logs: s.path(slurmDir), Options: cluster.Options, Command: append(command, s.dir),
	}, nil
}

// durablePath returns a path at which the program will still be when a task
// starts. What go run builds is temporary, so that is copied.
func (s *store) durablePath(program string) (string, error) {
	if !strings.Contains(program, "/go-build") {
		return program, nil
	}
	data, err := os.ReadFile(program)
	if err != nil {
		return "", err
	}
	path := s.path(slurmDir, "mfgtop")
	return path, disk.WriteProgram(path, data)
}

// stagedDir holds a combination's problem file until a task has solved it.
func (s *store) stagedDir(index int) string { return s.path(slurmDir, "problems", s.runName(index)) }

func (p *Plan) stage(s *store, index int) error {
	files, err := p.files(index)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(s.stagedDir(index), 0o777); err != nil {
		return err
	}
	for _, file := range files {
		if err := os.WriteFile(filepath.Join(s.stagedDir(index), file.Name), file.Data, 0o666); err != nil {
			return err
		}
	}
	return nil
}

// Follow waits for the end of the sweep's array, and shows report each look at
// the queue. It returns the final table and what Slurm last said of the tasks.
// If ctx ends first, the job goes on.
func Follow(ctx context.Context, dir string, report func(Table, slurm.Queue)) (Table, slurm.Queue, error) {
	s, err := open(dir)
	if err != nil {
		return Table{}, nil, err
	}
	job, err := s.job()
	if err != nil {
		return Table{}, nil, err
	}
	queue, err := job.Wait(ctx, func(queue slurm.Queue) {
		if table, err := s.read(); err == nil {
			report(table, queue)
		}
	})
	if err != nil {
		return Table{}, nil, err
	}
	table, _, err := s.settle(newAnswer(ctx, job, queue), "")
	if err != nil {
		return Table{}, nil, err
	}
	return table, queue, s.writeTable(table)
}
