package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

// enotsupp is the kernel's own code, which Cray's DVS lets out.
const enotsupp = syscall.Errno(524)

func (d workdir) startBare(errno syscall.Errno, args ...string) (*os.Process, func() testbed.Result) {
	cmd := testbed.Command(d.T, d.dir, args...)
	wait := testbed.StartOnBareFileSystem(d.T, cmd, errno)
	return cmd.Process, wait
}

func (d workdir) runBare(errno syscall.Errno, line string, code int, says ...string) {
	d.Helper()
	_, wait := d.startBare(errno, strings.Fields(line)...)
	d.expect(wait(), code, says...)
}

func TestFileSystemWithoutLocksSyncsOrLinks(t *testing.T) {
	for _, errno := range []syscall.Errno{enotsupp, syscall.ENOSYS, syscall.ENOLCK, syscall.EOPNOTSUPP, syscall.EINVAL} {
		t.Run(errno.Error(), func(t *testing.T) {
			d := newWorkdir(t)
			const game = "paper-1d-a --set grid.agents=12 --set grid.steps=8"
			for out, diffusion := range map[string]string{"paths": "0", "grid": "0.05"} {
				d.runBare(errno, "solve "+game+" --set diffusion="+diffusion+" --max-iter 1 --out "+out, 3)
				d.runBare(errno, "resume "+out+" --max-iter 1000", 0)
				d.runBare(errno, "clean --yes "+out, 0)
			}
			d.runBare(errno, "sweep "+game+" --vary diffusion=0,0.05 --out study", 0)
		})
	}
}

func TestOneSolverAtATimeWithoutLocks(t *testing.T) {
	d := newWorkdir(t)
	d.runBare(enotsupp, "solve "+endless+" --max-iter 1 --threads 1 --out out", 3)
	const rivals = 4
	for range 2 { // the second time, they find the claim of a solver that was killed
		ended := make(chan testbed.Result, rivals)
		var processes []*os.Process
		for range rivals {
			process, wait := d.startBare(enotsupp, "resume", "out", "--max-iter", "2000000000")
			processes = append(processes, process)
			go func() { ended <- wait() }()
		}
		for range rivals - 1 {
			d.expect(<-ended, 1, "is being solved")
		}
		d.advances("out")
		for _, process := range processes {
			process.Kill()
		}
		d.expect(<-ended, -1)
	}
}

func TestOneSweepAtATimeWithoutLocks(t *testing.T) {
	d := newWorkdir(t)
	out := filepath.Join(d.dir, "study")
	args := append(endlessSweep(out, "0.5"), "--threads", "1")
	_, first := d.startBare(enotsupp, args...)
	d.awaitFile("study/run-0001/run.json")
	_, second := d.startBare(enotsupp, args...)
	d.expect(second(), 1, "being swept")
	d.runBare(enotsupp, "stop study", 0)
	if status := sweepColumn(t, out, "status"); status[0] != "interrupted" {
		t.Errorf("after stop: %v", status)
	}
	d.expect(first(), 130)
}
