package hungarian_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/hungarian"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
)

func TestPartialMakesTheMostPairsAtTheLeastCost(t *testing.T) {
	solvertest.Trials(t, 2000, func(rng *rand.Rand) {
		rows, cols := drawShape(rng, 0, 6)
		p := drawProblem(t, rng, solvertest.OneOf(rng, solvertest.TameStyles[:4]...), rows, cols, solvertest.OneOf(rng, 0, 0.5, 0.8))
		opts, sign := p.options(hungarian.Partial()), 1.0
		if p.maximize {
			sign = -1
		}
		// In exact arithmetic, a reward past all costs for each pair comes to the same.
		allowed, err := datasets.Fill(rows, cols, func(i, j int) float64 {
			if p.limited && sign*p.costs.At(i, j) > sign*p.maxCost {
				return sign * inf
			}
			return p.costs.At(i, j)
		})
		require.NoError(t, err)
		goal := problem{costs: allowed, maximize: p.maximize, limited: true, maxCost: sign * 1e30}.goal()

		costs := solvertest.OneOf[kernel.Costs](rng, p.costs, solvertest.Sparse(t, rng, p.costs))
		result, err := hungarian.Solve(t.Context(), costs, opts...)
		require.NoError(t, err)
		goal.RequireNear(t, goal.Optimum(1), pairsOf(result), 1e-10)
		require.NoError(t, hungarian.Check(costs, result, opts...))

		dynamic, err := hungarian.NewDynamic(costs, opts...)
		require.NoError(t, err)
		again, err := dynamic.Solve(t.Context())
		require.NoError(t, err)
		require.NoError(t, hungarian.Check(costs, again, opts...))
	})
}

func TestCheckRejectsEveryFlawOfAPartialResult(t *testing.T) {
	// Rows 0 and 1 compete for column 0, and row 2 chooses between the others.
	costs := matrix(t, [][]float64{{1, inf, inf}, {2, inf, inf}, {0, 5, 7}})
	proof := func() *hungarian.Result {
		return &hungarian.Result{
			Cost: 6, ColumnOf: []int{0, -1, 1}, Covered: []bool{false, false, true},
			RowDuals: []float64{0, 0, 5}, ColumnDuals: []float64{1, 0, 0},
		}
	}
	require.NoError(t, hungarian.Check(costs, proof(), hungarian.Partial()))
	assert.Error(t, hungarian.Check(costs, proof()))
	assert.Error(t, hungarian.Check(costs, proof(), hungarian.Partial(), hungarian.WithMaxCost(4)))
	for flaw, corrupt := range map[string]func(*hungarian.Result){
		"no cover":             func(r *hungarian.Result) { r.Covered = nil },
		"unmatched in a cover": func(r *hungarian.Result) { r.Covered[1] = true },
		"too few pairs": func(r *hungarian.Result) {
			r.Cost, r.ColumnOf, r.Covered, r.RowDuals, r.ColumnDuals = 0, []int{-1, -1, 0}, make([]bool, 3), make([]float64, 3), make([]float64, 3)
		},
		"the dearer row": func(r *hungarian.Result) { r.Cost, r.ColumnOf, r.ColumnDuals[0] = 7, []int{-1, 0, 1}, 2 },
		"a priced free row": func(r *hungarian.Result) {
			r.Cost, r.ColumnOf, r.ColumnDuals[0], r.RowDuals[0] = 7, []int{-1, 0, 1}, 2, -1
		},
		"a positive dual": func(r *hungarian.Result) { r.Cost, r.ColumnOf, r.ColumnDuals[2] = 8, []int{0, -1, 2}, 2 },
	} {
		result := proof()
		corrupt(result)
		assert.Error(t, hungarian.Check(costs, result, hungarian.Partial()), flaw)
	}
}

func TestEqualCostsGiveTheIdentity(t *testing.T) {
	for _, shape := range [][2]int{{2, 2}, {5, 9}, {9, 5}, {32, 32}, {40, 40}, {300, 300}, {300, 310}, {310, 300}} {
		for _, cost := range []float64{0, 0.1, -7, 1e18} {
			costs, err := datasets.Fill(shape[0], shape[1], func(int, int) float64 { return cost })
			require.NoError(t, err)
			want := slices.Repeat([]int{-1}, shape[0])
			for i := range min(shape[0], shape[1]) {
				want[i] = i
			}
			for _, p := range []problem{
				{costs: costs}, {costs: costs, maximize: true}, {costs: costs, limited: true, maxCost: math.Abs(cost)*2 + 1},
				{costs: solvertest.Sparse(t, rand.New(rand.NewPCG(1, 1)), costs)},
			} {
				for _, method := range methods {
					result, err := hungarian.Solve(t.Context(), p.costs, p.options(hungarian.WithMethod(method))...)
					require.NoError(t, err)
					require.Equal(t, want, result.ColumnOf, "%v, cost %g, %T", shape, cost, p.costs)
				}
			}
		}
	}
}
