package job

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	// tick is how often the files of a run are looked at.
	tick = 200 * time.Millisecond
	// refresh is the shortest interval between snapshots on disk.
	refresh = time.Second
	// defaultInterval is the shortest default interval between checkpoints.
	defaultInterval = 30 * time.Second
	// retryInterval is the longest wait after a checkpoint that failed quickly.
	retryInterval = 5 * time.Second
	// waitPerWrite is the wait after a write, as a multiple of its duration.
	// It bounds the share of the time that recording takes.
	waitPerWrite = 60
)

// recorder keeps a solve's run directory current. The solver's goroutine only
// copies its state to a temporary file; all else happens on the recorder's. No
// failure ends the solve: it becomes a notice, and is tried again.
type recorder struct {
	game    *model.Game
	config  Config
	monitor *solver.Monitor
	stop    context.CancelCauseFunc

	wanted atomic.Bool // the solve is to be recorded, whether or not that works
	due    atomic.Bool
	owner  atomic.Pointer[run.Owner]
	saved  atomic.Pointer[savedState]

	staged     chan staged
	flushes    chan chan error
	quit, idle chan struct{}

	// These belong to the recorder's goroutine while it runs.
	started, unamended bool
	elapsed            time.Duration // without pauses
	reserved           string
	published          *solver.Snapshot
	nextPublish        time.Time

	mu                       sync.Mutex
	dir                      string
	saveTrouble, fileTrouble error
}

// savedState says which checkpoint is on disk.
type savedState struct {
	owner     *run.Owner
	iteration int
}

// staged is a checkpoint on its way from the solver's goroutine to the recorder's.
type staged struct {
	savedState
	began  time.Time
	commit func() error
}

func newRecorder(game *model.Game, config Config, monitor *solver.Monitor, stop context.CancelCauseFunc) *recorder {
	r := &recorder{
		game: game, config: config, monitor: monitor, stop: stop, reserved: config.Out,
		staged: make(chan staged, 1), flushes: make(chan chan error), quit: make(chan struct{}), idle: make(chan struct{}),
	}
	r.wanted.Store(config.Out != "")
	return r
}

// Due implements solver.Saver.
func (r *recorder) Due() bool { return r.due.Load() }

// Save implements solver.Saver.
func (r *recorder) Save(checkpoint *solver.Checkpoint) {
	if !r.due.Swap(false) {
		return
	}
	s := staged{savedState{r.owner.Load(), checkpoint.Iteration()}, time.Now(), nil}
	var err error
	if s.owner == nil {
		err = run.ErrRemoved
	} else if last := r.saved.Load(); last == nil || *last != s.savedState { // a paused solve has nothing new to write
		s.commit, err = s.owner.Stage(checkpoint)
	}
	if s.commit == nil {
		s.commit = func() error { return err }
	}
	r.staged <- s
}

func (r *recorder) state() (dir, notice string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := cmp.Or(r.saveTrouble, r.fileTrouble); err != nil {
		return r.dir, err.Error() + "; the solve goes on in memory and keeps trying"
	}
	return r.dir, ""
}

func (r *recorder) note(trouble *error, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	*trouble = err
}

func (r *recorder) start() {
	r.started = true
	go r.loop()
}

// halt ends the recorder's goroutine. The solver must have returned.
func (r *recorder) halt() {
	if r.started && !Closed(r.quit) {
		close(r.quit)
		<-r.idle
	}
}

func (r *recorder) loop() {
	defer close(r.idle)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	alarm := time.NewTimer(cmp.Or(r.config.CheckpointEvery, RecordAfter))
	defer alarm.Stop()

	var (
		last    = time.Now()
		overdue bool // the interval between checkpoints has passed
		asked   bool // the solver has yet to deliver a checkpoint
		waiting []chan error
	)
	for {
		select {
		case <-ticker.C:
			now := time.Now()
			if !r.monitor.Paused() {
				r.elapsed += now.Sub(last)
			}
			last = now
			r.maintain()
		case <-alarm.C:
			overdue = true
		case s := <-r.staged:
			err := r.commit(s)
			alarm.Reset(r.interval(time.Since(s.began), err))
			for _, reply := range waiting {
				reply <- err
			}
			overdue, asked, waiting = false, false, nil
		case reply := <-r.flushes:
			if err := r.ensure(); err != nil {
				reply <- err
				break
			}
			r.wanted.Store(true)
			overdue, waiting = true, append(waiting, reply)
		case <-r.quit:
			if len(r.staged) > 0 {
				r.commit(<-r.staged)
			}
			return
		}
		if overdue && !asked && r.owner.Load() != nil {
			asked = true
			r.due.Store(true)
		}
	}
}

func (r *recorder) commit(s staged) error {
	err := s.commit()
	if err == nil {
		r.saved.Store(&s.savedState)
	}
	r.note(&r.saveTrouble, err)
	return err
}

