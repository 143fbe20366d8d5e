package testbed

import (
	"fmt"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// StartOnBareFileSystem is Start for a process whose file system answers errno
// to every request for a lock, a sync, a link or a change of mode.
func StartOnBareFileSystem(t testing.TB, cmd *exec.Cmd, errno syscall.Errno) (wait func() Result) {
	t.Helper()
	filter := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}} // the call's number
	calls := []uint32{unix.SYS_FLOCK, unix.SYS_FSYNC, unix.SYS_LINKAT, unix.SYS_SYMLINKAT, unix.SYS_FCHMOD, unix.SYS_FCHMODAT}
	if errno == syscall.ENOLCK {
		calls = calls[:1] // which concerns locks alone
	}
	for _, call := range calls {
		filter = append(filter,
			unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: call, Jf: 1},
			unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(errno)})
	}
	filter = append(filter, unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW})
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}

	return startWith(t, cmd, func() error {
		started := make(chan error)
		go func() {
			// A seccomp filter binds a thread and its children. This thread ends with the goroutine.
			runtime.LockOSThread()
			if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
				started <- err
			} else if _, _, e := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); e != 0 {
				started <- fmt.Errorf("no seccomp filter: %w", e)
			} else {
				started <- cmd.Start()
			}
		}()
		return <-started
	})
}
