package shortlist_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/core/costs"
	"github.com/onmatch/onmatch/internal/core/shortlist"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

// requireSweep holds a sweep to plain scans. Its duals slope, so that many columns nearly tie, and
// its limits are values themselves, so that a bound which rounds the wrong way loses one.
func requireSweep(t *testing.T, rng *rand.Rand, given kernel.Costs) {
	var source costs.Source
	require.NoError(t, source.Load(t.Context(), given, 1, false))
	k := solvertest.OneOf(rng, 1, 7, 40)
	q := shortlist.Query{Source: &source, Dual: make([]float64, source.Cols), K: k, Room: 2 * k, Limits: make([]float64, source.Rows)}
	slope, noise := solvertest.OneOf(rng, 0.0, 1, 1, 3), source.At(0, 0)*solvertest.OneOf(rng, 0, 1e-3)
	offset, hidden := solvertest.OneOf(rng, 0, 0, 1e6, -1e305), solvertest.OneOf(rng, 0, 0.7)
	for j := range q.Dual {
		q.Dual[j] = offset + slope*source.At(0, j) - noise*rng.Float64()
		if rng.Float64() < hidden {
			q.Dual[j] = math.Inf(-1)
		}
	}
	for i := range q.Limits {
		least := math.Inf(1)
		for j, cost := range source.Row(i) {
			least = min(least, cost-q.Dual[j])
		}
		q.Limits[i] = solvertest.OneOf(rng, math.Inf(1), math.Inf(1), least)
		if i != 5 {
			q.Rows = append(q.Rows, int32(i))
		}
	}

	var sweep shortlist.Sweep
	var visited []int32
	require.NoError(t, sweep.Least(t.Context(), q, func(i int, hits []shortlist.Hit, rest float64) {
		require.True(t, len(hits) > 0 && len(hits) <= q.Room, "row %d has %d hits", i, len(hits))
		visited = append(visited, int32(i))
		row, listed, least := source.Row(i), make([]bool, source.Cols), math.Inf(1)
		for _, hit := range hits {
			j := hit.Point
			if sound := !listed[j] && hit.Cost == row[j] && hit.Value == row[j]-q.Dual[j] && hit.Value <= q.Limits[i]; !sound {
				require.Fail(t, "a hit is wrong", "%v", hit)
			}
			listed[j], least = true, min(least, hit.Value)
		}
		for j, cost := range row {
			if value := cost - q.Dual[j]; !listed[j] && value < max(rest, least) {
				require.Fail(t, "a column was missed", "column %d has %g, the rest %g and the best hit %g", j, value, rest, least)
			}
		}
	}))
	require.Equal(t, q.Rows, visited)
}

func TestASweepFindsWhatScansFind(t *testing.T) {
	const rows, cols = 520, 2100
	geometries := slices.Clone(solvertest.Geometries)
	for _, power := range []float64{0.5, 2, 3} {
		metric, err := kernel.Euclidean.Pow(power)
		require.NoError(t, err)
		geometries = append(geometries, solvertest.Geometry{Name: metric.String(), Metric: metric, Source: synthetic.Clusters})
	}
	for _, geometry := range geometries {
		t.Run(geometry.Name, func(t *testing.T) {
			solvertest.Trials(t, 10, func(rng *rand.Rand) { requireSweep(t, rng, geometry.Costs(t, rng, rows, cols)) })
		})
	}
	for name, space := range solvertest.Spaces {
		t.Run(name, func(t *testing.T) {
			solvertest.Trials(t, 10, func(rng *rand.Rand) {
				costs, err := kernel.Between(space.Draw(t, rng, rows), space.Draw(t, rng, cols))
				require.NoError(t, err)
				requireSweep(t, rng, costs)
			})
		})
	}
}

func TestASweepCopesWithRowsOfAnySize(t *testing.T) {
	solvertest.Trials(t, 20, func(rng *rand.Rand) {
		coords := make([]float64, 2*100)
		for k := range coords {
			coords[k] = rng.Float64() * solvertest.OneOf(rng, 1, 1, 1e-200, 1e200)
		}
		rows, err := kernel.NewPoints(kernel.Euclidean, 2, coords)
		require.NoError(t, err)
		costs, err := kernel.Between(rows, solvertest.Spaces["plane"].Draw(t, rng, 1100))
		require.NoError(t, err)
		requireSweep(t, rng, costs)
	})
}
