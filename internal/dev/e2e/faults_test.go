package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// withTwoCheckpoints leaves a run at iteration 20, with a previous checkpoint at 10.
func (d workdir) withTwoCheckpoints(dir string) {
	d.run("solve "+endless+" --max-iter 10 --out "+dir, 3)
	d.run("resume --max-iter 20 "+dir, 3)
}

func TestDamagedCheckpointFallsBackAndSaysSo(t *testing.T) {
	for name, damage := range map[string]func(string) string{
		"truncated": func(whole string) string { return whole[:len(whole)/2] },
		"empty":     func(string) string { return "" },
		"corrupt":   func(whole string) string { return whole[:200] + "rubbish" + whole[207:] },
	} {
		t.Run(name, func(t *testing.T) {
			d := newWorkdir(t)
			d.withTwoCheckpoints("out")
			d.write("out/checkpoint", damage(d.read("out/checkpoint")))
			s := d.summary("resume out", 3, "truncated or corrupt", "previous checkpoint, of iteration 10")
			if !strings.Contains(strings.Join(s.Warnings, "\n"), "previous checkpoint") {
				t.Errorf("the summary warns of %q", s.Warnings)
			}
			d.continuesExactly("out")
		})
	}
}

func TestTwoDamagedCheckpointsAreNotPaperedOver(t *testing.T) {
	d := newWorkdir(t)
	d.withTwoCheckpoints("out")
	d.write("out/checkpoint", "rubbish")
	d.write("out/checkpoint.prev", "")
	d.run("resume out", 1, "both checkpoints")
	if r := d.run("export out --out -", 0); !d.has("out/summary.json") || !strings.HasPrefix(r.Stdout, "path,") {
		t.Error("the results are gone")
	}
}

func TestRefusalsTouchNothing(t *testing.T) {
	d := newWorkdir(t)
	d.withTwoCheckpoints("newer")
	checkpoint := d.read("newer/checkpoint")
	d.write("newer/checkpoint", checkpoint[:8]+"\x63"+checkpoint[9:])
	d.untouched("newer", func() { d.run("resume newer", 2, "format 99", "newer") })

	d.withTwoCheckpoints("edited")
	d.write("edited/problem.toml", strings.Replace(d.read("edited/problem.toml"), "mu = 0.5", "mu = 0.6", 1))
	d.untouched("edited", func() {
		for _, command := range []string{"resume", "resume --detach", "attach", "export --out x"} {
			d.run(command+" edited", 2, "problem.toml was edited")
		}
	})

	d.write("thesis/chapter.tex", "mine")
	d.untouched("thesis", func() {
		d.run("solve paper-1d-a --out thesis", 2, "not empty", "chapter.tex")
		d.run("solve paper-1d-a --out thesis --detach", 2, "not empty")
		d.run("solve paper-1d-a --out thesis/chapter.tex", 2, "is a file")
	})
}

func TestSecondResumeOfALiveRunTouchesNothing(t *testing.T) {
	d := newWorkdir(t)
	process, wait := d.start("solve " + endless + " --out out")
	d.awaitFile("out/snapshot")
	// A frozen solver changes no file itself, and is alive all the same.
	d.check(process.Signal(syscall.SIGSTOP))
	var status syscall.WaitStatus
	_, err := syscall.Wait4(process.Pid, &status, syscall.WUNTRACED, nil)
	d.check(err)
	d.untouched("out", func() { d.run("resume out --tol 1e-3", 1, "is being solved", strconv.Itoa(process.Pid)) })
	d.check(process.Signal(syscall.SIGCONT))
	d.run("stop out", 0)
	d.expect(wait(), 130)
}

