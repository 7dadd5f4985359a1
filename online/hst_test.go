package online

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/base/buffers"
	"github.com/onmatch/onmatch/internal/base/seeds"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/online/internal/hst"
)

// costInTree runs a matcher with only the given servers free, on the tree of the
// default seed, and returns its cost in that tree. Requests are at the places of
// servers, free or not, and each must get one of the nearest.
func costInTree(t *testing.T, construct Constructor, servers *kernel.Points, free, requests []int, seed uint64) (total float64) {
	const base = 3
	tree := must(hst.Embed(t.Context(), servers, hst.Config{Base: base}, must(newSetup("", servers, nil)).rng))
	m := must(construct(t.Context(), servers, WithTreeBase(base))).(*matcher)
	seeds.Reset(m.source, seed)
	for server := range servers.Len() {
		if rule := m.rule.(*treeGreedy); !slices.Contains(free, server) {
			rule.free.take(server)
			rule.tree.Take(server)
		}
	}
	free = slices.Clone(free)
	for _, at := range requests {
		chosen := must(m.Match(t.Context(), servers.At(at))).Server
		free = slices.DeleteFunc(free, func(server int) bool { return server == chosen })
		paid := tree.Distance(at, chosen)
		require.False(t, slices.ContainsFunc(free, func(other int) bool { return tree.Distance(at, other)*(1+1e-9) < paid }))
		total += paid
	}
	return total
}

func TestExtraServersNeverRaiseTheMeanCostInTheTree(t *testing.T) {
	const m, n = 12, 7
	inSpaces(t, func(t *testing.T, rng *rand.Rand, draw func(int) *kernel.Points) {
		servers, requests := draw(m), make([]int, n)
		for i := range requests {
			requests[i] = rng.IntN(m)
		}
		for _, construct := range []Constructor{NewHSTGreedy, NewRandomSubtree} {
			for size := n; size < m; size++ {
				rise := sample(60, func(Option) float64 {
					return costInTree(t, construct, servers, buffers.Indices[int](nil, size+1), requests, rng.Uint64()) -
						costInTree(t, construct, servers, buffers.Indices[int](nil, size), requests, rng.Uint64())
				})
				require.LessOrEqual(t, mean(rise), margin(rise))
			}
		}
	}, only("plane", "line", "grid"))
}

func TestTheTwoTieRulesDiffer(t *testing.T) {
	// Three places, each 1 from the others, hold one, one and three servers.
	servers := points(kernel.Chebyshev, 2, 0, 0, 0, 1, 1, 0, 1, 0, 1, 0)
	requests := servers.Select([]int{0, 0})
	takesTheLoneServer := func(construct Constructor) []float64 {
		return sample(1000, func(seed Option) float64 {
			serverOf, _ := run(t, construct, servers, requests, seed)
			return float64(2 - min(serverOf[1], 2))
		})
	}
	requireMean(t, 1.0/4, takesTheLoneServer(NewHSTGreedy))
	requireMean(t, 1.0/2, takesTheLoneServer(NewRandomSubtree))
}
