package market_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
	"github.com/onmatch/onmatch/online/internal/market"
)

func TestAWarmMarketCostsWhatAColdSolveDoes(t *testing.T) {
	const types, servers = 200, 120
	for name, s := range solvertest.Spaces {
		t.Run(name, func(t *testing.T) {
			for _, maximize := range []bool{false, true} {
				rng := rand.New(rand.NewPCG(2, 1))
				from, to := s.Draw(t, rng, types), s.Draw(t, rng, servers)
				costs, err := kernel.Between(to, from)
				require.NoError(t, err)
				options := []lpflow.Option{lpflow.SpareSupply()}
				if maximize {
					options = append(options, lpflow.Maximize())
				}
				market, err := market.New(from, to, maximize)
				require.NoError(t, err)
				free, weights := slices.Repeat([]float64{1}, servers), make([]float64, types)
				for step, server := range rng.Perm(servers) {
					if step%9 == 0 {
						requests, total := max(servers-step-10*rng.IntN(2), 1), 0.0
						for i := range weights {
							if step == 0 || rng.IntN(20) == 0 {
								weights[i] = float64(rng.IntN(4))
							}
							total += weights[i]
						}
						require.NoError(t, market.Solve(t.Context(), weights, requests))
						demand := make([]float64, types)
						for i, weight := range weights {
							demand[i] = weight * float64(requests) / total
						}
						cold, err := lpflow.Solve(t.Context(), costs, free, demand, options...)
						require.NoError(t, err)
						require.InDelta(t, cold.Cost, market.Plan().Cost, 1e-10*cold.Cost, "step %d", step)
					}
					market.Take(server)
					free[server] = 0
				}
			}
		})
	}
}

// On a star nearly every arc across a cut ties, and the search looks at only a few of them.
func TestAWarmMarketStaysOptimalOnAStar(t *testing.T) {
	const leaves = 300
	rng := rand.New(rand.NewPCG(3, 1))
	spokes, nodes, weights := make([]kernel.Edge, leaves), make([]float64, leaves), make([]float64, leaves)
	for leaf := range leaves {
		spokes[leaf], nodes[leaf] = kernel.Edge{From: leaves, To: leaf, Length: float64(1+rng.IntN(2)) / 10}, float64(leaf)
		weights[leaf] = float64(1 + rng.IntN(3))
	}
	star, err := kernel.NewTree(leaves+1, spokes)
	require.NoError(t, err)
	places, err := kernel.NewPoints(star, 1, nodes)
	require.NoError(t, err)
	m, err := market.New(places, places, false)
	require.NoError(t, err)
	free, total := slices.Repeat([]float64{1}, leaves), 0.0
	for _, weight := range weights {
		total += weight
	}
	for step, server := range rng.Perm(leaves) {
		if step%5 == 0 {
			require.NoError(t, m.Solve(t.Context(), weights, leaves-step))
			want := 0.0 // Each spoke carries the difference between its leaf's demand and supply.
			for leaf, spoke := range spokes {
				want += spoke.Length * math.Abs(weights[leaf]*float64(leaves-step)/total-free[leaf])
			}
			require.InEpsilon(t, want, m.Plan().Cost, 1e-10, "step %d", step)
		}
		m.Take(server)
		free[server] = 0
	}
}
