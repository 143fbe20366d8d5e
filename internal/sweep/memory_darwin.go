package sweep

import (
	"math"

	"golang.org/x/sys/unix"
)

// freeMemory is half of the machine's memory, since macOS keeps little unused.
func freeMemory() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return math.MaxInt64
	}
	return int64(total / 2)
}
