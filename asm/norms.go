package asm

import (
	"math"

	"github.com/onmatch/onmatch/internal/vector/cpu"
)

// Euclidean sets dst to the straight-line distances from point. It subtracts
// first and squares after, so nearby points far from the origin keep their
// digits. Differences beyond 2^±500 overflow or underflow in the squares.
func Euclidean(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowEuclideanVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	sumSquares(dst, coords, n, stride, point)
	for j := n; j < len(dst); j++ {
		dst[j] = math.Sqrt(dst[j])
	}
}

// SqEuclidean sets dst to the squared straight-line distances from point.
func SqEuclidean(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowSqEuclideanVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	sumSquares(dst, coords, n, stride, point)
}

// Manhattan sets dst to the sums of the differences from point along each axis.
func Manhattan(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowManhattanVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	for j := n; j < len(dst); j++ {
		sum := 0.0
		for k, x := range point {
			sum += math.Abs(x - coords[k*stride+j])
		}
		dst[j] = sum
	}
}

// Chebyshev sets dst to the largest differences from point along any axis.
func Chebyshev(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowChebyshevVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	for j := n; j < len(dst); j++ {
		// Magnitudes order like their bits, and integers need no branch.
		var most uint64
		for k, x := range point {
			most = max(most, math.Float64bits(math.Abs(x-coords[k*stride+j])))
		}
		dst[j] = math.Float64frombits(most)
	}
}

// sumSquares fills dst from j on. Four sums at a time hide the latency of each addition.
func sumSquares(dst, coords []float64, j, stride int, point []float64) {
	for ; j+4 <= len(dst); j += 4 {
		var a, b, c, d float64
		for k, x := range point {
			four := (*[4]float64)(coords[k*stride+j:])
			a, b, c, d = a+square(x-four[0]), b+square(x-four[1]), c+square(x-four[2]), d+square(x-four[3])
		}
		*(*[4]float64)(dst[j:]) = [4]float64{a, b, c, d}
	}
	for ; j < len(dst); j++ {
		sum := 0.0
		for k, x := range point {
			sum += square(x - coords[k*stride+j])
		}
		dst[j] = sum
	}
}

// square rounds its product, so that no addition is fused with it.
func square(x float64) float64 { return float64(x * x) }

// vectorPart returns how many distances the assembly computes, after the
// bounds checks that the assembly lacks.
func vectorPart(dst, coords []float64, stride int, point []float64) int {
	n := cpu.VectorPart(len(dst), 8)
	if n == 0 || len(point) == 0 {
		return 0
	}
	if len(point) > 1 {
		_ = coords[stride:] // so that the product below cannot wrap around
	}
	lastAxis := coords[(len(point)-1)*stride:]
	_ = lastAxis[n-1]
	return n
}
