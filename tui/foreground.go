package tui

import (
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// runInForeground runs a program as a shell runs a job: in a process group of
// its own, which has the terminal. The keyboard's signals then reach that group
// alone, as do those that an editor sends to its whole group to suspend itself.
func runInForeground(program *exec.Cmd, tty *os.File) error {
	fd := int(tty.Fd())
	ours, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
	if err != nil { // it is not the controlling terminal, so it sends no signals here
		return program.Run()
	}
	defer func() {
		signal.Ignore(syscall.SIGTTOU) // which would stop a process that asks from the background
		unix.IoctlSetPointerInt(fd, unix.TIOCSPGRP, ours)
	}()

	changed := make(chan os.Signal, 1)
	signal.Notify(changed, syscall.SIGCHLD)
	defer signal.Stop(changed)
	program.SysProcAttr = &syscall.SysProcAttr{Foreground: true, Ctty: fd}
	if err := program.Start(); err != nil {
		return err
	}
	group := program.Process.Pid
	ended := make(chan error)
	go func() { ended <- program.Wait() }()
	for {
		select {
		case err := <-ended:
			return err
		case <-changed:
			// There is no shell in which to continue a program that was suspended.
			syscall.Kill(-group, syscall.SIGCONT)
		}
	}
}