// interval is the wait for the next checkpoint, given how long the last one took
// and whether it failed.
func (r *recorder) interval(took time.Duration, err error) time.Duration {
	interval := cmp.Or(r.config.CheckpointEvery, max(defaultInterval, waitPerWrite*took))
	if err != nil {
		return min(max(interval, tick), max(retryInterval, waitPerWrite*took))
	}
	return interval
}

// maintain does whatever is due between checkpoints.
func (r *recorder) maintain() {
	if r.elapsed >= RecordAfter {
		r.wanted.Store(true)
	}
	if !r.wanted.Load() {
		return
	}
	latest := r.monitor.Latest()
	if began := time.Now(); began.After(r.nextPublish) {
		err := r.ensure()
		if err == nil && latest != nil && latest != r.published {
			began = time.Now()
			if err = r.owner.Load().Publish(latest); err == nil {
				r.published = latest
			}
		}
		r.note(&r.fileTrouble, err)
		r.nextPublish = began.Add(min(max(refresh-tick/2, waitPerWrite*time.Since(began)), RecordAfter/2))
	}
	if owner := r.owner.Load(); owner != nil {
		r.report(owner, latest)
		if owner.StopRequested() {
			r.stop(nil)
		}
	}
}

func (r *recorder) report(owner *run.Owner, latest *solver.Snapshot) {
	if latest != nil {
		_, notice := r.state()
		owner.Report(run.Progress{
			Iteration: latest.Iteration, Objective: results.Number(latest.Objective), MeanCost: results.Number(latest.MeanCost), Cells: results.Count(latest.Cells),
			Paused: r.monitor.Paused(), Trouble: notice,
		})
	}
}

// flush returns when a checkpoint is safe on disk, or the solve has ended.
func (r *recorder) flush(ended <-chan struct{}) error {
	reply := make(chan error, 1)
	select {
	case r.flushes <- reply:
	case <-ended:
		return nil
	}
	select {
	case err := <-reply:
		return err
	case <-ended:
		return nil
	}
}

// handOver leaves the next process only what remains of the time limit.
func (r *recorder) handOver() error {
	if r.config.TimeLimit == 0 {
		return nil
	}
	if err := r.ensure(); err != nil {
		return err
	}
	settings := r.config.settings()
	settings.TimeUsed = r.config.TimeUsed + r.elapsed
	return r.owner.Load().Amend(r.config.recorded(r.game), settings)
}

// finish writes the results of a solve that is to be recorded.
func (r *recorder) finish(result *solver.Result) error {
	if !r.wanted.Load() {
		return nil
	}
	if err := r.ensure(); err != nil {
		return err
	}
	owner := r.owner.Load()
	r.report(owner, &result.Snapshot)
	return owner.Finish(r.game, result)
}

func (r *recorder) close() {
	r.halt()
	if owner := r.owner.Swap(nil); owner != nil {
		owner.Close()
	}
}

// begin creates the directory that the user named. Only a refusal is an error.
func (r *recorder) begin() error {
	err := r.ensure()
	if _, refused := errors.AsType[*disk.Refusal](err); refused || errors.Is(err, run.ErrBusy) {
		return err
	}
	r.note(&r.fileTrouble, err)
	return nil
}

// adopt records in a run that exists already.
func (r *recorder) adopt(owner *run.Owner) {
	r.setOwner(owner)
	r.unamended = true
	r.note(&r.fileTrouble, r.ensure())
}

func (r *recorder) setOwner(owner *run.Owner) {
	r.owner.Store(owner)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dir = owner.Dir()
}

// ensure makes the run directory exist and be this solve's, also after
// someone has removed it.
func (r *recorder) ensure() (err error) {
	if owner := r.owner.Load(); owner != nil {
		switch err := owner.Check(); {
		case errors.Is(err, run.ErrRemoved):
			r.owner.Store(nil)
			r.published = nil
			owner.Close()
		case err != nil:
			r.stop(err)
			return err
		case r.unamended:
			err = owner.Amend(r.config.recorded(r.game), r.config.settings())
			r.unamended = err != nil
			return err
		default:
			return nil
		}
	}
	if r.reserved == "" {
		dir, err := run.Reserve(r.config.RunsDir, r.game.Problem().Name)
		if err != nil {
			return err
		}
		r.reserved = dir
	}
	owner, err := create(r.reserved, r.game, r.config)
	if err == nil {
		r.setOwner(owner)
	}
	return err
}

// create begins a run, and lists it among the user's runs.
func create(dir string, game *model.Game, config Config) (*run.Owner, error) {
	owner, err := run.Create(dir, config.recorded(game), config.settings())
	if err == nil && config.RunsDir != "" {
		run.Link(config.RunsDir, dir)
	}
	return owner, err
}
