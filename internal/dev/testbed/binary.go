// Package testbed runs the real mfgtop binary for end-to-end tests: as a
// plain process, on a terminal, or through an SSH server.
package testbed

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Patience bounds every wait. It is long so that a busy machine fails no test.
const Patience = 2 * time.Minute

var binaryDir string

var build = sync.OnceValues(func() (path string, err error) {
	binaryDir, err = os.MkdirTemp("", "mfgtop-testbed-")
	if err != nil {
		return "", err
	}
	// Some tests run the binary as another user.
	if err := os.Chmod(binaryDir, 0o755); err != nil {
		return "", err
	}
	path = filepath.Join(binaryDir, "mfgtop")
	return path, Build(path)
})

// Build compiles mfgtop to a path, with more variables in the environment. It adds
// no flag that changes how a package is compiled, so it reuses the test's own builds.
func Build(path string, env ...string) error {
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-w", "-o", path, "github.com/mfgtop/mfgtop")
	cmd.Env = append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

// Binary is the path of mfgtop, built once for the test process.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatalf("building mfgtop: %v", err)
	}
	return path
}

// Main runs a package's tests and then removes the binary. Call it from TestMain.
func Main(m *testing.M) {
	// Under nohup, children would inherit an ignored SIGHUP. One that is caught
	// here has its default action there.
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	m.Run()
	if binaryDir != "" {
		os.RemoveAll(binaryDir)
	}
}

// Long reports whether the long forms of tests are asked for.
func Long() bool { return os.Getenv("MFGTOP_LONG") == "1" }

// Env is this process's environment, with the default place for runs moved
// to dir/state/mfgtop/runs.
func Env(dir string) []string {
	return append(os.Environ(), "XDG_STATE_HOME="+filepath.Join(dir, "state"))
}

// Command prepares mfgtop to run in dir with Env(dir). If it is still running
// when the test ends, it is killed.
func Command(t testing.TB, dir string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), Binary(t), args...)
	cmd.Dir, cmd.Env = dir, Env(dir)
	return cmd
}

// Result is what a finished process left.
type Result struct {
	Stdout, Stderr string
	// Code is the exit status, or -1 after a fatal signal.
	Code int
}

// Run runs Command(t, dir, args...) to its end.
func Run(t testing.TB, dir string, args ...string) Result {
	t.Helper()
	return Start(t, Command(t, dir, args...))()
}

// Start starts a command, and returns a function that waits for its end.
func Start(t testing.TB, cmd *exec.Cmd) (wait func() Result) {
	t.Helper()
	return startWith(t, cmd, cmd.Start)
}

func startWith(t testing.TB, cmd *exec.Cmd, start func() error) (wait func() Result) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if cmd.Stdout == nil {
		cmd.Stdout = &stdout
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &stderr
	}
	if err := start(); err != nil {
		t.Fatal(err)
	}
	return func() Result {
		t.Helper()
		timer := time.AfterFunc(Patience, func() { cmd.Process.Kill() })
		err := cmd.Wait()
		if !timer.Stop() {
			t.Fatalf("%v did not end:\n%s", cmd.Args, &stderr)
		}
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
	}
}

// Eventually waits until the condition holds, and fails the test if it never does.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Quote makes s one word for a POSIX shell.
func Quote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
