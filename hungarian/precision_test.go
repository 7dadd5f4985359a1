package hungarian_test

import (
	"testing"

	"github.com/onmatch/onmatch/hungarian"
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
