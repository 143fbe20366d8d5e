// Package pool shares short tasks among a fixed number of goroutines.
//
// A pass over a small crowd takes tens of microseconds, less than waking a
// thread. So workers spin briefly between passes, and the caller takes tasks
// too: it never waits for a worker that has not begun one.
package pool

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// spin is how long a goroutine polls before it sleeps.
const spin = 150 * time.Microsecond

// Pool runs one batch of tasks at a time.
type Pool struct {
	size int
	ctx  context.Context
	task func(worker, task int)
	_    [64]byte // keeps what each task reads off the cache line that each one writes

	// span holds the unclaimed tasks: the first in its high half, the end
	// in its low half.
	span     atomic.Uint64
	pending  atomic.Int64
	sleepers atomic.Int32
	closed   atomic.Bool
	failure  atomic.Pointer[string]

	wake, done chan struct{}
	started    int
	workers    sync.WaitGroup
}

// New returns a pool of size workers, of which the caller of Run is the first.
func New(size int) *Pool {
	return &Pool{size: size, wake: make(chan struct{}, size), done: make(chan struct{}, 1), started: 1}
}

// Size is the number of workers.
func (p *Pool) Size() int { return p.size }

// Close ends the workers and waits for them.
func (p *Pool) Close() {
	p.closed.Store(true)
	close(p.wake)
	p.workers.Wait()
}

// Run calls task for each number below count, and returns ctx's error if it
// may have skipped some. A panic in a task reaches the caller.
func (p *Pool) Run(ctx context.Context, count int, task func(worker, task int)) error {
	if count <= 1 || p.size == 1 {
		for n := 0; n < count && ctx.Err() == nil; n++ {
			task(0, n)
		}
		return ctx.Err()
	}
	for ; p.started < min(p.size, count); p.started++ {
		worker := p.started
		p.workers.Go(func() { p.serve(worker) })
	}
	p.ctx, p.task = ctx, task
	p.pending.Store(int64(count))
	p.span.Store(uint64(count))
	for range min(int(p.sleepers.Load()), count-1) {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
	p.drain(0)
	poll(func() bool { return len(p.done) > 0 })
	<-p.done
	if failure := p.failure.Swap(nil); failure != nil {
		panic(*failure)
	}
	return ctx.Err()
}

// poll reports whether ready came true within the spinning time.
func poll(ready func() bool) bool {
	if ready() {
		return true
	}
	for began := time.Now(); time.Since(began) < spin; {
		if ready() {
			return true
		}
	}
	return false
}

func (p *Pool) unclaimed() bool {
	span := p.span.Load()
	return uint32(span>>32) < uint32(span)
}

func (p *Pool) serve(worker int) {
	for !p.closed.Load() {
		if !poll(func() bool { return p.unclaimed() || p.closed.Load() }) {
			p.sleepers.Add(1)
			if !p.unclaimed() {
				<-p.wake
			}
			p.sleepers.Add(-1)
		}
		p.drain(worker)
	}
}

// drain runs tasks until none is unclaimed. Even workers take them from the
// front and odd ones from the back, so that data tends to stay with its core.
func (p *Pool) drain(worker int) {
	var finished int64 // taken off pending in one write, since each write moves its cache line between cores
	for {
		span := p.span.Load()
		first, end := uint32(span>>32), uint32(span)
		if first >= end {
			if finished > 0 && p.pending.Add(-finished) == 0 {
				p.done <- struct{}{}
			}
			return
		}
		task, rest := first, span+1<<32
		if worker%2 == 1 {
			task, rest = end-1, span-1
		}
		if p.span.CompareAndSwap(span, rest) {
			p.call(worker, int(task))
			finished++
		}
	}
}

func (p *Pool) call(worker, task int) {
	defer func() {
		if cause := recover(); cause != nil {
			failure := fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
			p.failure.Store(&failure)
		}
	}()
	if p.ctx.Err() == nil {
		p.task(worker, task)
	}
}
