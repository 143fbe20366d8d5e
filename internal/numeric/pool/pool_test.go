package pool

import (
	"context"
	"strings"
	"testing"
	"time"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	p := New(5)
	defer p.Close()
	for count := range 200 {
		if count%50 == 0 {
			time.Sleep(4 * spin) // so that some batches find the workers asleep
		}
		runs := make([]int, count)
		if err := p.Run(t.Context(), count, func(_, task int) { runs[task]++ }); err != nil {
			t.Fatal(err)
		}
		for task, n := range runs {
			if n != 1 {
				t.Fatalf("task %d of %d ran %d times", task, count, n)
			}
		}
	}
}

func TestCancellingSkipsTasks(t *testing.T) {
	p := New(2)
	defer p.Close()
	ctx, cancel := context.WithCancel(t.Context())
	var runs [2]int
	err := p.Run(ctx, 100, func(worker, _ int) { cancel(); runs[worker]++ })
	if err == nil || runs[0] > 1 || runs[1] > 1 {
		t.Errorf("ran %v tasks, with error %v", runs, err)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	p := New(2)
	defer p.Close()
	defer func() {
		if text, _ := recover().(string); !strings.Contains(text, "bad cost") {
			t.Errorf("recovered %q", text)
		}
	}()
	_ = p.Run(t.Context(), 10, func(_, _ int) { panic("bad cost") })
}
