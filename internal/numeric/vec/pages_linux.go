package vec

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// hugePage is the size from which memory is worth asking huge pages for.
const hugePage = 2 << 20

// preferHugePages spares a large array most of its page faults and misses in
// the translation cache. It is only advice, so a refusal does not matter.
func preferHugePages(buffer []float64) {
	if size := 8 * len(buffer); size >= 2*hugePage {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&buffer[0])), size)
		skip := int(-uintptr(unsafe.Pointer(&bytes[0])) % hugePage)
		_ = unix.Madvise(bytes[skip:][:(size-skip)/hugePage*hugePage], unix.MADV_HUGEPAGE)
	}
}
