package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages asks for 2 MiB pages under a new slice. Filling it then takes
// one page fault where it took 512, which is most of the time for a distance matrix.
func adviseHugePages(values []float64) {
	const hugePage = 2 << 20
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 8*len(values))
	skip := int(-uintptr(unsafe.Pointer(&bytes[0])) % hugePage)
	if whole := (len(bytes) - skip) / hugePage * hugePage; whole > 0 {
		_ = unix.Madvise(bytes[skip:skip+whole], unix.MADV_HUGEPAGE) // Only a hint.
	}
}
