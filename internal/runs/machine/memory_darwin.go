package machine

import (
	"math"

	"golang.org/x/sys/unix"
)

// FreeMemory is what solves may take now: half of the machine's memory, since
// macOS keeps little unused.
func FreeMemory() int64 { return totalMemory() / 2 }

func totalMemory() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(total)
}
