package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// garbageAllowance is how much garbage may gather beside a heap of moderate size.
const garbageAllowance = 32 << 20

// firstHeap is about what a small solve allocates.
const firstHeap = 24 << 20

// tuneCollector keeps the garbage collector's slack at garbageAllowance, or a
// twentieth of a large heap. By default a small solve would collect often, and
// a crowd of gigabytes could double. Crowds hold no pointers, so collecting
// beside one costs little.
var tuneCollector = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		retune(struct{}{})
	}
	// A small solve spends a quarter of its time faulting in fresh pages. Memory
	// that was once a large array of rows comes back in huge ones instead.
	vec.Rows(firstHeap / 8 / vec.Width)
	runtime.GC()
})

// retune runs again after each collection.
func retune(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(collectorPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new([64]byte), retune, struct{}{})
}

func collectorPercent(live uint64) int {
	const least, most = 5, 800 // for a large heap, and for one that is nearly empty
	return int(min(max(100*garbageAllowance/(live+1), least), most))
}
