package online

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/kernel"
)

// scan is greedy with no data structure. A sign of -1 maximises.
func scan(servers, requests *kernel.Points, sign float64) (serverOf []int) {
	taken := make([]bool, servers.Len())
	for i := range requests.Len() {
		best, least := -1, math.Inf(1)
		for j := range taken {
			if cost := sign * servers.Cost(requests.At(i), j); !taken[j] && cost < least {
				best, least = j, cost
			}
		}
		taken[best], serverOf = true, append(serverOf, best)
	}
	return serverOf
}

func TestGreedyEqualsAPlainScan(t *testing.T) {
	inSpaces(t, func(t *testing.T, _ *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(300), draw(290)
		nearest, _ := run(t, NewGreedy, servers, requests)
		require.Equal(t, scan(servers, requests, 1), nearest)
		heaviest, _ := run(t, NewGreedy, servers, requests, Maximize())
		require.Equal(t, scan(servers, requests, -1), heaviest)
	}, metricSpaces, otherSpaces)
}

func TestAnInfinityOfTheWrongSignIsInvalid(t *testing.T) {
	costs := must(kernel.MatrixFromRows([][]float64{{1, math.Inf(-1)}, {1, math.Inf(1)}}))
	servers := points(must(kernel.NewTable(costs)), 1, 0, 1)
	for row, opts := range [][]Option{nil, {Maximize()}} {
		m := must(NewGreedy(t.Context(), servers, opts...))
		_, err := m.Match(t.Context(), []float64{float64(row)})
		require.ErrorIs(t, err, kernel.ErrInvalid)
		require.Equal(t, Match{0, 1}, must(m.Match(t.Context(), []float64{float64(1 - row)})))
	}
}
