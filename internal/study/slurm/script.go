package slurm

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Array describes a job array in which every task runs the same command.
type Array struct {
	// Name is the job's name, unless Options give another.
	Name string
	// Tasks holds the indices to run, ascending.
	Tasks []int
	// AtOnce limits how many tasks run at the same time. Zero means no limit.
	AtOnce int
	// Logs is the absolute path of the directory for the tasks' output.
	Logs string
	// Options are more options for sbatch, each accepted by CheckOption.
	Options []string
	// Command is the program and its arguments. No shell interprets them.
	Command []string
}

var longOption = regexp.MustCompile(`^--[a-z][a-z0-9-]*(=|$)`)

// reserved lists the options that would break an Array or its submission.
var reserved = []string{"--array", "--wrap", "--wait", "--parsable", "--quiet", "--test-only", "--help", "--usage", "--version"}

// CheckOption reports why a user's option cannot go into Array.Options.
func CheckOption(option string) error {
	shown := text.Clip(option, 60)
	if text.Clean(option) != option {
		return fmt.Errorf("the sbatch option %q holds a control character", shown)
	}
	if !longOption.MatchString(option) {
		return fmt.Errorf("write the sbatch option %q in its long form, as --NAME or --NAME=VALUE", shown)
	}
	name, value, _ := strings.Cut(option, "=")
	for _, ours := range reserved {
		if strings.HasPrefix(ours, name) { // sbatch takes abbreviations
			return fmt.Errorf("the sbatch option %s cannot be used in a sweep", ours)
		}
	}
	// squeue finds the job by this name, and takes a comma for a list.
	if strings.HasPrefix("--job-name", name) && (name != "--job-name" || value == "" || strings.Contains(value, ",")) {
		return fmt.Errorf("write the sbatch option %q as --job-name=NAME, with no comma", shown)
	}
	return nil
}

// Value is the value that options give the named one last, or "".
func Value(options []string, name string) string {
	found := ""
	for _, option := range options {
		if value, ok := strings.CutPrefix(option, name+"="); ok {
			found = value
		}
	}
	return found
}

// options lists all of sbatch's options. Of two that disagree, the later wins.
func (a Array) options() []string {
	indices := ranges(a.Tasks)
	if a.AtOnce > 0 {
		indices += "%" + strconv.Itoa(a.AtOnce)
	}
	output := "/dev/null"
	if a.slurmOpensLog() {
		output = strings.ReplaceAll(a.Logs, "%", "%%") + "/%A_%a.log"
	}
	return append([]string{
		"--job-name=" + a.Name, "--array=" + indices, "--nodes=1", "--ntasks=1",
		"--requeue", "--open-mode=append", "--output=" + output,
	}, a.Options...)
}

// slurmOpensLog reports whether the log's path can be a filename pattern in a
// directive. A backslash turns a pattern off, and a line break ends a directive.
func (a Array) slurmOpensLog() bool {
	return !strings.Contains(a.Logs, `\`) && text.Clean(a.Logs) == a.Logs
}

// Script is the batch script, which sbatch also takes as it stands.
func (a Array) Script() string {
	var b strings.Builder
	b.WriteString("#!/bin/sh\n")
	for _, option := range a.options() {
		b.WriteString("#SBATCH " + directive(option) + "\n")
	}
	b.WriteString("\n")
	if !a.slurmOpensLog() {
		fmt.Fprintf(&b, "exec >>%s/\"${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID.log\" 2>&1\n", quote(a.Logs))
	}
	b.WriteString("# exec, so that Slurm's SIGTERM reaches the solver, which writes a checkpoint.\nexec")
	for _, word := range a.Command {
		b.WriteString(" " + quote(word))
	}
	b.WriteString("\n")
	return b.String()
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:,=%@+-]+$`)

// quote makes one word of s for a POSIX shell.
func quote(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// directive makes one word of an option for sbatch's reader of #SBATCH lines,
// which knows quotes and backslashes and expands nothing.
func directive(option string) string {
	if plainWord.MatchString(option) {
		return option
	}
	name, value, _ := strings.Cut(option, "=")
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}

// ranges writes ascending indices as --array takes them: 0-3,7.
func ranges(indices []int) string {
	var parts []string
	for from := 0; from < len(indices); {
		to := from
		for to+1 < len(indices) && indices[to+1] == indices[to]+1 {
			to++
		}
		part := strconv.Itoa(indices[from])
		if to > from {
			part += "-" + strconv.Itoa(indices[to])
		}
		parts = append(parts, part)
		from = to + 1
	}
	return strings.Join(parts, ",")
}
