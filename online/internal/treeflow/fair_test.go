package treeflow

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/seeds"
)

// A plan is optimal for any lengths if it crosses each edge only as often as
// the imbalance of that edge's two sides demands.
func TestFairUsesFreeServersEquallyAndCrossesEachEdgeLeast(t *testing.T) {
	const nodes, n, draws = 14, 10, 40_000
	rng := seeds.NewRand(1)
	for range 4 {
		label, parent := rng.Perm(nodes), make([]int, nodes)
		parent[label[0]] = none
		for i := 1; i < nodes; i++ {
			parent[label[i]] = label[rng.IntN(i)]
		}
		nodeOf := make([]int, n)
		below := make([][nodes]float64, n) // by server and node: 1 if it is in that subtree
		for server := range nodeOf {
			nodeOf[server] = rng.IntN(nodes)
			for v := nodeOf[server]; v != none; v = parent[v] {
				below[server][v] = 1
			}
		}

		fair := NewFair(parent, nodeOf)
		for free := rng.Perm(n); len(free) > 0; free = free[1:] {
			want, got := make([]float64, n), make([]float64, n)
			for _, server := range free {
				want[server] = 1 / float64(len(free))
			}
			var crossings [nodes]float64
			for i := range draws {
				server := fair.Draw(i%n, rng)
				got[server] += 1.0 / draws
				for v := range crossings {
					crossings[v] += math.Abs(below[server][v]-below[i%n][v]) / draws
				}
			}
			require.InDeltaSlice(t, want, got, 0.01)
			for v, crossed := range crossings {
				imbalance := 0.0
				for server, share := range want {
					imbalance += below[server][v] * (share - 1.0/n)
				}
				require.InDelta(t, math.Abs(imbalance), crossed, 0.01)
			}
			fair.Take(free[0])
		}
	}
}
