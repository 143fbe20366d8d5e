package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"syscall"
	"time"
)

type bench struct {
	dir, binary string
	only        *regexp.Regexp
}

// report is what a process printed, with its wall time and peak resident bytes.
type report struct {
	Status     string
	Iterations int
	Seconds    float64
	wall, peak float64
}

func (r report) perIteration() float64 { return r.Seconds / float64(r.Iterations) }

func (r report) converged() report {
	if r.Status != "converged" {
		log.Fatalf("a solve that must converge ended %s", r.Status)
	}
	return r
}

func (b bench) run(environment []string, program string, args ...string) (r report) {
	command, complaints := exec.Command(program, args...), new(bytes.Buffer)
	command.Env, command.Stderr = append(append(os.Environ(), environment...), "XDG_STATE_HOME="+b.dir), complaints
	began := time.Now()
	output, status := command.Output() // an iteration limit is not status 0
	r.wall = time.Since(began).Seconds()
	if err := json.Unmarshal(output, &r); err != nil {
		log.Fatalf("%s: %v, %v\n%s", command, status, err, complaints)
	}
	r.peak = float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		r.peak *= 1024
	}
	return r
}

func (b bench) row(name string, measure func() string) {
	if b.only.MatchString(name) {
		fmt.Printf("| %s | %s |\n", name, measure())
	}
}

// ratio prints the median of top/bottom over rounds that measure one after the
// other, so that a slow spell of the machine meets both.
func (b bench) ratio(name, format string, rounds int, bottom, top func() float64) {
	b.row(name, func() string { return fmt.Sprintf(format, median(rounds, func() float64 { return top() / bottom() })) })
}

func median(rounds int, measure func() float64) float64 {
	values := make([]float64, rounds)
	for n := range values {
		values[n] = measure()
	}
	slices.Sort(values)
	return values[rounds/2]
}
