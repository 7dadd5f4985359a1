package hungarian_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
)

// When the optimum must use a huge cost, its total forgives any error among the
// small ones, but each pair's duals must still hold in that pair's own terms.
// Random problems hit these forms about once in ten thousand.
func TestAHugeCostInUseDoesNotSpoilTheOtherDuals(t *testing.T) {
	for name, c := range map[string]struct {
		problem
		rows  [][]float64
		start []float64
	}{
		"a row with only huge costs": {rows: [][]float64{{1e30, inf, 1e30}, {0.298, 0.382, inf}, {0.164, 0.348, 0.308}}},
		"maximised":                  {problem{maximize: true}, [][]float64{{0.877, 0.041}, {1e30, 0.454}}, nil},
		"under a limit": {
			problem{limited: true, maxCost: 6.98e209},
			[][]float64{{0, 4e107}, {0, inf}, {-6e137, -1.19e224}}, nil,
		},
		"above a limit, from other duals": {
			problem{maximize: true, limited: true, maxCost: 0.52},
			[][]float64{{0.907, 1e30, 1e30}, {0.853, 0.191, 0.535}, {1e30, 1e30, 0.302}}, []float64{2, 2, 2},
		},
		"a pair below the limit, from other duals": {
			problem{maximize: true, limited: true, maxCost: 0.578},
			[][]float64{{0.868, 0.835, 0.434}, {0.713, 0.321, 0.515}, {0.682, 1e30, 0.993}}, []float64{1.7e-300, 1.83e-300, 1.8e-300},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.costs = matrix(t, c.rows)
			for _, method := range methods {
				opts := c.options(hungarian.WithMethod(method))
				if c.start != nil {
					opts = append(opts, hungarian.WithDuals(make([]float64, len(c.rows)), c.start))
				}
				result, err := hungarian.Solve(t.Context(), c.costs, opts...)
				c.requireExact(t, result, err)
			}
		})
	}
}

func TestSmallCostsDecideBesideAHugeOneThatMustBePaid(t *testing.T) {
	solvertest.Trials(t, 2000, func(rng *rand.Rand) {
		// Up to 2^40 the search for small matrices takes them, and has to notice its own rounding.
		huge, share := solvertest.OneOf(rng, 1e7, 1e12, 1e18, 1e30, 1e304), solvertest.OneOf(rng, 0.4, 0.7)
		style := solvertest.Style{Cost: func(rng *rand.Rand) float64 {
			if rng.Float64() < share {
				return huge * solvertest.OneOf(rng, 1.0, 1, 1, 1, 1, 1, 1, 2)
			}
			return 1 + 1e-5*rng.Float64()
		}}
		rows, cols := drawShape(rng, 2, 6)
		p := problem{costs: style.Matrix(t, rng, rows, cols, 0, false), maximize: rng.IntN(4) == 0}
		result, err := hungarian.Solve(t.Context(), p.costs, p.options(hungarian.WithMethod(solvertest.OneOf(rng, methods...)))...)
		require.NoError(t, err)
		p.goal().RequireNear(t, p.goal().Optimum(1), pairsOf(result), 1e-11)
		p.certify(t, result)
	})
}

// Large costs of both signs raise the duals far above the costs in use, with no huge cost among those.
func TestLargeDualsDoNotHideSmallDifferences(t *testing.T) {
	solvertest.Trials(t, 3000, func(rng *rand.Rand) {
		n, step := 4+rng.IntN(3), solvertest.OneOf(rng, 4e4, 4e4, 1e6, 1e8)
		// Each half can only be matched in itself, but the first would gain a great deal in the second.
		costs, err := datasets.Fill(n, n, func(i, j int) float64 {
			switch first, inFirst := i < n/2, j < n/2; {
			case first == inFirst:
				return 1 + 1e-15*step*rng.Float64()
			case first:
				return -step
			}
			return 4 * step
		})
		require.NoError(t, err)
		p := problem{costs: costs}
		result, err := hungarian.Solve(t.Context(), costs, hungarian.WithMethod(solvertest.OneOf(rng, methods...)))
		p.requireExact(t, result, err)
	})
}
