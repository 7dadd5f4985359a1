package lpflow_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onmatch/onmatch/internal/testkit/solvertest"
	"github.com/onmatch/onmatch/kernel"
	"github.com/onmatch/onmatch/lpflow"
)

func TestFairPlansCarryTheirCertificates(t *testing.T) {
	const n = 330
	for name, s := range solvertest.Spaces {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 1))
			servers := s.Draw(t, rng, n)
			costs, err := kernel.Between(servers, servers)
			require.NoError(t, err)
			fair, share := lpflow.NewFair(servers), slices.Repeat([]float64{1}, n)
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