// outlastsTrouble checks that a solve into dir goes on while its files cannot
// be written, warns, keeps its checkpoint, and writes again once it can; and
// that it prints its summary and fails if they cannot be written in the end.
func (d workdir) outlastsTrouble(dir, cause string, prepare func(*exec.Cmd), trouble, relief func()) {
	log, err := os.Create(d.path("stderr"))
	d.check(err)
	defer log.Close()
	cmd := d.command("solve " + endless + " --json --checkpoint-every 20ms --out " + dir)
	cmd.Stderr = log
	prepare(cmd)
	wait := testbed.Start(d.T, cmd)
	saved := func() int {
		saved, err := run.ReadCheckpoint(d.path(dir))
		d.check(err)
		if len(saved.Warnings) > 0 {
			d.Fatal(saved.Warnings)
		}
		return saved.Checkpoint.Iteration()
	}

	d.awaitFile(dir + "/checkpoint.prev")
	trouble()
	testbed.Eventually(d.T, "a warning", func() bool { return strings.Contains(d.read("stderr"), cause) })
	stuck := saved()
	relief()
	testbed.Eventually(d.T, "a new checkpoint", func() bool { return saved() > stuck })

	trouble()
	d.check(cmd.Process.Signal(syscall.SIGTERM))
	s := d.parse(d.expect(wait(), 1).Stdout)
	if s.Status != solver.Interrupted || !s.Objective.Known() || !strings.Contains(d.read("stderr"), "not saved") || d.has(dir+"/summary.json") {
		d.Errorf("printed %+v\n%s", s, d.read("stderr"))
	}
	relief()
	d.run("resume "+dir+" --max-iter "+strconv.Itoa(saved()+1), 3)
	d.continuesExactly(dir)
}

func TestFullDisk(t *testing.T) {
	d := newWorkdir(t)
	// A small file system that only its holder has mounted, reached through /proc.
	d.check(os.Mkdir(d.path("disk"), 0o777))
	holder := exec.CommandContext(t.Context(), "unshare", "--map-root-user", "--mount", "sh", "-c", "mount -t tmpfs -o size=4m small disk && echo mounted && exec cat")
	holder.Dir = d.dir
	_, err := holder.StdinPipe()
	d.check(err)
	said, err := holder.StdoutPipe()
	d.check(err)
	if err := holder.Start(); err != nil {
		t.Skipf("needs unshare: %v", err)
	}
	t.Cleanup(func() { holder.Wait() })
	if line, _ := bufio.NewReader(said).ReadString('\n'); line != "mounted\n" {
		t.Skip("needs the right to mount a tmpfs in a namespace of its own")
	}
	disk := "/proc/" + strconv.Itoa(holder.Process.Pid) + "/root" + d.path("disk")

	// Replacing a file would free its space, so the ballast links to them all.
	ballast := disk + "/ballast/"
	fill := func() {
		d.check(os.Mkdir(ballast, 0o777))
		for pass, changed := 0, true; changed; pass++ {
			entries, err := os.ReadDir(disk + "/out")
			d.check(err)
			changed = false
			for _, e := range entries {
				var file syscall.Stat_t
				name := disk + "/out/" + e.Name()
				if syscall.Stat(name, &file) != nil || file.Nlink < 2 {
					os.Link(name, fmt.Sprint(ballast, pass, e.Name()))
					changed = true
				}
			}
			os.WriteFile(fmt.Sprint(ballast, pass), make([]byte, 4<<20), 0o666) // as much as fits
			changed = changed || d.read(fmt.Sprint(ballast, pass)) != ""
		}
	}
	d.outlastsTrouble(disk+"/out", "no space left", func(*exec.Cmd) {}, fill, func() { d.check(os.RemoveAll(ballast)) })
}

func TestUnwritableDirectory(t *testing.T) {
	d := newWorkdir(t)
	d.check(os.Mkdir(d.path("out"), 0o777))
	chmod := func(name string, mode os.FileMode) { d.check(os.Chmod(d.path(name), mode)) }
	chmod("out", 0o777)
	defer chmod("out", 0o777)
	prepare := func(*exec.Cmd) {}
	if os.Geteuid() == 0 { // root can write anywhere
		const nobody = 65534
		chmod("..", 0o755)
		chmod(".", 0o755)
		prepare = func(cmd *exec.Cmd) {
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		probe := d.command("runs")
		if prepare(probe); probe.Run() != nil {
			t.Skip("cannot run as another user here")
		}
	}
	d.outlastsTrouble("out", "permission denied", prepare, func() { chmod("out", 0o555) }, func() { chmod("out", 0o777) })
}

func TestDirectoryThatCannotBeMadeStillGivesTheSummary(t *testing.T) {
	d := newWorkdir(t)
	d.write("file", "")
	if s := d.summary("solve paper-1d-a --out file/out", 1, "not saved", "not a directory"); s.Status != solver.Converged || s.Run != "" {
		t.Errorf("printed %+v", s)
	}
	d.run("solve paper-1d-a --out file/out --detach", 1, "not a directory")
}
