package online

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/workload/datasets"
	"github.com/onmatch/onmatch/internal/workload/shareddata"
	"github.com/onmatch/onmatch/kernel"
)

func needCities(t *testing.T) {
	shareddata.Path(t, "data")
	if testing.Short() {
		t.Skip("runs whole cities")
	}
}

func TestNewYorkTotals(t *testing.T) {
	shareddata.Path(t, "data/dispatch")
	// From plain implementations. All but nyc-a hold a duplicate, so ties can move robust.
	want := map[string]struct{ greedy, robust, robustSlack float64 }{
		"nyc-a":       {790.636744458, 793.783530898, 1e-9},
		"nyc-b":       {862.274731965, 870.779849108, 1e-3},
		"nyc-c":       {746.936641099, 751.468586446, 1e-3},
		"nyc-surplus": {155.678655615, 158.092725442, 1e-3},
	}
	cities := must(datasets.Dispatches())
	for _, d := range cities {
		require.InEpsilon(t, d.Optimum, optimum(d.Servers, d.Requests), 1e-9, d.Name)
		require.InEpsilon(t, want[d.Name].greedy, cost(t, NewGreedy, d.Servers, d.Requests), 1e-9, d.Name)
		require.InEpsilon(t, want[d.Name].robust, cost(t, NewRobust, d.Servers, d.Requests), want[d.Name].robustSlack, d.Name)
	}
	require.InEpsilon(t, 902.845813055, cost(t, NewPermutation, cities[0].Servers, cities[0].Requests), 1e-9)
}

func TestPricedBeatsGreedyInNewYork(t *testing.T) {
	needCities(t)
	var balanced []float64
	for _, d := range must(datasets.Dispatches()) {
		priced := cost(t, NewPriced, d.Servers, d.Requests, WithHistory(d.History), WithHorizon(d.Requests.Len()))
		share := priced / cost(t, NewGreedy, d.Servers, d.Requests)
		require.LessOrEqual(t, share, 1.0, d.Name)
		if d.Servers.Len() == d.Requests.Len() {
			balanced = append(balanced, share)
		}
	}
	require.Len(t, balanced, 3)
	require.LessOrEqual(t, mean(balanced), 0.88)
}

// requireAllFinish runs every algorithm that applies, and returns the totals.
func requireAllFinish(t *testing.T, servers, requests, history *kernel.Points) map[string]float64 {
	totals, best := map[string]float64{}, optimum(servers, requests)
	for _, name := range Names() {
		if name != "hierarchical" || servers.Axes() != nil {
			totals[name] = cost(t, must(Lookup(name)), servers, requests, WithHistory(history), WithPredictions(first(history, servers.Len())))
			requireAtMost(t, totals[name], best)
		}
	}
	requireAtMost(t, cost(t, NewFairBias, servers, requests), best)
	return totals
}

func TestEveryAlgorithmFinishesInChicago(t *testing.T) {
	needCities(t)
	t.Parallel()
	pickups, dropoffs := must(datasets.Trips(datasets.ChicagoTrips, "pickup")), must(datasets.Trips(datasets.ChicagoTrips, "dropoff"))
	// The file is not in order of time, so take trips from all through it.
	every := func(trips *kernel.Points, step, offset, n int) *kernel.Points {
		indices := buffers.Indices[int](nil, n)
		for i := range indices {
			indices[i] = i*step + offset
		}
		return trips.Select(indices)
	}
	totals := requireAllFinish(t, every(dropoffs, 14, 0, 1000), every(pickups, 14, 1, 1000), every(pickups, 14, 2, 1000))
	require.Less(t, totals["priced"], totals["greedy"])
}

func TestEveryAlgorithmFinishesInRome(t *testing.T) {
	needCities(t)
	t.Parallel()
	rome := must(datasets.Rome())[0]
	requests, servers := rome.Costs.(*kernel.PointCosts).Points()
	require.Equal(t, 6891982.0, optimum(servers, requests))
	requireAllFinish(t, first(servers, 80), first(requests, 80), first(requests, 160))
}
