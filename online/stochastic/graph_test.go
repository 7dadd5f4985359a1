package stochastic

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

func TestNewGraphNamesWhatIsWrong(t *testing.T) {
	for _, test := range []struct {
		rates []float64
		bins  int
		edges []Edge
		kind  error
		cause string
	}{
		{[]float64{1, -2}, 1, nil, kernel.ErrInvalid, "type 1 is -2"},
		{[]float64{math.NaN()}, 1, nil, kernel.ErrInvalid, "type 0 is NaN"},
		{[]float64{math.Inf(1)}, 1, nil, kernel.ErrInvalid, "type 0 is +Inf"},
		{[]float64{1}, -1, nil, kernel.ErrInvalid, "bins is -1"},
		{[]float64{1}, 1, []Edge{{0, 0}, {1, 0}}, kernel.ErrInvalid, "edge 1 joins type 1"},
		{[]float64{1}, 1, []Edge{{0, -1}}, kernel.ErrInvalid, "to bin -1"},
		{[]float64{1e12}, 1, nil, kernel.ErrLimit, "1e+12 balls"},
		{[]float64{1}, math.MaxInt32, nil, kernel.ErrLimit, "2147483647 bins"},
	} {
		_, err := NewGraph(test.rates, test.bins, test.edges)
		require.ErrorIs(t, err, test.kind)
		require.ErrorContains(t, err, test.cause)
	}
}

func TestRepeatedEdgesCountOnce(t *testing.T) {
	graph, err := NewGraph([]float64{2, 1, 1}, 4, []Edge{{2, 1}, {0, 3}, {0, 1}, {0, 3}, {2, 1}})
	require.NoError(t, err)
	types, bins, edges := graph.Dims()
	require.Equal(t, []int{3, 4, 3, 4}, []int{types, bins, edges, graph.Balls()})
	require.True(t, graph.WholeRates())
	require.Equal(t, adjacency{start: []int32{0, 2, 2, 3}, to: []int32{1, 3, 1}}, graph.binsOf)

	_, err = graph.Optimum(t.Context(), []int{0, 3})
	require.ErrorIs(t, err, kernel.ErrInvalid)
}

func TestBallsComeInProportionToTheRates(t *testing.T) {
	rates := []float64{50_000, 0, 300.4, 20_000, 9000, 0, 20_700}
	graph, err := NewGraph(rates, 0, nil)
	require.NoError(t, err)
	require.False(t, graph.WholeRates())

	balls := graph.Draw(1)
	require.Len(t, balls, 100_000)
	counts := make([]float64, len(rates))
	for _, y := range balls {
		counts[y]++
	}
	for y, rate := range rates {
		require.InDelta(t, rate, counts[y], 4*math.Sqrt(rate), "type %d", y)
	}
}
