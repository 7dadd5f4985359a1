package simd

import (
	"math"

	"github.com/onmatch/onmatch/internal/vector/cpu"
)

// GroupSize is how many items of one level of boxes make an item of the next.
const GroupSize = 16

// A Range is the keys from First up to First+Size, wrapping around at 2^32.
type Range struct{ First, Size uint32 }

// Contains reports whether key is in the range.
func (r Range) Contains(key int32) bool { return uint32(key)-r.First < r.Size }

// Complement returns all other keys. The range must not be empty.
func (r Range) Complement() Range { return Range{r.First + r.Size, -r.Size} }

// signed restates the range as key + bias < bound, since AVX2 compares only signed integers.
func (r Range) signed() (bias, bound int) {
	const signBit = 1 << 31
	return int(int32(signBit - r.First)), int(int32(signBit + r.Size))
}

// ShiftRange adds delta to the values that lie in r.
func ShiftRange(values []int32, r Range, delta int32) {
	n := cpu.VectorPart(len(values), GroupSize)
	if n > 0 {
		bias, bound := r.signed()
		shiftRangeVector(&values[0], n, bias, bound, int(delta))
	}
	for j := n; j < len(values); j++ {
		x := values[j]
		if r.Contains(x) {
			x += delta
		}
		values[j] = x
	}
}

// KeepRange sets dst[j] to sign·weight[j] − penalty[j] where key[j] lies in r,
// and to -Inf elsewhere.
func KeepRange(dst, weight, penalty []float32, key []int32, r Range, sign float32) {
	weight, penalty, key = weight[:len(dst)], penalty[:len(dst)], key[:len(dst)]
	n := cpu.VectorPart(len(dst), GroupSize)
	if n > 0 {
		bias, bound := r.signed()
		keepRangeVector(&dst[0], &weight[0], &penalty[0], &key[0], n, bias, bound, sign)
	}
	for j := n; j < len(dst); j++ {
		if r.Contains(key[j]) {
			dst[j] = float32(sign*weight[j]) - penalty[j]
		} else {
			dst[j] = float32(math.Inf(-1))
		}
	}
}

// GroupMax sets dst[g] to the largest value in the g-th group of src.
func GroupMax(dst, src []float32) {
	src = src[:len(dst)*GroupSize]
	n := cpu.VectorPart(len(dst), GroupSize)
	if n > 0 {
		groupMaxVector(&dst[0], &src[0], n)
	}
	for g := n; g < len(dst); g++ {
		most := float32(math.Inf(-1))
		for _, x := range (*[GroupSize]float32)(src[g*GroupSize:]) {
			if x > most {
				most = x
			}
		}
		dst[g] = most
	}
}

// ArgMax returns the index of the first largest value, or 0 if there is none.
func ArgMax(values []float32) int {
	best, most := 0, float32(math.Inf(-1))
	consider := func(first, end int) {
		for j, x := range values[first:end] {
			if x > most {
				best, most = first+j, x
			}
		}
	}
	n := cpu.VectorPart(len(values), GroupSize)
	if n > 0 {
		group := groupOfMaxVector(&values[0], n)
		consider(group, min(group+GroupSize, n))
	}
	consider(n, len(values))
	return best
}
