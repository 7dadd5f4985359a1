package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// distinctRows returns the first of each kind among n rows of equal length, and
// for each row the number of its kind.
//
// No context can interrupt it, so it must be quick. A map keyed by the rows'
// bytes takes several times as long as this open hash table.
func distinctRows(coords []float64, n int) (firsts, kindOf []int) {
	width := len(coords) / max(n, 1)
	row := func(i int) []float64 { return coords[i*width:][:width] }
	size := bits.Len(uint(n + n/2))

	// With all the hashes at hand, the processor can fetch several slots at once.
	kindOf = make([]int, n)
	seed := rand.Uint64() // so that no input is always slow; the result does not depend on it
	for i := range kindOf {
		const goldenRatio = 0x9e3779b97f4a7c15
		hash := seed
		for _, x := range row(i) {
			high, low := bits.Mul64(hash^math.Float64bits(x+0), goldenRatio) // Adding 0 turns -0 into 0.
			hash = high ^ low
		}
		kindOf[i] = int(hash * goldenRatio >> (64 - size))
	}

	slots := make([]uint32, 1<<size) // 1 + a row, or 0
	firsts = make([]int, 0, n)
	for i, slot := range kindOf {
		for slots[slot] > 0 && !slices.Equal(row(i), row(int(slots[slot]-1))) {
			slot = (slot + 1) & (len(slots) - 1)
		}
		if slots[slot] > 0 {
			kindOf[i] = kindOf[slots[slot]-1]
		} else {
			slots[slot], kindOf[i] = uint32(i+1), len(firsts)
			firsts = append(firsts, i)
		}
	}
	return firsts, kindOf
}
