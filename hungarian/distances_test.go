package hungarian_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/kernel"
)

func costsBetween(c datasets.Case) (kernel.Costs, error) {
	metric := map[string]kernel.Metric{"euclidean": kernel.Euclidean, "haversine": kernel.GreatCircle}[c.Metric]
	rows, err := kernel.NewPoints(metric, len(c.A[0]), slices.Concat(c.A...))
	if err != nil {
		return nil, err
	}
	cols, err := kernel.NewPoints(metric, len(c.B[0]), slices.Concat(c.B...))
	if err != nil {
		return nil, err
	}
	return kernel.Between(rows, cols)
}

func distanceTolerance(c datasets.Case, want float64) float64 {
	const nearAntipode = 20_000 // km
	switch {
	case c.Metric != "haversine":
		return solvertest.Tolerance * want
	case want > nearAntipode:
		return 1e-3
	}
	return 1e-9
}

// The distances must be right, and the solver must cope with the points.
func TestHardDistances(t *testing.T) {
	shareddata.Path(t, "cases")
	cases, err := datasets.Cases("distance")
	require.NoError(t, err)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			costs, err := costsBetween(c)
			require.ErrorIs(t, err, c.WantedError(), c.About)
			if err != nil {
				return
			}
			for i, wanted := range c.Want.Distances {
				row := solvertest.SameAtEachLevel(t, func() []float64 { return costs.Row(i, make([]float64, len(wanted))) })
				for j, want := range wanted {
					require.InDelta(t, want, row[j], distanceTolerance(c, want), "row %d, column %d: %s", i, j, c.About)
				}
			}
			problem{costs: costs}.solve(t)
		})
	}
}
