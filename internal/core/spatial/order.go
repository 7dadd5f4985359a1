// Package spatial groups nearby points into nested blocks, so that searches can
// skip the blocks that are too far away.
package spatial

import (
	"context"

	"github.com/onmatch/onmatch/internal/vector/simd"
)

// fanOut is how many points make a block, and how many blocks the next larger one.
const fanOut = simd.GroupSize

// Order returns the points in k-d order: every aligned run of 16, 256, 4096 and
// so on is one cell of a tree that splits the widest axis. If ctx is done, it
// stops splitting, and the order is only less useful.
func Order(ctx context.Context, axes [][]float64) []int32 { return Cells(ctx, axes, fanOut) }

// Cells is [Order] with leaf points in each of the smallest cells.
func Cells(ctx context.Context, axes [][]float64, leaf int) []int32 {
	points := make([]Hit, len(axes[0]))
	for j := range points {
		points[j] = Hit{Point: int32(j), Tie: uint32(j)}
	}
	Split(ctx, points, axes, leaf)
	order := make([]int32, len(points))
	for slot, p := range points {
		order[slot] = p.Point
	}
	return order
}

// Split puts points in k-d order, down to cells of leaf points. Their Ties must differ.
func Split(ctx context.Context, points []Hit, axes [][]float64, leaf int) {
	if len(points) <= leaf || ctx.Err() != nil {
		return
	}
	axis := axes[widestAxis(points, axes)]
	for i := range points {
		points[i].Value = axis[points[i].Point]
	}
	run := leaf
	for run*fanOut < len(points) {
		run *= fanOut
	}
	middle := (len(points) + run - 1) / run / 2 * run
	Partition(points, middle)
	Split(ctx, points[:middle], axes, leaf)
	Split(ctx, points[middle:], axes, leaf)
}

func widestAxis(points []Hit, axes [][]float64) int {
	widest, width := 0, 0.0
	for k, axis := range axes {
		low, high := axis[points[0].Point], axis[points[0].Point]
		for _, p := range points {
			if x := axis[p.Point]; x < low {
				low = x
			} else if x > high {
				high = x
			}
		}
		if high-low > width {
			widest, width = k, high-low
		}
	}
	return widest
}

// Sorted returns the indices of the values in their order, and equal ones by
// index. If ctx is done, it returns them in some other order.
func Sorted(ctx context.Context, values []float64) []int32 {
	points := make([]Hit, len(values))
	for j, x := range values {
		points[j] = Hit{Value: x, Point: int32(j), Tie: uint32(j)}
	}
	sortHits(ctx, points)
	order := make([]int32, len(points))
	for slot, p := range points {
		order[slot] = p.Point
	}
	return order
}

// sortHits halves a long list first, so that it never sorts for long without a look at ctx.
func sortHits(ctx context.Context, hits []Hit) {
	const short = 1 << 14
	switch half := len(hits) / 2; {
	case ctx.Err() != nil:
	case len(hits) <= short:
		SortHits(hits)
	default:
		Partition(hits, half)
		sortHits(ctx, hits[:half])
		sortHits(ctx, hits[half:])
	}
}
