package replan_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/replan"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

type space struct {
	metric     kernel.Metric
	dim        int
	coordinate func(*rand.Rand) float64
}

func grid(rng *rand.Rand) float64 { return float64(rng.IntN(20)) / 10 }

// spaces are large enough for three levels of boxes, and chosen to strain their float32 bounds.
var spaces = map[string]space{
	"plane":          {kernel.Euclidean, 2, (*rand.Rand).Float64},
	"line":           {kernel.Euclidean, 1, (*rand.Rand).Float64},
	"cube":           {kernel.Chebyshev, 3, (*rand.Rand).Float64},
	"no boxes":       {kernel.Euclidean, 5, (*rand.Rand).Float64},
	"grid":           {kernel.Euclidean, 2, grid},
	"Manhattan grid": {kernel.Manhattan, 2, grid},
	"globe":          {kernel.GreatCircle, 2, func(rng *rand.Rand) float64 { return 170*rng.Float64() - 85 }},
	"city":           {kernel.GreatCircle, 2, func(rng *rand.Rand) float64 { return 40 + rng.NormFloat64()/50 }},
	"far and tiny":   {kernel.Euclidean, 2, func(rng *rand.Rand) float64 { return 1e-20 + 1e-29*rng.Float64() }},
	"many scales":    {kernel.Euclidean, 2, func(rng *rand.Rand) float64 { return math.Pow(10, 6*rng.Float64()) }},
}

func (s space) draw(t *testing.T, rng *rand.Rand, n int) *kernel.Points {
	t.Helper()
	coords := make([]float64, n*s.dim)
	for k := range coords {
		coords[k] = s.coordinate(rng)
	}
	points, err := kernel.NewPoints(s.metric, s.dim, coords)
	require.NoError(t, err)
	return points
}

func TestFairPlansCarryTheirCertificates(t *testing.T) {
	const n = 330
	for name, s := range spaces {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			servers := s.draw(t, rng, n)
			costs, err := kernel.Between(servers, servers)
			require.NoError(t, err)
			fair, share := replan.NewFair(servers), slices.Repeat([]float64{1}, n)
			cancelled, cancel := context.WithCancel(t.Context())
			cancel()
			for k := n; k > 0; k-- {
				if k%11 == 0 {
					_, _ = fair.Plan(cancelled) // A later solve must recover from this.
					plan, err := fair.Plan(t.Context())
					require.NoError(t, err)
					for j := range share {
						share[j] = math.Ceil(share[j]) / float64(k)
					}
					require.NoError(t, lpflow.Check(costs, nil, share, plan), "%d free", k)
				}
				server, err := fair.Draw(t.Context(), rng.IntN(n), rng)
				require.NoError(t, err)
				require.Positive(t, share[server])
				share[server] = 0
				fair.Take(server)
			}
			t.Logf("%d pivots a request", fair.Pivots()/n)
		})
	}
}

func TestAWarmMarketCostsWhatAColdSolveDoes(t *testing.T) {
	const types, servers = 200, 120
	for name, s := range spaces {
		t.Run(name, func(t *testing.T) {
			for _, maximize := range []bool{false, true} {
				rng := rand.New(rand.NewPCG(2, 1))
				from, to := s.draw(t, rng, types), s.draw(t, rng, servers)
				costs, err := kernel.Between(to, from)
				require.NoError(t, err)
				options := []lpflow.Option{lpflow.SpareSupply()}
				if maximize {
					options = append(options, lpflow.Maximize())
				}
				market, err := replan.NewMarket(from, to, maximize)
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
