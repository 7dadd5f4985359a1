package memory

import "unsafe"

// hugePage is the size of a transparent huge page, where ordinary ones have 4 KiB.
const hugePage = 2 << 20

// A Block is memory that its owner releases by hand. The zero value is empty.
type Block struct {
	// Values start as zeros, on a 64-byte boundary.
	Values []float64
	mapped []byte
}

// Map returns a block of n values, or false if they do not fit.
//
// On Linux a large block lies outside the Go heap, in huge pages where the
// system grants them. Filling it then takes one page fault where it took 512,
// which is most of the time for a distance matrix. The collector does not know
// such a block: no slice of it may outlive [Block.Release], or reach a caller.
func Map(n int) (Block, bool) {
	if !Fits(Floats(1, n)) {
		return Block{}, false
	}
	if 8*n >= 2*hugePage {
		if mapped := mapHuge(8*n + hugePage); mapped != nil {
			room := unsafe.Slice((*float64)(unsafe.Pointer(&mapped[0])), len(mapped)/8)
			return Block{aligned(room, n, hugePage), mapped}, true
		}
	}
	return Block{Values: Heap(n)}, true
}

// aligned returns the n values of room from its first multiple of boundary bytes.
func aligned(room []float64, n int, boundary uintptr) []float64 {
	skip := int(-uintptr(unsafe.Pointer(&room[0])) % boundary / 8)
	return room[skip : skip+n : skip+n]
}

// Release gives the memory back, and leaves the block empty.
func (b *Block) Release() {
	if b.mapped != nil {
		unmap(b.mapped)
	}
	*b = Block{}
}
