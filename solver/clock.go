package solver

import (
	"context"
	"errors"
	"time"
)

var errTimeLimit = errors.New("time limit")

// clock times a solve without its pauses, and cancels it at its limit.
type clock struct {
	limit   time.Duration // zero means none
	cancel  context.CancelCauseFunc
	spent   time.Duration // before began
	began   time.Time
	running bool
	alarm   *time.Timer
}

func startClock(limit time.Duration, cancel context.CancelCauseFunc) *clock {
	c := &clock{limit: limit, cancel: cancel}
	c.resume()
	return c
}

func (c *clock) resume() {
	c.began, c.running = time.Now(), true
	if c.limit > 0 {
		c.alarm = time.AfterFunc(c.limit-c.spent, func() { c.cancel(errTimeLimit) })
	}
}

func (c *clock) stop() {
	c.spent, c.running = c.elapsed(), false
	if c.alarm != nil {
		c.alarm.Stop()
	}
}

func (c *clock) elapsed() time.Duration {
	if !c.running {
		return c.spent
	}
	return c.spent + time.Since(c.began)
}
