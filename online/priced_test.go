package online

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/synthetic"
	"github.com/onmatch/onmatch/kernel"
)

func TestPricedBeatsGreedyWithOrWithoutAHistory(t *testing.T) {
	const n = 200
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		var greedy, informed, learning float64
		for range 6 {
			servers, requests := draw(n), draw(n)
			greedy += cost(t, NewGreedy, servers, requests)
			informed += cost(t, NewPriced, servers, requests, WithHistory(draw(2*n)))
			learning += cost(t, NewPriced, servers, requests)
		}
		require.Less(t, informed, 0.95*greedy)
		require.Less(t, learning, 0.97*greedy)
	}, only("plane", "line", "squared"))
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

func TestAForecastGivesStraysTheirOwnTypes(t *testing.T) {
	f := must(newForecast(must(newSetup("", threeServers, []Option{WithHistory(points(kernel.Euclidean, 1, 0, 0, 10))}))))
	f.observe([]float64{0})
	for range leastStrays {
		require.False(t, f.stale())
		f.observe([]float64{8})
	}
	require.InDeltaSlice(t, []float64{3, 1 + float64(leastStrays)}, f.counts, 1e-9)
	require.True(t, f.stale())
	require.NoError(t, f.renew())
	require.InDeltaSlice(t, []float64{3, 1, float64(leastStrays)}, f.counts, 1e-9)
	require.Equal(t, []float64{8}, f.types.At(2))
}
