package kernel

import (
	"strings"
	"unsafe"
)

// cacheLine is in floats. It is also the widest vector.
const cacheLine = 8

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

func alignedFloats(n int) []float64 { return align(make([]float64, n+cacheLine)) }

// unsetFloats is like alignedFloats, for a caller that writes them all.
// Zeroing reused memory takes nearly as long as computing distances in the plane,
// and a Builder is the standard library's one way to get memory without it.
func unsetFloats(n int) []float64 {
	var room strings.Builder
	room.Grow(8 * (n + cacheLine))
	room.WriteByte(0) // An empty string need not point into the buffer.
	return align(unsafe.Slice((*float64)(unsafe.Pointer(unsafe.StringData(room.String()))), n+cacheLine))
}

// align gives up a cache line of room.
func align(room []float64) []float64 {
	adviseHugePages(room)
	skip := int(-uintptr(unsafe.Pointer(&room[0])) / 8 % cacheLine)
	return room[skip : skip+len(room)-cacheLine]
}
