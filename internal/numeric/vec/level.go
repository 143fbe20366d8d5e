package vec

import (
	"os"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"
)

// The values of level. The assembly compares it with avx2: see gen.
const (
	portable = iota
	avx2
	avx512
)

var names = [...]string{portable: "portable", avx2: "avx2", avx512: "avx512"}

// level is the best that this processor has, unless MFGTOP_SIMD names a lower one.
var level = best()

func init() { Use(os.Getenv("MFGTOP_SIMD")) }

func best() int {
	switch {
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	}
	return avx2
}

// Level names the code in use: "avx512", "avx2" or "portable".
func Level() string { return names[level] }

// Levels names the code that this processor can run, slowest first.
func Levels() []string { return slices.Clone(names[:best()+1]) }

// Use switches to one of Levels and reports whether it could. Nothing else in
// this package may run meanwhile.
func Use(name string) bool {
	found := slices.Index(Levels(), name)
	if found >= 0 {
		level = found
	}
	return found >= 0
}
