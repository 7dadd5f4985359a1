package online

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/workload/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

func TestPricedBeatsGreedyWithOrWithoutAHistory(t *testing.T) {
	const n = 200
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		var greedy, informed, learning float64
		for range 20 {
			servers, requests := draw(n), draw(n)
			greedy += cost(t, NewGreedy, servers, requests)
			informed += cost(t, NewPriced, servers, requests, WithHistory(draw(2*n)))
			learning += cost(t, NewPriced, servers, requests)
		}
		require.Less(t, informed, 0.95*greedy)
		require.Less(t, learning, 0.97*greedy)
	}, only("plane", "squared"))
}

func TestPricedWithNoHistoryStartsAsGreedy(t *testing.T) {
	draw := plane(synthetic.Rand(1))
	servers, requests := draw(200), draw(leastInterval)
	serverOf, _ := run(t, NewPriced, servers, requests)
	require.Equal(t, scan(servers, requests, 1), serverOf)
}

func TestPricedSavesAServerOnlyForRequestsThatWillCome(t *testing.T) {
	servers, request := points(kernel.Euclidean, 1, 0, 4), points(kernel.Euclidean, 1, 2.5)
	history := WithHistory(points(kernel.Euclidean, 1, 4))
	require.Equal(t, 2.5, cost(t, NewPriced, servers, request, history, WithHorizon(2)))
	require.Equal(t, 1.5, cost(t, NewPriced, servers, request, history, WithHorizon(1)))
}

func TestAForecastLearnsFromRequests(t *testing.T) {
	f := must(newForecast(t.Context(), must(newSetup("", threeServers, []Option{WithHistory(points(kernel.Euclidean, 1, 0, 0, 10))}))))
	require.NoError(t, f.renew(t.Context()))
	require.NoError(t, f.observe(t.Context(), []float64{1}))
	require.InDeltaSlice(t, []float64{3, 1}, f.counts, 1e-9, "a request counts towards the nearest type")
	for range leastLife - 1 {
		require.False(t, f.stale())
		require.NoError(t, f.observe(t.Context(), []float64{8}))
	}
	require.True(t, f.stale())
	require.NoError(t, f.renew(t.Context()))
	require.Equal(t, [][]float64{{1, 8, 0, 10}}, f.types.Axes())
	require.InDeltaSlice(t, []float64{1, leastLife - 1, 2, 1}, f.counts, 1e-9)
}

func TestALongHistoryIsThinnedAndKeepsItsWeight(t *testing.T) {
	draw := plane(synthetic.Rand(1))
	f := must(newForecast(t.Context(), must(newSetup("", draw(100), []Option{WithHistory(draw(5000))}))))
	require.NoError(t, f.renew(t.Context()))
	require.LessOrEqual(t, f.types.Len(), 100/2+100/coarseGrain)
	require.InDelta(t, 5000, mean(f.counts)*float64(len(f.counts)), 1e-6)
}
