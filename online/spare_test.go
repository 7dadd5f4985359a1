package online

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/kernel"
)

func TestUseSpareChangesNothingWithNoServerToSpare(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests, history := draw(20), draw(20), WithHistory(draw(30))
		for _, construct := range []Constructor{NewFairBias, Lifted(NewRobust)} {
			want, _ := run(t, construct, servers, requests, history)
			got, _ := run(t, construct, servers, requests, history, UseSpare())
			require.Equal(t, want, got)
		}
	}, metricSpaces, only("squared"))
}

func TestFairBiasLeavesTheWorstServersSpare(t *testing.T) {
	servers, requests := points(kernel.Euclidean, 1, 100, 1, -200, 2), points(kernel.Euclidean, 1, 0, 0)
	for seed := range uint64(10) {
		opts := []Option{WithHistory(requests), WithHorizon(2), UseSpare(), WithSeed(seed)}
		require.Equal(t, 3.0, cost(t, NewFairBias, servers, requests, opts...))
		require.Equal(t, 300.0, cost(t, NewFairBias, servers, requests, append(opts, Maximize())...))
	}
}

func TestLiftedKeepsItsBoundWithTheSpareServers(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		for _, inner := range []Constructor{NewGreedy, NewRobust, newFarthest} {
			servers, requests, predicted := draw(25), draw(15), draw(15)
			var p *kernel.Points
			got := cost(t, Lifted(spying(inner, &p)), servers, requests, WithPredictions(predicted), UseSpare())
			require.Equal(t, servers.Len(), p.Len())
			requireAtMost(t, cost(t, inner, p, requests)+optimum(servers, predicted), got)
		}
	}, metricSpaces)
}

func TestUseSparePaysInNewYork(t *testing.T) {
	needCities(t)
	t.Parallel()
	d := must(datasets.Dispatches())[3]
	require.Equal(t, "nyc-surplus", d.Name)
	for name, want := range map[string]struct {
		trials int
		ratio  float64
	}{"fair-bias": {1, 1.35}, "lifted:robust": {10, 1.7}} {
		costs := sample(want.trials, func(seed Option) float64 {
			return cost(t, must(Lookup(name)), d.Servers, d.Requests, WithHistory(d.History), WithHorizon(d.Requests.Len()), UseSpare(), seed)
		})
		requireAtMost(t, want.ratio, mean(costs)/d.Optimum)
	}
}
