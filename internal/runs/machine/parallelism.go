package machine

import "runtime"

// SetParallelism lets Go run n goroutines at once, and returns the number
// before. Nothing else in mfgtop sets GOMAXPROCS. It is for commands, which own
// their process: a library leaves that to its caller.
func SetParallelism(n int) (before int) { return runtime.GOMAXPROCS(n) }
