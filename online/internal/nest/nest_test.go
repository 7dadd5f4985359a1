package nest

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

func TestDescents(t *testing.T) {
	// The root holds leaf 1, and node 2 with the leaves 3, 4 and 5.
	tree := New([]int{-1, 0, 0, 2, 2, 2}, []int{1, 1, 3, 4, 4, 4, 5})
	tree.Take(6)
	require.Equal(t, 2, tree.Climb(5))
	require.Equal(t, 4, tree.Fullest(0))

	const draws = 20_000
	rng := seeds.NewRand(1)
	byServer, bySubtree := make([]float64, 6), make([]float64, 6)
	for range draws {
		byServer[tree.ByServer(0, rng)] += 1.0 / draws
		bySubtree[tree.BySubtree(0, rng)] += 1.0 / draws
	}
	require.InDeltaSlice(t, []float64{0, 2.0 / 6, 0, 1.0 / 6, 3.0 / 6, 0}, byServer, 0.015)
	require.InDeltaSlice(t, []float64{0, 0.5, 0, 0.25, 0.25, 0}, bySubtree, 0.015)

	tree.Take(3)
	require.ElementsMatch(t, []int{4, 5}, tree.Servers(4))
}

func TestCubeHasNoMoreCellsThanServers(t *testing.T) {
	rng := seeds.NewRand(1)
	for _, c := range []struct{ dim, n, levels int }{{1, 1, 0}, {1, 2, 1}, {2, 15, 1}, {2, 16, 2}, {3, 511, 2}, {3, 512, 3}, {70, 100, 0}} {
		axes := make([][]float64, c.dim)
		for a := range axes {
			for range c.n {
				axes[a] = append(axes[a], rng.Float64())
			}
		}
		require.Equal(t, c.levels, NewCube(axes).levels, "%+v", c)
	}
}

func TestCubeClampsPlacesOutside(t *testing.T) {
	cube := NewCube([][]float64{{0, 1e-300, 2e-300, 3e-300}})
	require.Equal(t, cube.LeafOf(0), cube.Cell([]float64{-math.MaxFloat64}))
	require.Equal(t, cube.LeafOf(3), cube.Cell([]float64{math.MaxFloat64}))
}
