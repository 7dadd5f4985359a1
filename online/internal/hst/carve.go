package hst

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/onmatch/onmatch/internal/base/unfused"
)

// drawRadii returns the radius of every level that a float64 can tell apart,
// rising from 0 to +Inf.
func drawRadii(base float64, rng *rand.Rand) []float64 {
	beta := unfused.Pow(base, rng.Float64())
	var radii []float64
	for r := beta / base; r > 0; r /= base {
		radii = append(radii, r)
	}
	radii = append(radii, 0)
	slices.Reverse(radii)
	for r := beta; r <= math.MaxFloat64; r *= base {
		radii = append(radii, r)
	}
	return append(radii, math.Inf(1))
}

// A claim says that from some level down, a point belongs to a new centre.
type claim struct{ point, centre int32 }

// A carving gives each point its centre at every level. Centres take turns, and
// each claims a point at the levels that reach it and that no earlier one took.
// A point changes hands O(log n) times on average, so only changes are stored.
type carving struct {
	radii  []float64
	open   []int32   // by point: the highest level without a centre, or -1
	reach  []float64 // by point: that level's radius, or -Inf
	claims [][]claim // by the highest level they hold at, in the centres' order
}

func newCarving(points int, radii []float64) *carving {
	return &carving{
		radii:  radii,
		open:   slices.Repeat([]int32{int32(len(radii) - 1)}, points),
		reach:  slices.Repeat([]float64{math.Inf(1)}, points),
		claims: make([][]claim, len(radii)),
	}
}

// claim hands point to centre, at a distance that is within the point's reach.
func (c *carving) claim(point, centre int, distance float64) {
	top := c.open[point]
	c.claims[top] = append(c.claims[top], claim{int32(point), int32(centre)})
	lowest, _ := slices.BinarySearch(c.radii[:top], distance)
	c.open[point] = int32(lowest - 1)
	c.reach[point] = math.Inf(-1)
	if lowest > 0 {
		c.reach[point] = c.radii[lowest-1]
	}
}

// carveByRows offers every point to every centre.
func (c *carving) carveByRows(ctx context.Context, s space, centres []int) error {
	row := make([]float64, s.size)
	for _, centre := range centres {
		if err := s.row(ctx, row, centre); err != nil {
			return err
		}
		for point, reach := range c.reach {
			if row[point] <= reach {
				c.claim(point, centre, row[point])
			}
		}
	}
	return nil
}
