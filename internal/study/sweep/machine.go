package sweep

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/machine"
)

// Machine is what the solves of a sweep share. The zero value is this machine.
type Machine struct {
	// Threads is the number of cores. Zero means runtime.GOMAXPROCS.
	Threads int
	// Jobs is the most solves at a time. Zero means one for each core.
	Jobs int
	// Memory is in bytes. Zero means what is free, within this process's limits.
	Memory int64

	// overlap lets quick solves outnumber the cores: see share.
	overlap bool
}

// quickSolve is the time below which a run spends much of it waiting for the disk.
const quickSolve = 100 * time.Millisecond

// overlapping is how many such runs share a core.
const overlapping = 3

func (m Machine) withDefaults() Machine {
	m.Threads = cmp.Or(m.Threads, runtime.GOMAXPROCS(0))
	m.Jobs = cmp.Or(m.Jobs, m.Threads)
	if m.Memory == 0 {
		m.Memory = machine.FreeMemory()
	}
	return m
}

// portion is the memory to which each of so many solves may refine its game.
func (m Machine) portion(solves int) int64 {
	m = m.withDefaults()
	return max(m.Memory/int64(max(min(solves, m.Jobs, m.Threads), 1)), 1)
}

// share calls do for each of the needs, which are in bytes, in order and as
// many at a time as fit. Whole solves use cores better than one solve's threads
// do, so a call gets more than one thread only when cores would stand idle.
// What does not fit even alone runs alone. When ctx ends, no more calls begin.
//
// With overlap, and while calls are quick, several for each core run at
// once, so that the cores stay busy while files are synced.
func (m Machine) share(ctx context.Context, needs []int64, do func(i, threads int)) {
	type grant struct {
		threads int
		memory  int64
		quick   bool
	}
	free, running, extra := m.withDefaults(), 0, 0
	cores := free.Threads
	if m.overlap {
		// A goroutine that waits for the disk holds on to its share of GOMAXPROCS
		// for longer than a sync takes, so the others need shares of their own.
		defer machine.SetParallelism(machine.SetParallelism(overlapping * cores))
	}
	returned := make(chan grant, min(overlapping*free.Jobs, len(needs)))
	collect := func() {
		g := <-returned
		free.Threads += g.threads
		free.Memory += g.memory
		running--
		extra = 0
		if m.overlap && g.quick {
			extra = (overlapping - 1) * cores
		}
	}
	for i, need := range needs {
		for len(returned) > 0 || running > 0 && (free.Threads+extra <= 0 || running >= free.Jobs+extra || need > free.Memory) {
			collect()
		}
		if ctx.Err() != nil {
			break
		}
		// Count this one and those that can start beside it.
		together, room := 1, free.Memory-need
		for _, next := range needs[i+1:] {
			room -= next
			if room < 0 || together >= min(free.Threads, free.Jobs-running) {
				break
			}
			together++
		}
		g := grant{threads: max(1, free.Threads/together), memory: need}
		free.Threads -= g.threads
		free.Memory -= g.memory
		running++
		go func() {
			began := time.Now()
			do(i, g.threads)
			g.quick = time.Since(began) < quickSolve
			returned <- g
		}()
	}
	for running > 0 {
		collect()
	}
}
