package sweep

import (
	"cmp"
	"context"
	"runtime"

	"github.com/mfgtop/mfgtop/internal/machine"
)

// Machine is what the solves of a sweep share. The zero value is this machine.
type Machine struct {
	// Threads is the number of cores. Zero means runtime.GOMAXPROCS.
	Threads int
	// Jobs is the most solves at a time. Zero means one for each core.
	Jobs int
	// Memory is in bytes. Zero means what is free, within this process's limits.
	Memory int64
}

func (m Machine) withDefaults() Machine {
	m.Threads = cmp.Or(m.Threads, runtime.GOMAXPROCS(0))
	m.Jobs = cmp.Or(m.Jobs, m.Threads)
	if m.Memory == 0 {
		m.Memory = machine.FreeMemory()
	}
	return m
}

// share calls work for each of the needs, which are in bytes, in order and as
// many at a time as fit. Whole solves use cores better than one solve's threads
// do, so a call gets more than one thread only when cores would stand idle.
// What does not fit even alone runs alone. When ctx ends, no more calls begin.
func (m Machine) share(ctx context.Context, needs []int64, work func(i, threads int)) {
	type grant struct {
		threads int
		memory  int64
	}
	free, running := m.withDefaults(), 0
	returned := make(chan grant, min(free.Jobs, len(needs)))
	collect := func() {
		g := <-returned
		free.Threads += g.threads
		free.Memory += g.memory
		running--
	}
	for i, need := range needs {
		for len(returned) > 0 || running > 0 && (free.Threads == 0 || running == free.Jobs || need > free.Memory) {
			collect()
		}
		if ctx.Err() != nil {
			break
		}
		// Count this one and those that can start beside it.
		together, room := 1, free.Memory-need
		for _, next := range needs[i+1:] {
			if room -= next; room < 0 || together == min(free.Threads, free.Jobs-running) {
				break
			}
			together++
		}
		g := grant{free.Threads / together, need}
		free.Threads -= g.threads
		free.Memory -= g.memory
		running++
		go func() {
			work(i, g.threads)
			returned <- g
		}()
	}
	for running > 0 {
		collect()
	}
}
