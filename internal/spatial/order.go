// Package spatial groups nearby points into nested blocks, so that searches can
// skip the blocks that are too far away.
package spatial

import (
	"cmp"
	"slices"

	"github.com/onmatch/onmatch/internal/simd"
)

// fanOut is how many points make a block, and how many blocks the next larger one.
const fanOut = simd.GroupSize

// Order returns the points in k-d order: every aligned run of 16, 256, 4096 and
// so on is one cell of a tree that splits the widest axis.
func Order(axes [][]float64) []int32 {
	points := make([]keyed, len(axes[0]))
	for j := range points {
		points[j].point = int32(j)
	}
	split(points, axes, -1)
	order := make([]int32, len(points))
	for slot, p := range points {
		order[slot] = p.point
	}
	return order
}

type keyed struct {
	key   float64
	point int32
}

func (a keyed) compare(b keyed) int {
	switch {
	case a.key < b.key:
		return -1
	case a.key > b.key:
		return 1
	}
	return cmp.Compare(a.point, b.point)
}

func split(points []keyed, axes [][]float64, sortedBy int) {
	if len(points) <= fanOut {
		return
	}
	axis := widestAxis(points, axes)
	if axis != sortedBy {
		for i, p := range points {
			points[i].key = axes[axis][p.point]
		}
		slices.SortFunc(points, keyed.compare)
	}
	run := fanOut
	for run*fanOut < len(points) {
		run *= fanOut
	}
	middle := (len(points) + run - 1) / run / 2 * run
	split(points[:middle], axes, axis)
	split(points[middle:], axes, axis)
}

func widestAxis(points []keyed, axes [][]float64) int {
	widest, width := 0, 0.0
	for k, axis := range axes {
		low, high := axis[points[0].point], axis[points[0].point]
		for _, p := range points {
			if x := axis[p.point]; x < low {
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
