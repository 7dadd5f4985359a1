package cardinality_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/core/cardinality"
	"github.com/onmatch/onmatch/internal/testkit/solvertest"
)

// By König's theorem, a cover with one end of each pair shows that no matching is larger.
func TestTheMatchingIsAsLargeAsItsCover(t *testing.T) {
	var graph cardinality.Graph
	solvertest.Trials(t, 500, func(rng *rand.Rand) {
		edges, cols, degree := make([][]int32, rng.IntN(60)), 1+rng.IntN(60), 1+rng.IntN(5)
		graph.Reset()
		for i := range edges {
			for range rng.IntN(degree + 1) {
				j := rng.Int32N(int32(cols))
				edges[i] = append(edges[i], j)
				graph.Add(j)
			}
			graph.EndRow()
		}
		columnOf, rowOf := slices.Repeat([]int32{cardinality.Free}, len(edges)), slices.Repeat([]int32{cardinality.Free}, cols)
		require.NoError(t, graph.Grow(t.Context(), columnOf, rowOf))
		for i, own := range columnOf {
			if own != cardinality.Free {
				require.Contains(t, edges[i], own)
				require.EqualValues(t, i, rowOf[own])
			}
			for _, j := range edges[i] {
				if own == cardinality.Free || graph.Contested(int(own)) {
					require.True(t, graph.Contested(int(j)) && rowOf[j] != cardinality.Free, "the cover misses (%d, %d)", i, j)
				}
			}
		}
	})
}
