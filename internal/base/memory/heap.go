package memory

import (
	"sync/atomic"
	"unsafe"
)

var heapIsOurs atomic.Bool

// ClaimHeap lets [Heap] ask for huge pages. That advice stays on the Go heap
// after the values are freed, so only the command and the benchmarks call this.
func ClaimHeap() { heapIsOurs.Store(true) }

// Heap returns n zeros on a 64-byte boundary, which the collector frees.
func Heap(n int) []float64 {
	const cacheLine = 64
	values := aligned(make([]float64, n+cacheLine/8), n, cacheLine)
	if n >= hugePage/8 && heapIsOurs.Load() {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 8*n)
		bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%hugePage:]
		adviseHuge(bytes[:len(bytes)/hugePage*hugePage])
	}
	return values
}
