package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
)

// interruptible returns a context that ends on SIGINT or SIGTERM.
func interruptible(cmd *cobra.Command) (ctx context.Context, stop func()) {
	return signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
}

// repeatWindow is the time within which a second interrupt may be the same one.
const repeatWindow = time.Second

// supervisor passes the process's signals on to a host. It has a goroutine of
// its own, so a stalled terminal never delays a checkpoint.
type supervisor struct {
	host *job.Host
	// ctx ends on a signal, or when the terminal hangs up.
	ctx    context.Context
	cancel context.CancelFunc

	signals             chan os.Signal
	interrupted, hungUp atomic.Bool
}

func supervise(cmd *cobra.Command, config job.Config) *supervisor {
	s := &supervisor{host: job.NewHost(config), signals: make(chan os.Signal, 8)}
	s.ctx, s.cancel = context.WithCancel(cmd.Context())
	// With SIGPIPE caught, output that nobody reads any more is only an error.
	signal.Notify(s.signals, os.Interrupt, syscall.SIGTERM, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(s.signals, syscall.SIGHUP)
	}
	go s.listen()
	return s
}

func (s *supervisor) listen() {
	var first time.Time
	for received := range s.signals {
		switch {
		case received == syscall.SIGPIPE:
		case received == syscall.SIGHUP:
			s.hangUp()
		case !s.interrupted.Swap(true):
			first = time.Now()
			s.host.Stop()
			s.cancel()
		// One interrupt can arrive twice, through the process and its group.
		// A later one is a user who will not wait; the last checkpoint is whole.
		case received == os.Interrupt && time.Since(first) > repeatWindow:
			os.Exit(exitInterrupted)
		}
	}
}

func (s *supervisor) hangUp() {
	s.hungUp.Store(true)
	s.host.HangUp()
	s.cancel()
}

// watchTerminal notices a hang-up whose signal does not reach this process.
func (s *supervisor) watchTerminal(gone func() bool) {
	for job.Sleep(s.ctx, time.Second) {
		if gone() {
			s.hangUp()
		}
	}
}

// release gives the signals back. The host must have been closed.
func (s *supervisor) release() {
	s.cancel()
	signal.Stop(s.signals)
	close(s.signals)
}

// withHost gives the dashboard a host, and a context that ends on a signal or
// a hang-up. When use returns, the solve is stopped and kept; but after a
// hang-up a recorded solve first carries on to its end.
func (a *app) withHost(cmd *cobra.Command, config job.Config, use func(context.Context, *job.Host) error) error {
	s := supervise(cmd, config)
	defer s.release()
	hadTerminal := isTerminal(a.stdout)
	gone := func() bool { return hadTerminal && !isTerminal(a.stdout) }
	go s.watchTerminal(gone)

	err := use(s.ctx, s.host)
	if s.hungUp.Load() || gone() {
		s.hangUp()
		s.host.Wait()
		return s.host.Close()
	}
	closeErr := s.host.Close()
	for _, kept := range s.host.Kept() {
		switch {
		case kept.Detached:
			fmt.Fprintf(a.stdout, "Detached. To watch it: mfgtop attach %s\n", shellWord(kept.Dir))
		case kept.Final:
			fmt.Fprintf(a.stdout, "The result is in %s\n", text.Clean(kept.Dir))
		default:
			fmt.Fprintf(a.stdout, "Stopped and kept. To go on: mfgtop resume %s\n", shellWord(kept.Dir))
		}
	}
	switch {
	case closeErr != nil:
		return closeErr
	case s.interrupted.Load():
		return exitCode(exitInterrupted)
	}
	return err
}
