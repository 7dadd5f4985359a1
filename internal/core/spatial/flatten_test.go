package spatial_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/core/spatial"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

func TestFlattenKeepsDistancesAndDropsAnAxisOnlyForSmallRegions(t *testing.T) {
	chord := func(axes [][]float64, a, b int) (length float64) {
		for _, axis := range axes {
			length = math.Hypot(length, axis[a]-axis[b])
		}
		return length
	}
	rng := synthetic.Rand(1)
	for axes, region := range map[int]synthetic.Source{2: synthetic.Cube(rng, 2), 3: synthetic.Lattice(rng, 2, 91)} {
		points, err := region.Points(kernel.GreatCircle, 200)
		require.NoError(t, err)
		flat := spatial.Flatten(points.Axes())
		require.Len(t, flat, axes)
		for a := 1; a < points.Len(); a++ {
			before, after := chord(points.Axes(), a-1, a), chord(flat, a-1, a)
			require.LessOrEqual(t, after, before+1e-14)
			require.GreaterOrEqual(t, after, before*(1-1e-4))
		}
	}
}
