//go:build !darwin

package sweep

import "os"

// freeMemory leaves a fifth for the garbage collector and for other programs.
func freeMemory() int64 { return max(linuxMemory(os.DirFS("/"))/5*4, 1) }
