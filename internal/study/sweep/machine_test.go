package sweep

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestSolvesAtOnceShareTheMemory(t *testing.T) {
	for _, c := range []struct {
		threads, jobs, solves int
		want                  int64
	}{{4, 0, 100, 300}, {4, 0, 2, 600}, {4, 1, 100, 1200}, {2, 8, 100, 600}, {4, 0, 0, 1200}} {
		if got := (Machine{Threads: c.threads, Jobs: c.jobs, Memory: 1200}).portion(c.solves); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestShareStaysWithinTheMachine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		m := Machine{Threads: 1 + random.IntN(8), Jobs: 1 + random.IntN(10), Memory: 100}
		needs := make([]int64, random.IntN(30))
		for i := range needs {
			needs[i] = random.Int64N(1 + random.Int64N(130))
		}
		var mu sync.Mutex
		var used Machine
		calls := make([]int, len(needs))
		m.share(t.Context(), needs, func(i, threads int) {
			mu.Lock()
			calls[i]++
			used = Machine{Threads: used.Threads + threads, Jobs: used.Jobs + 1, Memory: used.Memory + needs[i]}
			if threads < 1 || used.Threads > m.Threads || used.Jobs > m.Jobs || used.Memory > m.Memory && used.Jobs > 1 {
				t.Errorf("%+v in use of %+v, with %d threads here", used, m, threads)
			}
			mu.Unlock()
			runtime.Gosched()
			mu.Lock()
			used = Machine{Threads: used.Threads - threads, Jobs: used.Jobs - 1, Memory: used.Memory - needs[i]}
			mu.Unlock()
		})
		if slices.ContainsFunc(calls, func(n int) bool { return n != 1 }) {
			t.Fatalf("calls: %v", calls)
		}
	}
}

func TestShareUsesEveryCore(t *testing.T) {
	for _, c := range []struct {
		needs []int64
		want  []int // the threads of those that start together
	}{
		{[]int64{1}, []int{8}},
		{[]int64{1, 1, 1}, []int{2, 3, 3}},
		{slices.Repeat([]int64{1}, 20), slices.Repeat([]int{1}, 8)},
		{slices.Repeat([]int64{40}, 20), []int{4, 4}},
		{[]int64{500, 1}, []int{8}},
	} {
		got := make([]int, len(c.needs))
		var together sync.WaitGroup
		together.Add(len(c.want))
		Machine{Threads: 8, Memory: 100}.share(t.Context(), c.needs, func(i, threads int) {
			if got[i] = threads; i < len(c.want) {
				together.Done()
				together.Wait()
			}
		})
		if !slices.Equal(got[:len(c.want)], c.want) {
			t.Errorf("needs %v: threads %v, want first %v", c.needs, got, c.want)
		}
	}
}

func TestShareBeginsNothingAfterCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	Machine{Threads: 1}.share(ctx, make([]int64, 5), func(int, int) { calls++; cancel() })
	if calls != 1 {
		t.Errorf("%d calls", calls)
	}
}

func TestOverlapRunsEveryCallOnceWithinMemory(t *testing.T) {
	var running, calls atomic.Int64
	m := Machine{Threads: 2, Memory: 5, overlap: true}
	m.share(t.Context(), slices.Repeat([]int64{1}, 200), func(_, threads int) {
		if now := running.Add(1); now > m.Memory || threads < 1 {
			t.Errorf("%d calls at once, with %d threads here", now, threads)
		}
		runtime.Gosched()
		running.Add(-1)
		calls.Add(1)
	})
	if calls.Load() != 200 {
		t.Errorf("%d calls", calls.Load())
	}
}
