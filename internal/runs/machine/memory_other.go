//go:build !darwin

package machine

import (
	"os"
	"runtime"
)

// FreeMemory is what solves may take now. It leaves a fifth for the garbage
// collector and for other programs.
func FreeMemory() int64 {
	free, _ := linuxMemory(os.DirFS("/"), mappedHeap())
	return max(free/5*4, 1)
}

func totalMemory() int64 {
	_, total := linuxMemory(os.DirFS("/"), mappedHeap())
	return total
}

func mappedHeap() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapSys)
}
