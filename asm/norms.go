package asm

import (
	"math"

	"github.com/onmatch/onmatch/internal/cpu"
)

// Euclidean sets dst to the straight-line distances from point. It subtracts
// first and squares after, so nearby points far from the origin keep their
// digits. Differences beyond 2^±500 overflow or underflow in the squares.
func Euclidean(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowEuclideanVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	for j := n; j < len(dst); j++ {
		dst[j] = math.Sqrt(sumOfSquares(coords, j, stride, point))
	}
}

// SqEuclidean sets dst to the squared straight-line distances from point.
func SqEuclidean(dst, coords []float64, stride int, point []float64) {
	n := vectorPart(dst, coords, stride, point)
	if n > 0 {
		rowSqEuclideanVector(&dst[0], &coords[0], &point[0], n, stride, len(point))
	}
	for j := n; j < len(dst); j++ {
		dst[j] = sumOfSquares(coords, j, stride, point)
	}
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

func sumOfSquares(coords []float64, j, stride int, point []float64) float64 {
	sum := 0.0
	for _, x := range point {
		difference := x - coords[j]
		sum += float64(difference * difference)
		j += stride
	}
	return sum
}

// vectorPart returns how many distances the assembly computes, after the
// bounds checks that the assembly lacks.
func vectorPart(dst, coords []float64, stride int, point []float64) int {
	n := cpu.VectorPart(len(dst), 8)
	if n == 0 || len(point) == 0 {
		return 0
	}
	lastAxis := coords[(len(point)-1)*stride:]
	_ = lastAxis[n-1]
	return n
}
