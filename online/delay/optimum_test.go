package delay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/online/delay"
)

func TestOptimumAgreesWithBruteForce(t *testing.T) {
	rng := seeds.NewRand(1)
	for trial := range trials(1500) {
		n := trial % 10
		p := drawProblem(rng, drawPlaces(t, rng, n))
		unmatched, cost := p.bruteForce(firstNumbers(n), p.waitCost)
		best := p.optimum(t)
		require.Len(t, best.Unmatched, unmatched, "trial %d", trial)
		require.Equal(t, cost, best.Cost(), "trial %d", trial)
	}
}

// The figures come from SciPy, NetworkX and plain simulations of the rules.
func TestNewYork(t *testing.T) {
	shareddata.Path(t, "data/delays/nyc.csv")
	inputs, err := datasets.TaxiArrivals(delay.Left, delay.Right)
	require.NoError(t, err)
	ratios := []map[string]float64{{"balls": 1.855, "eager": 1.443, "batch": 1.742}, {"balls": 1.740, "eager": 1.548}, {"balls": 1.553}}
	for k, in := range inputs {
		p := &problem{delay.Stream{Places: in.Places, Times: in.Times, Sides: in.Sides}, 1, inf, 0.25}
		require.InDelta(t, in.Optimum, p.optimum(t).Cost(), 1e-9, in.Name)
		for name, ratio := range ratios[k] {
			require.InDelta(t, ratio, p.run(t, name).Cost()/in.Optimum, 0.0005, "%s on %s", name, in.Name)
		}
		require.Empty(t, p.run(t, "timers").Unmatched)
	}
}
